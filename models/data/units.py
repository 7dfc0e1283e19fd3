"""Units: how they are spelled, and how each becomes MJ/m², °C, hours, millimetres or per cent."""

import html
import re
import unicodedata
from functools import lru_cache

import numpy as np

from sunledger.models.arrays import Numbers

MJ_PER_LANGLEY = 0.041868
MJ_PER_COUNT = 1.022e-3  # Wasike et al., equation 1
MJ_PER_GUNN_BELLANI_CAL = 0.042791  # the calorie times 1.022, as Wasike et al. use it
MJ_PER_KWH = 3.6
DAY_SECONDS, DAY_MINUTES = 86400, 1440
RELATIVE_SUNSHINE = "% of day length"

ENERGY = {"MJ/m2": 1.0, "kJ/m2": 1e-3, "J/m2": 1e-6, "kWh/m2": MJ_PER_KWH, "Wh/m2": 0.0036, "J/cm2": 0.01}
ENERGY |= {"langley": MJ_PER_LANGLEY}
POWER = {"W/m2": 1e-6, "kW/m2": 1e-3}  # MJ/m² for each second
LINEAR = ENERGY | {"degC": 1.0, "h": 1.0, "min": 1 / 60, "s": 1 / 3600, "mm": 1.0, "cm": 10.0, "inch": 25.4}
PERCENT = {"%": 1.0, "fraction": 100.0, "okta": 12.5, "tenths": 10.0}
LINEAR |= {"ml": 1.0, "counts": 1.0} | PERCENT
SATURATED_PERCENT = 103  # a sound hygrometer reads up to this in fog
LEAST_HUMIDITY_PERCENT = 1.1  # less is a dead sensor, or a fraction under the wrong heading
OBSCURED_OKTA = 9  # WMO code table 2700: the sky cannot be seen, as in fog

_TEMPERATURE = ("degC", "degF", "K")
COMPONENTS = ("ghi", "dhi", "dni")  # global and diffuse on the horizontal, and direct normal
HUMIDITY = ("rh", "rh_min", "rh_max")  # relative: the mean, the least and the greatest
SHARES = (*HUMIDITY, "cloud")  # the variables that are kept in per cent
UNITS_OF = {
    **dict.fromkeys(COMPONENTS, (*ENERGY, *POWER)),
    "distillate": ("ml",),
    "reset": ("ml",),
    "counts": ("counts",),
    "tmax": _TEMPERATURE,
    "tmin": _TEMPERATURE,
    "temperature": _TEMPERATURE,
    "sunshine": ("h", "min", "s", "hh.mm", RELATIVE_SUNSHINE),
    "precip": ("mm", "cm", "inch"),
    **dict.fromkeys(HUMIDITY, ("%", "fraction")),
    "cloud": tuple(PERCENT),
}
RADIATION = ("ghi", "distillate", "counts")
TOTALS = {f"{name}_total": name for name in RADIATION}  # series of the readings that hold several days

# No real reading comes near these; they tell 18,900 kJ from 18,900 MJ.
CEILING = {unit: 60 / factor for unit, factor in ENERGY.items()} | {"W/m2": 2000, "counts": 60000, "s": 86400}

_AREA = r"(?:(?:per)?(?:m2|sqm|squaremet(?:er|re)))?"
_SPELLINGS = {
    "MJ/m2": rf"(?:mj|megajoules?){_AREA}",
    "kJ/m2": rf"(?:kj|kilojoules?){_AREA}",
    "J/m2": r"j(?:oules?)?(?:per)?m2",
    "kWh/m2": rf"kwhr?{_AREA}",
    "Wh/m2": rf"whr?{_AREA}",
    "J/cm2": r"j(?:oules?)?(?:per)?(?:cm2|sqcm)",
    "langley": r"langleys?|ly|g?cal(?:ories)?(?:per)?(?:cm2|sqcm)",
    "W/m2": r"w(?:atts?)?(?:per)?(?:m2|sqm)",
    "kW/m2": r"kw(?:per)?m2",
    "degC": r"(?:deg(?:rees?|res?)?|grad(?:os|en)?|o)?(?:c|celsius|centigrade)",
    "degF": r"(?:deg(?:rees?)?|o)?(?:f|fahrenheit)",
    "K": r"(?:deg(?:rees?)?)?(?:k|kelvin)",
    "h": r"h|hrs?|hours?|heures|horas|stunden",
    "min": r"mins?|minutes?",
    "s": r"s|secs?|seconds?",
    RELATIVE_SUNSHINE: r"(?:percent)?of(?:daylength|possible)",
    "mm": r"mm|millimet(?:er|re)s?|(?:kg|l)m2",
    "cm": r"cm",
    "inch": r"in|inch(?:es)?",
    "ml": r"mls?|cc|cm3|millilit(?:er|re)s?",
    "counts": r"counts?",
}
_SHARE_SPELLINGS = {
    "%": r"%( ?rh)?|per ?cent(age)?|pct|0-100",
    "fraction": r"fraction|0-1",
    "okta": r"o[ck]tas?|octants?|eighths?|achtel|1/8|0-[89]",
    "tenths": r"tenths?|dixiemes|decimos|1/10|0-10",
}
_PER_DAY = r"(?:(?:per)?(?:day|d|jour|dia)1?)?"
_PATTERNS = {unit: re.compile(rf"(?:mean|avg)?(?:{spelling}){_PER_DAY}") for unit, spelling in _SPELLINGS.items()}


@lru_cache(maxsize=8192)
def fold(text: str) -> str:
    """Text without case, accents, HTML entities or spare spaces, for comparing names."""
    plain = unicodedata.normalize("NFKD", html.unescape(text))
    return " ".join("".join(c for c in plain if unicodedata.category(c) not in ("Mn", "Cf")).casefold().split())


def parse_unit(text: str) -> str | None:
    """The standard name of a unit however it is written (`MJ m-2 d-1`, `°F`), or None."""
    if re.fullmatch(r"\W*(hh?|hrs?|hours?)[.,](mm|mins?|minutes?)\W*", fold(text)):
        return "hh.mm"
    squeezed = re.sub(r"[\W_]", "", re.sub(r"m ?[*x×] ?m\b", "m2", fold(text)))
    return next((unit for unit, pattern in _PATTERNS.items() if pattern.fullmatch(squeezed)), None)


def parse_share(text: str) -> str | None:
    """Likewise for the units of humidity and cloud."""
    plain = fold(text).strip("()[] ")
    return next((unit for unit, spelling in _SHARE_SPELLINGS.items() if re.fullmatch(spelling, plain)), None)


def to_standard(values: Numbers, unit: str, seconds: Numbers = DAY_SECONDS) -> Numbers:
    """Convert to MJ/m², °C, hours, mm or per cent. A mean irradiance lasts `seconds`, as does a day's light."""
    if unit in POWER:
        return values * POWER[unit] * seconds
    if unit == "degF":
        return (values - 32) / 1.8
    if unit == "K":
        return values - 273.15
    if unit == RELATIVE_SUNSHINE:
        return values / 100 * seconds / 3600
    if unit == "hh.mm":  # 8.45 is a quarter to nine; 8.75 is no such figure
        minutes = np.round(values % 1 * 100, 3)
        return np.where(minutes < 60, values // 1 + minutes / 60, np.nan)
    return values * LINEAR[unit]


def gunn_bellani_mj(distillate_ml: Numbers, a: Numbers, b: Numbers, mj_per_cal: Numbers) -> Numbers:
    """MJ/m² from distillate: (a × ml + b) cal/cm² (Wasike et al., equation 2)."""
    return (a * distillate_ml + b) * mj_per_cal
