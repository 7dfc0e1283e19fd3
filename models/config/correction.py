"""A row of corrections.csv, or of a station's `corrections`, and the words that people type in one."""

import datetime
import re
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from sunledger.models.config.settings import FIRST_YEAR, LAST_YEAR, IsoDate, Settings
from sunledger.models.data import units

MAX_SHIFT_DAYS = 31
MOST_TENTHS = 10  # a cloud cover up to this may be in oktas, tenths or per cent

_HIGH, _LOW, _AIR = "(max|maximum|highest)", "(min|minimum|lowest)", "(air)?(t|temp|temperature)"
_LIGHT, _HUMIDITY = "(solar)?(rad|radiation|irradiation|irradiance)", "(rh|(relative)?humidity)"
_VARIABLES = {  # without spaces
    "ghi": f"ghi|gsr|srad|solar|global|(global(horizontal)?)?{_LIGHT}|rayonnement(global)?|radiacion(global|solar)?",
    "dhi": f"dhi|diffuse?|diffuse(horizontal)?{_LIGHT}",
    "tmax": f"tx|{_HIGH}{_AIR}|{_AIR}{_HIGH}",
    "tmin": f"tn|{_LOW}{_AIR}|{_AIR}{_LOW}",
    "sunshine": "(bright)?sun(shine)?(duration)?|ssh|ensoleillement",
    "precip": "precip(itation)?|rain(fall)?|prcp|rr|pluie|lluvia",
    "rh": f"(mean)?{_HUMIDITY}(mean)?",
    "rh_min": f"{_LOW}{_HUMIDITY}|{_HUMIDITY}{_LOW}",
    "rh_max": f"{_HIGH}{_HUMIDITY}|{_HUMIDITY}{_HIGH}",
    "cloud": "(total)?cloud(s|iness|cover|amount)?",
    "ml": "distillate",  # these two are global radiation, in an instrument's own unit
    "counts": "counts?",
}
_INSTRUMENTS = {"gunn_bellani": "gb|(gunn)?bellani", "pyranometer": "pyrano(meter|metre)?|aws|logger"}
_WITH_UNIT = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)\s*([^\d\s.,].*)?")


class Correction(Settings):
    start_date: IsoDate
    end_date: IsoDate | None = None
    action: Literal["accept", "reject", "set", "scale", "shift"]
    value: float | None = None
    reason: Annotated[str, Field(min_length=1)]
    variable: str = "ghi"
    unit: str | None = None  # of the value that is set; if None, that of `daily`
    instrument: Literal["gunn_bellani", "pyranometer"] | None = None  # whose readings, where a station has both
    original: float | None = None  # the mean reading that it was made for
    file: str = "corrections.csv"  # that `line` is in
    line: int | None = None

    @property
    def last_date(self) -> datetime.date:
        return self.end_date or self.start_date

    @property
    def shift_days(self) -> int:
        return int(self.value or 0) if self.action == "shift" else 0

    @property
    def place(self) -> str:
        if self.line:
            return f"{self.file}, line {self.line}"
        return f"sunledger.yaml, the {self.action} of {self.start_date}"

    def moves(self, variable: str) -> bool:
        """Diffuse moves with its global, which a Gunn-Bellani's never is."""
        follows = (variable, self.variable) == ("dhi", "ghi") and self.instrument != "gunn_bellani"
        return self.action == "shift" and (variable == self.variable or follows)

    @model_validator(mode="before")
    @classmethod
    def _standard_words(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        row, action = dict(given), given.get("action")
        variable, of_name = _variable(str(row.get("variable") or "ghi"))
        row["value"], of_value = _figure_and_unit(row.get("value"))
        stated = [of_name, *(_unit(str(typed), variable, action) for typed in (of_value, row.get("unit")) if typed)]
        unit, *others = dict.fromkeys(filter(None, stated)) or [None]
        if others:
            raise ValueError(f"the value is said to be in both {unit} and {others[0]}. Keep one unit.")
        row["original"], of_original = _figure_and_unit(row.get("original"))
        if of_original and (own := _unit(of_original, variable, "set")) in units.UNITS_OF[variable]:
            row["original"] = float(units.to_standard(row["original"], own))
        elif of_original and (own, action) != (unit, "set"):
            raise ValueError(f"original cannot be in {own} here. Give it in MJ/m², as `daily` has it.")
        if row.get("instrument"):
            row["instrument"] = _named(str(row["instrument"]), _INSTRUMENTS) or row["instrument"]
        if "variable" in row:
            row["variable"] = variable
        return row | {"unit": unit if action == "set" else None}

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if self.last_date < self.start_date:
            raise ValueError("end_date is before start_date. Swap them.")
        if not FIRST_YEAR <= self.start_date.year <= self.last_date.year <= LAST_YEAR:
            raise ValueError(f"the dates are outside {FIRST_YEAR} to {LAST_YEAR}. Correct the year.")
        if self.instrument and self.variable != "ghi":
            raise ValueError(f"only global radiation has a choice of instrument. Leave it empty for {self.variable}.")
        if self.action == "shift":
            if not self.value or self.value % 1 or abs(self.value) > MAX_SHIFT_DAYS:
                raise ValueError(f"shift needs a whole number of days, up to {MAX_SHIFT_DAYS}: -1 is a day earlier.")
        elif (self.value or 0) < 0 and not (self.action == "set" and self.variable in ("tmax", "tmin")):
            raise ValueError(f"the value of {self.action} cannot be negative. Correct it.")
        elif (self.value is None) == (self.action in ("set", "scale")) or (self.action, self.value) == ("scale", 0):
            raise ValueError("set needs a value, scale a factor above 0, and accept and reject no value.")
        if (self.action, self.variable, self.unit) == ("set", "cloud", None) and 0 < (self.value or 0) <= MOST_TENTHS:
            raise ValueError(f"a cloud cover of {self.value:g} needs its unit. Give okta, tenths or %.")
        return self


def unit_named(typed: str) -> str | None:
    return units.parse_share(typed) or units.parse_unit(typed)


def _named(typed: str, names: dict[str, str]) -> str | None:
    letters = re.sub(r"[\W_]|^daily|observed", "", units.fold(typed))
    return next((name for name, spelling in names.items() if re.fullmatch(spelling, letters)), None)


def _variable(typed: str) -> tuple[str, str | None]:
    """The variable, and any unit that follows its name, as in `ghi_kwh` or `Tmax (°F)`."""
    for cut in (len(typed), *(gap.start() for gap in reversed(list(re.finditer(r"[\s_(\[,]", typed))))):
        name, rest = _named(typed[:cut], _VARIABLES), typed[cut:].strip(" _,")
        if name and (not rest or unit_named(rest)):
            variable, implied = ("ghi", name) if name in ("ml", "counts") else (name, None)
            return variable, _unit(rest, variable, "set") if rest else implied
    known = ", ".join(name for name in _VARIABLES if name not in ("ml", "counts"))
    raise ValueError(f'"{typed}" is not a variable that can be corrected. Write one of {known}.')


def _figure_and_unit(typed: Any) -> tuple[Any, str | None]:
    found = _WITH_UNIT.fullmatch(typed) if isinstance(typed, str) else None
    return (float(found[1]), found[2]) if found else (typed, None)


def _unit(typed: str, variable: str, action: object) -> str | None:
    """A unit that fits the variable. A factor or a shift may stand beside one, but is not in it."""
    plain, unit = units.fold(typed).strip("()[] "), unit_named(typed)
    if re.fullmatch({"shift": "d|days?|-", "scale": "[x×-]|factor|ratio|times"}.get(str(action), "-"), plain):
        return None
    if action == "scale" and unit == "%":
        raise ValueError("scale takes a factor, not a percentage. Write 1.05 for 5% more, with no unit.")
    if action == "shift" and unit in ("h", "min", "s"):
        raise ValueError(f"shift moves whole days, not {typed}. For a logger's clock, set its source's `utc_offset`.")
    fitting = (*units.UNITS_OF[variable], *(("ml", "counts") if variable == "ghi" else ()))
    if variable == "sunshine" and unit == "%":
        return units.RELATIVE_SUNSHINE
    if unit not in fitting:
        remedy = f"Name the row's `variable`, or use one of {', '.join(fitting)}."
        raise ValueError(f'"{typed}" is not a unit of {variable}. {remedy}')
    return unit
