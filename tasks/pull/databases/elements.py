"""What each of Climsoft's elements is, by the database's own list and the entry's `elements`."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

from sunledger.models.config.pull import PulledElement
from sunledger.models.config.settings import suggest
from sunledger.models.data import units
from sunledger.tasks.pull.databases.delivery import Delivery
from sunledger.tasks.read.qualifiers import other_quantity
from sunledger.tasks.read.vocabulary import meaning, resembles, stated_unit

# Climsoft's own abbreviations. Of two for one variable, the earlier wins. Offices redefine the ids.
_DAILY = {"INSOL": "ghi", "RADDWN": "ghi", "AWSRADMN": "ghi", "DIFRAD": "dhi", "TMPMAX": "tmax", "TMPMIN": "tmin"}
_DAILY |= {"PRECIP": "precip", "SUNSHN": "sunshine", "SUNHRS": "sunshine", "AWSSUNTOT": "sunshine"}
_HOURLY = {"RADGLS": "ghi", "AWSSOLRAD": "ghi", "SUN": "sunshine"}
_STANDARD = _DAILY | _HOURLY
_NAMED_WHEN_HOURLY = (*units.COMPONENTS, *units.SHARES)  # a synoptic hour's rain or Tmax may cover any period


@dataclass(frozen=True)
class Element:
    id: int
    code: str
    variable: str
    unit: str
    scale: float
    hourly: bool
    mislabelled: bool  # SUNSHN, which says minutes and holds hours


def chosen(
    listed: list[dict[str, str]], in_use: Collection[int], given: Mapping[str, PulledElement], delivery: Delivery
) -> list[Element]:
    """The elements to pull, the best for each variable first."""
    rows = {int(row.get("elementid") or row["id"]): row for row in listed}
    codes = {number: row.get("abbreviation", str(number)) for number, row in rows.items()}
    ids = {code.casefold(): n for n, code in codes.items()} | {str(n): n for n in (*rows, *in_use)}
    for key in given:
        if key.casefold() not in ids:
            raise delivery.refusal(f'`elements`: the database has no element "{key}". {suggest(key, ids)}')
    overrides = {ids[key.casefold()]: override for key, override in given.items()}
    found = (_element(n, codes.get(n, str(n)), rows.get(n, {}), overrides.get(n), delivery) for n in sorted(in_use))
    order = {code: n for n, code in enumerate(_STANDARD)}

    def precedence(one: Element) -> tuple[bool, bool, int]:
        return one.variable == "distillate", one.id not in overrides, order.get(one.code.upper(), len(order))

    return sorted(filter(None, found), key=precedence)


def _element(
    number: int, code: str, row: dict[str, str], override: PulledElement | None, delivery: Delivery
) -> Element | None:
    given = override or PulledElement()
    name, label = row.get("elementname") or row.get("name", ""), row.get("units", "")
    kind, standard = row.get("elementtype", "").lower(), code.upper()
    hourly = standard in _HOURLY or (kind in ("hourly", "aws") and standard not in _DAILY)
    variable = given.variable or _STANDARD.get(standard)
    if not given.variable and variable and other_quantity(name, variable):  # the office has redefined it
        variable = None
    elif not variable and kind in ("", "daily", "hourly", "aws"):
        variable = _by_name(code, name, label)
        variable = variable if override or not hourly or variable in _NAMED_WHEN_HOURLY else None
    shown = f'{number} ({name or code}, in "{label}")'
    if variable == "ignore":
        return None
    if variable is None:
        is_alike = resembles(name or code) == "ghi" or "bellani" in name.lower() or _by_name(code, "", label)
        if override or is_alike:
            delivery.remark("elements of unclear meaning are not pulled: {}. " + _REMEDY, shown)
        return None
    unit = given.unit or _unit(variable, label)
    mislabelled = standard == "SUNSHN" and unit == "min" and not given.unit
    if unit not in units.UNITS_OF[variable]:
        delivery.remark("elements whose unit is not understood are not pulled: {}. " + _REMEDY, shown)
        return None
    hourly = given.interval == "hourly" if given.interval else hourly
    return Element(number, code, variable, "h" if mislabelled else unit, given.scale, hourly, mislabelled)


_REMEDY = "Under the entry's `elements`, write `ID: {variable: VARIABLE, unit: UNIT}`, or `ID: ignore`."


def _by_name(code: str, name: str, label: str) -> str | None:
    """Every word of the name must be understood, so "Precip max 1 hour" is no day's rain, whatever its code."""
    what = meaning(f"{name or code} ({label})") or meaning(name or code)
    is_plain = what and what.key in units.UNITS_OF and what.key not in ("temperature", "reset")
    return what.key if what and is_plain and not other_quantity(name, what.key) else None


def _unit(variable: str, label: str) -> str | None:
    """Of "0.1 mm" it is unclear whether the values have been scaled already."""
    unit, scale = (units.parse_share(label), 1.0) if variable in units.SHARES else stated_unit(label)
    return unit if scale == 1 else None
