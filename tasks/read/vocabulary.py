"""What a heading or a title means. Every word must be known, so "net radiation" is never taken for global."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

from sunledger.models.data.units import COMPONENTS, ENERGY, POWER, SHARES, UNITS_OF, fold, parse_unit
from sunledger.tasks.read import qualifiers, shares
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
    **{key: f"{key}_percent" for key in SHARES},
}

_KEYS = {
    "station": r"(station|stn|site|estacion|estacao)(id|no|number|code)?|numposte",
    "station_name": r"(station|stn|site)?name|nom(de(la)?)?station|nombre(de)?estacion|location|nomusuel",
    "latitude": r"lat(itude?)?(deg|dd)?|breite",
    "longitude": r"lon(g|gitude?)?(deg|dd)?|lange",
    "elevation": r"(elev(ation)?|alt(i|itude?)?)m?",
    "date": r"(obs|observation|local)?(date|datum|fecha|data|dato|tarehe|tanggal|дата|日期|年月日時?)(time)?|"
    rf"(yyyymmdd|aaaamm(jj|dd)|jjjjmmtt)(hh(mm|mn)?)?|timestamp|tmstamp|fechahora|datahora|{fold('일시|날짜')}",
    "time": r"(local)?time|zeit|heure|hora",
    "year": r"year|yr|yyyy|yy|annee|an|ano|anno|jahr|jaar|mwaka|год|年",
    "month": r"month|mon|mo|mm|mois|mes|monat|maand|mwezi|месяц|月",
    "day": r"day(ofmonth)?|dy|dd|jour|dia|tag|dag|siku|день|日",
    "day_of_year": r"doy|dayofyear|julianday|dayjulian|jday|yday|yearday",
    "hour": r"hour|hr|hh|hhmm",
    "zone": r"timezone|tz|(utc|gmt)offset",
    "minute": r"minute",
    "element": r"(element|variable|parameter)(id|code|name|abbreviation)?|code",
    "unit": r"(element|variable|parameter|value)?(units?|unites?|unidad(es?)?|einheit|uom)(name|ofmeasure(ment)?)?",
    "period": r"(accumulation|time)?(period[eo]?|interval)(days|hours|minutes|mins?)?|(days)?accumulat(ed|ion)(days)?",
    "value": r"value|valeur|valor|wert|reading",
}
_ABOUT_VALUES = {  # these may name their variable too, as in "GHI flag"
    "flag": r"^(?!.*version)(\w+ ){0,4}([qm]?flags?|qc|qa|qf|(?<!air )(?<!water )quality|qualit(e|at?|aet)|calidad|"
    r"qualidade)( \w+){0,3}$|^(q|(is )?valid|(data )?(status|completeness|coverage|availability))$",
    "origin": r"^(\w+ ){0,3}(origine?|origen|source|provenance|fuente|fill method)$|^d[hn]i method$|"
    r"^(is )?(estimated|(gap ?)?filled|interpolated|imputed)$",
    "period": r"^(period over which|days of accumulation|(number|no) of days accumulated)\b|"
    r"^((number|no) of )?days$",
}
_RADIATION = (
    "ghi radiation rad irradiation irradiance insolation solar sol global srad solrad rs gsr slr slrw slrkw slrmj "
    "slrkj rayonnement radiacion radiacao radiazione strahlung strahl globalstrahlung straling радиация "
    "日射量 全天日射量 合計全天日射量"
)
_TEMPERATURE = "t temp temperature temperatura temperatur temperatuur airtc airtemp tair ta температура"
_HIGH, _LOW = "max maximum maxi maxima maximale high highest", "min minimum mini minima minimale low lowest"
_DOWNWARD = "in incoming incident down downward downwards downwelling"
_BEAM = "direct beam directa direta diretta direkt direkte direktstrahlung"
_NORMAL = "normal normale"
_OF_BEAM = (
    f"{_BEAM} {_NORMAL} incidence at pyrheliometer radiation rad irradiation irradiance insolation solar solaire "
    "rayonnement radiacion radiacao irradiancia radiazione strahlung"
)
_VARIABLES = (  # a name needs one word of each group
    ("reset", ("reset",), "level burette gb gunn bellani"),
    ("distillate", ("distillate distilled gb bellani gunnbellani burette",), f"gunn level water {_RADIATION}"),
    ("counts", ("counts count",), _RADIATION),
    ("dhi", ("dhi diffuse diffus difusa diffusstrahlung",), f"sky {_RADIATION.replace('global', 'solar')}"),
    ("dni", ("dni bni pyrheliometer",), _OF_BEAM),
    ("dni", (_BEAM, _NORMAL), _OF_BEAM),
    ("dni", (_NORMAL, "incidence"), _OF_BEAM),
    ("ghi", (_RADIATION,), "globale solaire shortwave surface energy exposure incoming incident суммарная солнечная"),
    ("ghi", ("sw shortwave solar global", _DOWNWARD), f"surface {_RADIATION}"),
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
    "daily day total totals tot sum mean avg average observed obs measured recorded reading readings value "
    "values horizontal of the de du la per amount duration pyranometer pyranometre piranometro thermopile "
    "sensor recorder gauge screen aws manual automatic calibrated corrected journalier journaliere quotidien diaria "
    "diario tagessumme".split()
)
_KNOWN = _FILLER.union(*(" ".join([*groups, extra]).split() for _, groups, extra in _VARIABLES))
_TEMPERATURES = ("tmax", "tmin", "temperature")
_BRACKET = re.compile(r"[(\[](.*?)[)\]]")
_CAMEL_CASE = re.compile(r"(?<=[a-z]{2})(?=[A-Z][a-z]{2})")
_NOT_GLOBAL = re.compile(r"\b(net|uv|par|longwave|reflected|extraterrestrial|clear|soil|grass|wet|dew)\b")
_RESEMBLES = {  # looser than the above: enough for a warning, never for reading
    "dhi": r"diffus|difus|\bdhi\b",
    "sunshine": r"\bsun(?!rise|set|day)|\bssh|sonnensch|ensoleil",
    "ghi": r"rad(?!io|ar|ius|[eou])|solar|\bghi|\bglob|pyrano|\bslr|strahl|rayonn|insol|日射|радиац",
    "tmax": r"\b(t|te?mp\w*|air\w*) ?(max|high)|\b(max\w*|high) ?(t\b|te?mp|air)",
    "tmin": r"\b(t|te?mp\w*|air\w*) ?(min|low)|\b(min\w*|low) ?(t\b|te?mp|air)",
    "precip": r"\brain|precip|\bprcp|\bpcp|pluie|lluvia|chuva|nieders",
}
_RESEMBLES_BEAM = re.compile(r"\b(dni|bni|beam|dire[ck]?t[aeo]?|direktstrahlung|diretta|pyrheliom\w*)\b")
_NOT_MEASURED_BEAM = re.compile(r"horiz|\b(uv|par|clear|calc|model|estim|extraterr|illum|lux|wind|tilt)")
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
    text = fold(_CAMEL_CASE.sub(" ", heading))
    splits = [(text[: m.start()] + " " + text[m.end() :], m[1]) for m in re.finditer(r"[(\[](.*)[)\]]", text)]
    splits += [(text[: m.start()] + " " + text[m.end() :], m[1]) for m in _BRACKET.finditer(text)]
    splits += [(text[: m.start()], text[m.end() :]) for m in re.finditer(r"[ _,/°]+", text)]
    splits += [(text[m.end() :], m[1]) for m in re.finditer(r"^(°[cf]|mm|\w+/m2) ", text)]
    found = [(name, *stated_unit(rest)) for name, rest in splits]
    return tuple((name, unit, scale) for name, unit, scale in found if unit)


@lru_cache(maxsize=8192)
def meaning(heading: str) -> Meaning | None:
    """What a column holds, by its heading."""
    text = fold(heading).lstrip("#@ ")
    if not text or len(text) > 120 or "±" in text or "↑" in text:
        return None
    if "horizontal" in text and "dni" in _variables(text, strict=False):  # it cannot be both
        return None
    if key := _key(text):
        return Meaning(key)
    plain = qualifiers.without_harmless(fold(_CAMEL_CASE.sub(" ", heading)))
    if share := shares.named(plain):
        return Meaning(*share)
    plain = re.sub(r"_(tot|avg)$", "", plain)  # a logger's suffix
    for name, unit, scale in (*unit_options(plain), *unit_options(_BRACKET.sub(r" \1 ", plain))):
        fitting = [key for key in _variables(name) if unit in UNITS_OF[key]]
        if fitting or (unit == "ml" and _words(name) <= _FILLER | {"in"}):
            return Meaning(fitting[0] if fitting else "distillate", unit, scale)
    radiant = [key for key in _variables(qualifiers.UNCLEAR_UNIT.sub(" ", plain)) if key in COMPONENTS]
    keys = _variables(plain) or _variables(text) or radiant
    return Meaning(keys[0], "counts" if keys[0] == "counts" else None) if keys else None


def _key(text: str) -> str | None:
    """The key of a heading that places or qualifies the values. Its brackets may give a format, a zone or a unit."""
    bare = _BRACKET.sub("", text)
    for part in (text, bare, *_translations(bare)) if bare else ():
        squeezed = re.sub(r"[\W_]", "", part)
        if key := next((key for key, pattern in _KEYS.items() if re.fullmatch(pattern, squeezed)), None):
            return None if key == "value" and _unknown(" ".join(_BRACKET.findall(text)), _FILLER) else key
    measured = any(unit not in ("h", "min", "s") for _, unit, _ in unit_options(text))  # as "GHI QC (W/m2)" is
    spaced = " ".join(re.findall(r"[^\W_]+", bare))
    about = (key for key, pattern in _ABOUT_VALUES.items() if not measured and re.search(pattern, spaced))
    return next(about, qualified_clock(bare))


def not_understood(heading: str) -> str | None:
    """The words that keep a heading from being read as the variable that it otherwise names."""
    if meaning(heading):
        return None
    outside = meaning(_BRACKET.sub(" ", heading))
    key = outside.key if outside else resembles(heading)
    own = [" ".join([*groups, extra]) for name, groups, extra in _VARIABLES if name == key]
    if key != "value" and key not in _variables(_CAMEL_CASE.sub(" ", heading), strict=False):
        return None
    return _unknown(_CAMEL_CASE.sub(" ", heading), _FILLER.union(" ".join(own).split(), ["value"]), key) or None


def _unknown(text: str, known: set[str], key: str | None = None) -> str:
    """What is left of a text without its unit, and without the words that are known or harmless."""
    plain = f" {qualifiers.without_harmless(fold(text))}"
    names = (name for name, unit, _ in unit_options(f"value{plain}") if unit in UNITS_OF.get(key or "", [unit]))
    return " ".join(word for word in re.findall(r"(?:[^\W_]|%|(?<=\d)\.)+", next(names, plain)) if word not in known)


def remark(heading: str) -> str | None:
    """A warning for a heading that is read, but says that its day ends in the morning."""
    found, what = qualifiers.TO_MORNING.search(fold(heading).replace("_", " ")), meaning(heading)
    if not found or not what or what.key not in UNITS_OF or what.key in ("tmin", "temperature", *SHARES):
        return None
    remedy = "set `read_next_morning: true` in the file's `sources` entry"
    if what.key in ("tmax", "sunshine", "precip"):
        remedy = f"shift {what.key} by -1 in corrections.csv: `read_next_morning` moves only radiation"
    cause = f'column "{heading}" is read in the morning, so each value may belong to the day before its date.'
    return f"{cause} If so, {remedy}."


def processing_objection(cell: str, key: str, unit: str | None = None) -> str | None:
    """A logger's word for how it processed a column, unless that leaves it the variable: a Max is no mean."""
    mean, total = {"avg", "average", "mean"}, {"tot", "total", "totalize", "sum"}
    if key in (*_TEMPERATURES, *SHARES):
        fitting = {"max": {"max", "maximum"}, "min": {"min", "minimum"}}.get(key[-3:], mean)
    elif key in COMPONENTS:
        fitting = mean if unit in POWER else total if unit in ENERGY else mean | total
    else:
        fitting = total
    return cell.strip() if key in UNITS_OF and fold(cell) not in {"", "smp", "sample", *fitting} else None


def resembles(heading: str) -> str | None:
    """The variable that an unknown heading might be."""
    words = re.sub(r"[\W_]+", " ", fold(heading))
    if _SOMETHING_ELSE.search(words):
        return None
    if _RESEMBLES_BEAM.search(words):
        return None if _NOT_MEASURED_BEAM.search(words) else "dni"
    if _NOT_GLOBAL.search(words):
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
    """The variable that a line above a table names along with its unit, unless other words may change it."""
    for name, unit, scale in [*unit_options(title), (title, "counts", 1.0)]:
        if fitting := [key for key in _variables(name, strict=False) if unit in UNITS_OF[key]]:
            doubted = qualifiers.other_quantity(title, fitting[0]) or _unknown_qualifier(title, name, fitting[0])
            return None if doubted else Meaning(fitting[0], unit, scale)
    return None


def title_objection(title: str, key: str, heading: str = "") -> str | None:
    """The words by which a title makes the column under it another quantity: "Net radiation at the lysimeter"."""
    text = fold(title)
    if key in COMPONENTS and (tilt := qualifiers.TILT.search(text)):
        return tilt[0]
    if key in COMPONENTS and qualifiers.ALL_ESTIMATED.search(text):
        return qualifiers.estimate(title)
    if "=" in text or qualifiers.SEVERAL.search(text) or qualifiers.OF_SOME_VALUES.search(text):  # a legend or a note
        return None
    explicit = _words(heading) & {"global", "globale", "globalstrahlung", *COMPONENTS, "diffuse", "air"}
    clauses = qualifiers.CLAUSE_END.split(title)
    named = [name for name, pattern in qualifiers.SUBJECT.items() if re.search(pattern, fold(clauses[0]))]
    is_of_another = qualifiers.PLACE.match(text) or (len(clauses) > 1 and named and key not in named)
    for clause in clauses:
        words = qualifiers.estimate(clause) if explicit else qualifiers.other_quantity(clause, key)
        names_it = re.search(qualifiers.SUBJECT.get(key, "$^"), fold(clause))
        if words and (names_it or (qualifiers.stands_alone(words, clause) and not is_of_another)):
            return words
    return None


def _unknown_qualifier(title: str, name: str, key: str) -> bool:
    """Whether an unknown word stands against the variable's name, or in a bracket, and is not a place's name.

    A name is known by its capital, and by not ending as an adjective does.
    """
    capitalised = {fold(word) for word in re.findall(r"[^\W\d_]+", title) if not word.islower()}
    names = {word for word in capitalised if not qualifiers.ADJECTIVE.search(word)}
    naming = {word for variable, groups, _ in _VARIABLES if variable == key for word in " ".join(groups).split()}
    plain = qualifiers.without_harmless(name)
    phrases = [phrase for phrase in qualifiers.PHRASE_END.split(plain) if _words(phrase) & naming]
    words = {word for phrase in phrases + _BRACKET.findall(plain) for word in _words(phrase) if word.isalpha()}
    return bool(words - names - _KNOWN - qualifiers.TITLE_WORDS)


def _translations(text: str) -> list[str]:
    """The halves of a bilingual heading such as 年/Year."""
    return [] if text.isascii() or text.count("/") != 1 else text.split("/")


def _words(name: str) -> set[str]:
    return set(re.findall(r"[^\W_]+|[%<>]", fold(name)))


def _variables(name: str, strict: bool = True) -> list[str]:
    words, found = _words(name), []
    for key, groups, extra in _VARIABLES:
        needed = [set(group.split()) for group in groups]
        # "In Temp" is indoors, and "Rad L" is long-wave.
        allowed = _FILLER.union(extra.split(), *needed, ["air", "l"] if key in _TEMPERATURES else ["in"])
        if all(words & group for group in needed) and (not strict or words <= allowed):
            found.append(key)
    return found
