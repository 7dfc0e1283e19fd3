"""What a heading means. Every word must be known, so "net radiation" is never taken for global."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

from sunledger.models.data.units import UNITS_OF, fold, parse_unit
from sunledger.tasks.read.cells.zones import ZONE

STANDARD = {
    "ghi": "ghi_mj",
    "dhi": "dhi_mj",
    "distillate": "distillate_ml",
    "counts": "counts",
    "tmax": "tmax_c",
    "tmin": "tmin_c",
    "sunshine": "sunshine_h",
    "precip": "precip_mm",
}

_KEYS = {
    "station": r"(station|stn|site|estacion|estacao)(id|no|number|code)?",
    "station_name": r"(station|stn|site)?name|nom(de(la)?)?station|nombre(de)?estacion|location",
    "latitude": r"lat(itude?)?(deg|dd)?|breite",
    "longitude": r"lon(g|gitude?)?(deg|dd)?|lange",
    "elevation": r"(elev(ation)?|alt(itude?)?)m?",
    "date": r"(obs|observation|local)?(date|datum|fecha|data|tarehe|дата|日期|年月日時?)(time)?|yyyymmdd|timestamp",
    "time": r"(local)?time|zeit|heure|hora",
    "year": r"year|yr|yyyy|yy|annee|an|ano|anno|jahr|jaar|mwaka|год|年",
    "month": r"month|mon|mo|mm|mois|mes|monat|maand|mwezi|месяц|月",
    "day": r"day(ofmonth)?|dy|dd|jour|dia|tag|dag|siku|день|日",
    "day_of_year": r"doy|dayofyear|julianday|jday",
    "hour": r"hour|hr|hh|hhmm",
    "zone": r"timezone|tz|(utc|gmt)offset",
    "minute": r"minute",
    "element": r"(element|variable|parameter)(id|code)?|code",
    "value": r"value|valeur|valor|wert|reading",
}
_RADIATION = (
    "ghi radiation rad irradiation irradiance insolation solar sol global srad solrad rs gsr slr slrw slrkw slrmj "
    "slrkj rayonnement radiacion radiacao radiazione strahlung strahl globalstrahlung straling радиация "
    "日射量 全天日射量 合計全天日射量"
)
_TEMPERATURE = "t temp temperature temperatura temperatur temperatuur airtc airtemp tair ta температура"
_HIGH, _LOW = "max maximum maxi maxima maximale high highest", "min minimum mini minima minimale low lowest"
_VARIABLES = (  # a name needs one word of each group
    ("reset", ("reset",), "level burette gb gunn bellani"),
    ("distillate", ("distillate distilled gb bellani gunnbellani burette",), f"gunn level water {_RADIATION}"),
    ("counts", ("counts count",), _RADIATION),
    ("dhi", ("dhi diffuse diffus difusa diffusstrahlung",), f"sky {_RADIATION.replace('global', 'solar')}"),
    ("ghi", (_RADIATION,), "globale solaire shortwave incoming surface energy exposure суммарная солнечная"),
    ("tmax", ("tmax tx maxt maxtemp tempmax",), f"{_TEMPERATURE} {_HIGH}"),
    ("tmin", ("tmin tn mint mintemp tempmin",), f"{_TEMPERATURE} {_LOW}"),
    ("tmax", (_HIGH, _TEMPERATURE), ""),
    ("tmin", (_LOW, _TEMPERATURE), ""),
    ("temperature", (f"{_TEMPERATURE} tavg tmean",), ""),
    (
        "sunshine",
        ("sunshine sun sunhours sunh ensoleillement insolation insolacion sonnenscheindauer",),
        "bright hours",
    ),
    ("precip", ("precip precipitation precipitations precipitacion precipitacao prcp rain rainfall rr ppt",), ""),
    ("precip", ("pluie lluvia chuva niederschlag neerslag regen mvua осадки",), ""),
)
_FILLER = set(
    "daily day total tot sum mean avg average observed measured reading readings horizontal air in of de du la l per "
    "amount duration pyranometer journalier diaria".split()
)
_NOT_GLOBAL = re.compile(r"\b(net|uv|direct|beam|par|longwave|reflected|extraterrestrial|clear|soil|grass|wet|dew)\b")
_RESEMBLES = {  # looser than the above: enough for a warning, never for reading
    "dhi": r"diffus|difus|\bdhi\b",
    "sunshine": r"\bsun(?!rise|set|day)|\bssh|sonnensch|ensoleil",
    "ghi": r"rad(?!io|ar|ius|[eou])|solar|\bghi|\bglob|pyrano|\bslr|strahl|rayonn|insol|日射|радиац",
    "tmax": r"\b(t|te?mp\w*|air\w*) ?(max|high)|\b(max\w*|high) ?(t\b|te?mp|air)",
    "tmin": r"\b(t|te?mp\w*|air\w*) ?(min|low)|\b(min\w*|low) ?(t\b|te?mp|air)",
    "precip": r"\brain|precip|\bprcp|\bpcp|pluie|lluvia|chuva|nieders",
}
_SOMETHING_ELSE = re.compile(r"\b(flag|qc|quality|code|time|std|sd|tmx|tmn|zenith|azimuth|angle|rate|days|panel)\b")


@dataclass(frozen=True)
class Meaning:
    key: str
    unit: str | None = None
    scale: float = 1.0

    @property
    def scaled_unit(self) -> str | None:
        return self.unit if self.scale == 1 else f"{self.scale:g} {self.unit}"


@lru_cache(maxsize=8192)
def stated_unit(text: str) -> tuple[str | None, float]:
    """A unit with any factor before it: `0.1 mm`, `tenths of °C`."""
    text = text.strip("()[] ").removeprefix("in ")
    if found := re.fullmatch(r"(0[.,]0*1|10+|1/10+|tenths?(?: of)?)\s*(?:x )?(\D.*)", text, re.IGNORECASE):
        factor = found[1].replace(",", ".")
        scale = 0.1 if factor[0] in "tT" else 1 / float(factor[2:]) if "/" in factor else float(factor)
        return parse_unit(found[2]), scale
    return (None if re.match(r"[\dx×]", text) else parse_unit(text)), 1.0


@lru_cache(maxsize=8192)
def unit_options(heading: str) -> Sequence[tuple[str, str, float]]:
    """Each way to split a heading into a name, a unit and a scale."""
    text = fold(re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z]{2})", " ", heading))
    splits = [(text[: m.start()] + " " + text[m.end() :], m[1]) for m in re.finditer(r"[(\[](.*)[)\]]", text)]
    splits += [(text[: m.start()] + " " + text[m.end() :], m[1]) for m in re.finditer(r"[(\[](.*?)[)\]]", text)]
    splits += [(text[: m.start()], text[m.end() :]) for m in re.finditer(r"[ _,/°]+", text)]
    found = [(name, *stated_unit(rest)) for name, rest in splits]
    return tuple((name, unit, scale) for name, unit, scale in found if unit)


@lru_cache(maxsize=8192)
def meaning(heading: str) -> Meaning | None:
    """What a column holds, by its heading."""
    text = fold(heading).lstrip("#@ ")
    if not text or len(text) > 120:
        return None
    bare = re.sub(r"[(\[].*?[)\]]", "", text)
    for key, pattern in _KEYS.items():
        if any(re.fullmatch(pattern, re.sub(r"[\W_]", "", part)) for part in (bare, *_translations(bare))):
            return Meaning(key)
    if qualified := qualified_clock(bare):
        return Meaning(qualified)
    for name, unit, scale in unit_options(re.sub(r"(?i)_(tot|avg)$", "", heading)):  # less a logger's suffix
        fitting = [key for key in _variables(name) if unit in UNITS_OF[key]]
        if fitting or (unit == "ml" and not _words(name) - _FILLER):
            return Meaning(fitting[0] if fitting else "distillate", unit, scale)
    keys = _variables(re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z]{2})", " ", heading)) or _variables(bare)
    if not keys or _NOT_GLOBAL.search(text):
        return None
    return Meaning(keys[0], "counts" if keys[0] == "counts" and bare == text else None)


def resembles(heading: str) -> str | None:
    """The variable that an unknown heading might be."""
    words = re.sub(r"[\W_]+", " ", fold(heading))
    if _NOT_GLOBAL.search(words) or _SOMETHING_ELSE.search(words):
        return None
    return next((key for key, pattern in _RESEMBLES.items() if re.search(pattern, words)), None)


def qualified_clock(heading: str) -> str | None:
    """The key of a date or time heading that also names a zone, or an end of the interval: "Hour ending (PST)"."""
    spaced = heading.replace("_", " ")
    plain = re.sub(rf"\b({ZONE}|lst|end(ing)?|start(ing)?|begin(ning)?|unix|epoch|of)\b", "", spaced)
    if plain == spaced:
        return None
    squeezed = re.sub(r"\W", "", plain)
    if not squeezed:
        return "time" if re.search(rf"\b({ZONE}|lst|unix|epoch)\b", spaced) else None
    return next((key for key in ("date", "time", "hour") if re.fullmatch(_KEYS[key], squeezed)), None)


@lru_cache(maxsize=8192)
def title_meaning(title: str) -> Meaning | None:
    """The variable that a line above a table names along with its unit, among whatever other words."""
    if _NOT_GLOBAL.search(fold(title)):
        return None
    for name, unit, scale in [*unit_options(title), (title, "counts", 1.0)]:
        if fitting := [key for key in _variables(name, strict=False) if unit in UNITS_OF[key]]:
            return Meaning(fitting[0], unit, scale)
    return None


def _translations(text: str) -> list[str]:
    """The halves of a bilingual heading such as 年/Year."""
    return [] if text.isascii() or text.count("/") != 1 else text.split("/")


def _words(name: str) -> set[str]:
    return set(re.findall(r"[^\W_]+", fold(name)))


def _variables(name: str, strict: bool = True) -> list[str]:
    words, found = _words(name), []
    for key, groups, extra in _VARIABLES:
        needed = [set(group.split()) for group in groups]
        if all(words & group for group in needed) and (not strict or words <= _FILLER.union(extra.split(), *needed)):
            found.append(key)
    return found
