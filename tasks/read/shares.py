"""Humidity and cloud cover: their headings, and whether a column's values suit its unit.

Their units are no sign of a variable, as MJ/m² is, since "%" heads much else. So the rest of the vocabulary does not
know them, and no such column can change how another is read.
"""

import re

import numpy as np

from sunledger.models.arrays import Array
from sunledger.models.data import units
from sunledger.tasks.read import qualifiers

MIN_VALUES = 30  # fewer may all be clear days
OFTEN = 0.05  # of the values: more are no slips of the pen
LEAST_USUAL_HUMIDITY = 10  # per cent. Rain, which KNMI heads RH, and vapour pressure in kPa have a lower median
_HUMIDITY = "rh relhum rhum humidity humidite humedad umidade umidita luftfeuchte luftfeuchtigkeit влажность"
_CLOUD = "cloud clouds cloudiness nebulosite nubosidad nebulosidade nuvolosita bewolkung bewolking облачность"
_HIGH, _LOW = "max maximum maxi maxima maximale highest", "min minimum mini minima minimale lowest"
_FILLER = "daily day mean avg average observed obs measured of the de du la do moyenne media in"
_OF_AIR = f"{_HUMIDITY} {_FILLER} relative rel relativa air ar aire screen относительная"
_NAMES = {  # a name needs one word of each group, and no other than these and the last
    "rh_min": (_HUMIDITY, _LOW, _OF_AIR),
    "rh_max": (_HUMIDITY, _HIGH, _OF_AIR),
    "rh": (_HUMIDITY, _OF_AIR),
    "cloud": (_CLOUD, f"{_FILLER} total totale cover amount"),
}


def named(heading: str) -> tuple[str, str | None] | None:
    """The variable that a folded heading names, and any unit that it states."""
    text = re.sub(r"^(rh|cloud)(?=m[aei]|avg|cover)", r"\1 ", qualifiers.without_harmless(heading))
    words = re.findall(r"\d+/\d+|0-\d+|[^\W_]+|[%<>]", text)
    stated = {word: unit for word in words if (unit := units.parse_share(word))}
    name = set(words) - stated.keys()
    for key, groups in _NAMES.items():
        if name <= set(" ".join(groups).split()) and all(name & set(group.split()) for group in groups[:-1]):
            found = set(stated.values())
            return (key, next(iter(found), None)) if len(found) < 2 and found <= set(units.UNITS_OF[key]) else None
    return None


def looks_like_percent(humidity: Array) -> bool:
    """Of the values of a column with no unit."""
    median, high = np.nanquantile(humidity, [0.5, 1 - OFTEN])
    return bool(median >= LEAST_USUAL_HUMIDITY and 3 * LEAST_USUAL_HUMIDITY <= high <= units.SATURATED_PERCENT)


def objection(key: str, unit: str, values: Array) -> str | None:
    """Why these values, after any scale, are not in this unit."""
    values = values[~np.isnan(values)]
    if not values.any():
        return None
    high = np.quantile(values, 1 - OFTEN, method="higher")
    if unit == "%" and high <= units.SATURATED_PERCENT / 100 and (key != "cloud" or (values % 1).any()):
        return "its values stay within 0 to 1, as a fraction does and per cent does not."
    if len(values) < MIN_VALUES:
        return None
    if key == "cloud" and unit == "%" and high <= 10:
        return "its values stay within 0 to 10, as oktas and tenths do and per cent does not."
    if unit != "%" and high * units.PERCENT[unit] > units.SATURATED_PERCENT:
        return f"many of its values are too great for the unit {unit}."
    return None
