"""Deciding which column holds which variable, and in what unit."""

import re
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from sunledger.models.arrays import Array
from sunledger.models.config import Column
from sunledger.models.data.units import (
    COMPONENTS,
    ENERGY,
    RADIATION,
    RELATIVE_SUNSHINE,
    SHARES,
    UNITS_OF,
    fold,
    parse_share,
)
from sunledger.tasks.read import advice, shares
from sunledger.tasks.read.table.block import Block
from sunledger.tasks.read.vocabulary import (
    STANDARD,
    Meaning,
    meaning,
    processing_objection,
    remark,
    stated_unit,
    title_objection,
    unit_options,
)

_MAIN = UNITS_OF.keys() - set(SHARES)  # humidity and cloud have no say in how a table is laid out
_PLAUSIBLE = {"degC": 55.0, "h": 24.0, "mm": 500.0}  # an assumed unit must keep 99% of the values under this
BRIGHT_DAY_WITHIN = 60  # days: nowhere has so many without one that is a quarter sunny


@dataclass(frozen=True)
class Measure:
    """A variable, and where its values are. A unit is left as None where only the values can tell."""

    index: int
    what: Meaning
    rows: Array | None = None  # a mask, in a long table whose rows hold different things
    pointer: dict[str, Any] | None = None  # how `sources` can name it, if not by its column

    def of(self, kept: Array) -> "Measure":
        return self if self.rows is None else replace(self, rows=self.rows[kept])


def measures(block: Block, rows: Array) -> list[Measure]:
    """What to read in a table of rows."""
    header = block.header
    if "value" in header.columns and not header.columns.keys() & _MAIN:
        return elements(block, rows, header.columns["value"][0])
    for key, column in block.source.columns.items():
        if column.located and key not in header.columns:
            wanted = f"at position {column.position}" if column.position else f'"{column.name}"'
            present = ", ".join(header.names)[:400] if header.height else f"no headings, and {header.width} columns"
            message = f"there is no column {wanted} for {key}. The header has: {present}."
            raise block.refusal(f"{message} Correct `columns` in the file's `sources` entry.")
    by_row = _by_unit_column(block, rows)
    chosen = _variable_columns(block, skipping={measure.what.key for measure in by_row})
    return [*by_row, *(Measure(index, what) for index, what in chosen.items() if _is_trusted(block, index, what))]


def elements(block: Block, rows: Array, index: int) -> list[Measure]:
    """Each variable with its rows, where a column says what each row holds, and perhaps another in what unit."""
    named = {fold(c.name): key for key, c in block.source.columns.items() if c.name and key in UNITS_OF}
    columns = {n: _texts(block, rows, n) for n in block.header.columns.get("element", ())}

    def known(code: str) -> bool:
        return fold(code) in named or bool((own := meaning(code)) and own.key in UNITS_OF)

    at = max(columns, key=lambda n: sum(map(known, set(columns[n]))), default=None)
    unit_at = next(iter(block.header.columns.get("unit", ())), None)
    codes, units = _texts(block, rows, at), _texts(block, rows, unit_at)
    distinct, found, unknown = list(dict.fromkeys(codes)), [], []
    for code, unit in dict.fromkeys(zip(codes, units, strict=True)):
        own = meaning(f"{code} ({unit})" if unit else code)
        # A lone element is what the title or `variable` says, unless it has a name of its own that is not understood.
        is_lone = len(distinct) == 1 and not (at is not None and named)
        fits_any = block.source.variable or not re.search(r"[^\W\d]", code) or (own and own.key in UNITS_OF)
        if own and own.key in SHARES and block.source.variable not in (None, own.key):
            own = None  # KNMI's RH is rain
        if fold(code) in named:
            own = sheet_variable(block, named[fold(code)], unit)
        elif not (own and own.unit) and is_lone and fits_any:
            own = sheet_variable(block, own.key if own and own.key in UNITS_OF else None, unit)
        if own and own.unit:
            found.append(Measure(index, own, (codes == code) & (units == unit), {"name": code} if code else None))
        else:
            unknown.append(code)
    for code in dict.fromkeys(unknown):
        row, remedy = rows[codes == code][0], {"VARIABLE": {"name": code, "unit": "UNIT"}}
        fault = f'nothing says which variable element "{code}" is, of {", ".join(distinct[:20])}.'
        if not named and not found:
            raise block.refusal(fault, row, columns=remedy)
        block.note(f"Not read: {fault}", row, "info" if named else "warning", columns=remedy)
    for key, column in (("element", at), ("unit", unit_at)):
        if column is not None:
            block.use(column, key)
    return found


def unit_setting(what: Meaning) -> dict[str, Any]:
    """As `sources` would give it."""
    return {"unit": what.unit} | ({"scale": what.scale} if what.scale != 1 else {})


def _texts(block: Block, rows: Array, index: int | None) -> Array:
    return np.full(len(rows), "") if index is None else block.grid.column(rows, index).to_numpy(zero_copy_only=False)


def _by_unit_column(block: Block, rows: Array) -> list[Measure]:
    """A column of units speaks for the variable before it, row by row, unless a person gave that a unit."""
    header, found = block.header, []
    variables = {index: key for key, own in header.columns.items() if key in _MAIN for index in own}
    for at in header.columns.get("unit", ()):
        index = max((n for n in variables if n < at), default=min(variables, default=0))
        if not (key := variables.get(index)) or block.column(key).unit or len(header.columns[key]) > 1:
            continue
        texts = _texts(block, rows, at)
        stated = {text: stated_unit(text) for text in dict.fromkeys(texts) if text}
        if not any(unit in UNITS_OF[key] for unit, _ in stated.values()):
            block.note(f'column "{header.label(at)}" is not read: it gives no unit of {key}.')
            continue
        block.use(at, "unit")
        for text, (unit, scale) in stated.items():
            own = (texts == text) | (texts == "") if len(stated) == 1 else texts == text
            if unit in UNITS_OF[key]:
                found.append(Measure(index, Meaning(key, unit, scale), own))
            else:
                block.note(f'"{text}" is no unit of {key}. Such rows are left out; correct it.', rows[own][0], "error")
    return [measure for measure in found if _is_trusted(block, measure.index, measure.what)]


def _is_trusted(block: Block, index: int, what: Meaning) -> bool:
    """A heading is not taken at its word where the words about it, or a column of tilts, say something else."""
    header, key = block.header, what.key
    if (text := remark(header.names[index])) and not block.source.read_next_morning:
        block.note(text)
    if block.vouches_for(index, key):
        return True
    processing = block.grid.row(header.row + 2)[index : index + 1] if block.is_toa5 and header.units else []
    tilted = [n for n, name in enumerate(header.names) if re.match(r"(\w+[ _])?(tilt|inclination)", fold(name))]
    tilts = [f"tilt {cell}°" for n in tilted for cell in block.grid.column(block.sample, n).unique().to_pylist()]
    texts = (*block.titles, *block.footnotes, *([] if block.is_toa5 else block.tiers(index)), *tilts)
    objections = [
        *(title_objection(text, key, header.names[index]) for text in texts),
        *(processing_objection(cell, key, what.unit) for cell in processing),
    ]
    if words := next(filter(None, objections), None):
        fault = f'column "{header.label(index)}" is not read as {key}, since the file says "{words}".'
        block.note(f"{fault} If it is {key} all the same, say so.", columns={key: header.pointer(index)})
        block.skip(index, f'the file says "{words}"')
    return not words


def _variable_columns(block: Block, skipping: set[str]) -> dict[int, Meaning]:
    """One column for each variable."""
    header, source = block.header, block.source
    options = {
        key: {index: _stated(block, index, key, block.column(key)) for index in indexes}
        for key, indexes in header.columns.items()
        if key in UNITS_OF and key not in skipping
    }

    measured = any(what.unit for key in RADIATION for what in options.get(key, {}).values())
    chosen: dict[int, Meaning] = {}
    for key, candidates in options.items():
        standard = {i: what for i, what in candidates.items() if fold(header.names[i]) == STANDARD.get(key)}
        observed = {i: what for i, what in candidates.items() if what.unit and "observed" in fold(header.names[i])}
        candidates = (
            (observed if standard else {})
            or standard
            or {i: what for i, what in candidates.items() if what.unit}
            or candidates
        )
        totals = {i: what for i, what in candidates.items() if what.unit in ENERGY}
        if block.is_toa5 and len(candidates) == 2 and len(totals) == 1:  # one sensor, as a mean and as a total
            candidates = totals
        index, what = next(iter(candidates.items()))
        name = header.label(index)
        if len(candidates) > 1:
            fault = f"columns {_quoted([header.names[i] for i in candidates])} could each be {key}."
            remedy = advice.mend(block.content.path, columns={key: "THE RIGHT ONE"})
            if "position" in header.pointer(index):
                fault += f" They are at positions {', '.join(str(i + 1) for i in candidates)}."
                remedy = advice.mend(block.content.path, columns={key: {"position": "NUMBER"}})
        elif what.unit is None and key in (*RADIATION, *COMPONENTS):
            fault = f'column "{name}" does not state its unit (one of {", ".join(UNITS_OF[key])}).'
            remedy = advice.adopt_or_mend(block.content.path, columns={key: header.pointer(index, unit="UNIT")})
        else:
            chosen[index] = what
            continue
        if key in RADIATION and (not measured or what.unit or key in source.columns):
            raise block.refusal(f"{fault} {remedy}")
        block.note(f"{fault} Not read. {remedy}")
        for index in candidates:
            block.skip(index, f"several columns could be {key}" if len(candidates) > 1 else "it states no unit")
    return chosen


def sheet_variable(block: Block, key: str | None = None, unit_cell: str = "") -> Meaning:
    """The one variable that a whole table holds: from `variable`, or else from its title."""
    titled, source = block.variable(), block.source
    key = key or source.variable or (titled.key if titled else None)
    if key is None:
        fault = f"nothing says which variable the table holds (one of {', '.join(STANDARD)})."
        if words := next(filter(None, (title_objection(title, "ghi") for title in block.titles)), None):
            fault += f' Its title says "{words}", which is not global radiation as measured.'
        raise block.refusal(fault, variable="VARIABLE")
    titled = titled if titled and titled.unit in UNITS_OF[key] else Meaning(key)
    if (stated := _unit_of(key, unit_cell))[0] in UNITS_OF[key]:
        titled = Meaning(key, *stated)
    column = block.column(key)
    unit = column.unit or titled.unit or (None if key in (*COMPONENTS, "cloud") else UNITS_OF[key][0])
    if unit is None:
        fault = f"the table does not state its unit (one of {', '.join(UNITS_OF[key])})."
        raise block.refusal(fault, variable=key, columns={key: {"unit": "UNIT"}})
    return Meaning(key, unit, column.scale if column.unit or column.scale != 1 else titled.scale)


def assume_unit(block: Block, index: int, what: Meaning, values: Array) -> Meaning | None:
    """Give a companion with no stated unit the usual one, openly, if its values allow that."""
    unit, name = UNITS_OF[what.key][0], block.header.label(index)
    present = np.abs(values[~np.isnan(values)])
    if not len(present):
        return None
    fits = np.quantile(present, 0.99, method="lower") <= _PLAUSIBLE.get(unit, 0)
    fits &= unit == "h" or _all_metric(block)
    if what.key in SHARES:  # cloud is as often in oktas as in tenths, and its values do not tell which
        fits = what.key != "cloud" and shares.looks_like_percent(present)
    below = "".join(block.header.units[index : index + 1])  # "%" or "days" there is no usual unit
    fits &= bool(meaning(f"{what.key} ({re.sub(r'(?i)^deg(rees)?$', '', below)})"))
    remedy = {what.key: block.header.pointer(index, unit=unit if fits else "UNIT")}
    options = f"{', '.join(UNITS_OF[what.key])}; add `scale: 0.1` for tenths"
    outcome = f"It is taken as {unit}." if fits else f"It may not be {unit}, so is not read ({options})."
    block.note(f'column "{name}" does not state its unit. {outcome}', columns=remedy)
    return Meaning(what.key, unit) if fits else None


def percent_or_hours(block: Block, index: int, what: Meaning, values: Array) -> Meaning | None:
    """Files that should give sunshine as a percentage often give hours. Unless `sources` says which, the values do."""
    present = values[~np.isnan(values)] * what.scale
    if block.source.columns.get(what.key, Column()).unit or not present.any() or np.quantile(present, 0.95) > 24:
        return what
    is_hours = len(present) >= BRIGHT_DAY_WITHIN
    outcome = "It is taken as hours." if is_hours else f'It may be hours or "{RELATIVE_SUNSHINE}", so is not read.'
    fault = f'column "{block.header.label(index)}" should be a percentage, but stays under 24.'
    block.note(f"{fault} {outcome}", columns={what.key: {"unit": "h" if is_hours else "UNIT"}})
    return replace(what, unit="h") if is_hours else None


def _all_metric(block: Block) -> bool:
    """Beside langleys or Fahrenheit, rain may well be in inches, and its values would not show it."""
    configured = [column.unit for column in block.source.columns.values()]
    headed = [found.unit for found in map(meaning, block.header.names) if found]
    return {"degF", "langley", "inch"}.isdisjoint(configured + headed)


def _stated(block: Block, index: int, key: str, column: Column) -> Meaning:
    """A column's unit: from the configuration, then its heading, then the row of units."""
    header = block.header
    if column.unit:
        return Meaning(key, column.unit, column.scale)
    own = meaning(header.names[index])
    found = [(own.unit, own.scale)] if own else []
    located = key in header.described
    found += [(unit, scale) for _, unit, scale in unit_options(header.names[index]) if located]
    found += [_unit_of(key, cell) for cell in header.units[index : index + 1]]
    if key in SHARES:
        found += [_unit_of(key, word) for word in re.split(r"[ _(\[]", header.names[index]) if located]
    elif key not in COMPONENTS and (located or len(UNITS_OF[key]) == 1):
        found.append((UNITS_OF[key][0], 1.0))
    if not block.description.format and (titled := block.variable()) and titled.key == key:
        found.insert(len(found) - (key not in COMPONENTS and located), (titled.unit, titled.scale))
    unit, scale = next(((unit, scale) for unit, scale in found if unit in UNITS_OF[key]), (None, 1.0))
    return Meaning(key, unit, column.scale if column.scale != 1 else scale)


def _unit_of(key: str, cell: str) -> tuple[str | None, float]:
    return (parse_share(cell), 1.0) if key in SHARES else stated_unit(cell)


def _quoted(names: list[str]) -> str:
    return ", ".join(f'"{name}"' for name in names[:50])
