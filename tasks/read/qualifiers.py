"""Words that qualify a variable's name: those that leave it what it is, and those that make it another quantity.

The patterns are for folded text: lower case, and without accents.
"""

import re

from sunledger.models.data.units import COMPONENTS, fold

_MORNING = r"(?:0?[5-9]|10)(?:[:.h]?[03]0)? ?(?:a\.?m\.?|h|hrs?|z)?(?: ?(?:utc|gmt|lst|local time))?"
_DAY = r"(?:(?:in|for|over) )?(?:the )?24[ -]?h(?:ours?|rs?)?"
_TO_MORNING = (
    rf"{_DAY} (?:up )?(?:to|ending(?: at)?|before|until) {_MORNING}|(?:read at|to) {_MORNING}|"
    rf"(?<![\d.])(0?[5-9]|10)(?:[:.h]?[03]0)? ?(?:am|h)? ?(?:-|to) ?(?=\1){_MORNING}"
)
TO_MORNING = re.compile(rf"\b(?:{_TO_MORNING})(?!\w)")
_HARMLESS = (
    _TO_MORNING,
    rf"{_DAY}(?: (?:from|after) {_MORNING})?|00?(?::?00)? ?- ?24(?::?00)? ?h?|midnight to midnight",
    r"(?:at )?(?:(?:1[.,][2-9]\d?|2(?:[.,]0)?) ?m|(?:1[2-9]\d|200) ?cm)(?: height| agl)?",  # a screen's height
    r"kipp(?: ?(?:&|and) ?zonen)?|eppley|hukseflux|li-?cor|apogee|eko|vaisala|campbell(?:[ -]stokes)?|stevenson",
    r"[cs]mp[ -]?\d+|cm[ -]?(?:5|6b?|11|21|22)|psp|spn1|li[ -]?200\w?",
    r"(?:sr|sp|ms|cs|hmp)-?\d{2,3}\w?|lp02|chp? ?1|s?nip|csd ?\d",
    r"(?:sensor|no\.?|#) ?\d|(?<=\()\d(?=\))|hh?:mm|on an? horizontal (?:surface|plane)|all[ -]sky",
)
_ANY_HARMLESS = re.compile(rf"(?<![^\W_])(?:{'|'.join(_HARMLESS)})(?![^\W_])")
_MAST_HEIGHT = re.compile(r"(?<![^\s(\[_])(?:at )?\d\d?(?:[.,]\d+)? ?m(?![^\s)\]_,])")
UNCLEAR_UNIT = re.compile(r"[(\[](?:[mk]?j|k?wh?)\W*c?m\W*2?\W*(?:h|hr|hour)?\W*1?[)\]]")  # as in MJ/m2/h

_RADIATION = r"radia[tcsz]|irradia|\brad\b|solar|rayonnement|strahlung|straling|insola|\bghi\b|радиац|日射|辐射"
_TEMPERATURE = r"\btemp|\bt ?(max|min)|температур"
SUBJECT = dict.fromkeys(COMPONENTS, _RADIATION) | dict.fromkeys(("tmax", "tmin", "temperature"), _TEMPERATURE)
SUBJECT |= {"sunshine": r"\bsun|insola|ensoleil|sonnensch", "precip": r"\brain|precip|pluie|lluvia|chuva|nieders"}
TILT = re.compile(
    r"\b(tilted|inclined|inclinee?|inclinad[ao]|inclinat[ao]|geneigte?[nr]?|plane.of.(the.)?array|poa|gti|"
    r"(north|south|east|west).facing|vertical (surface|plane|wall))\b|наклон|傾斜|"
    r"\btilt( angle)?\W+[1-9]\d?\b|\bslope\W+[1-9][\d.]* ?(°|deg)"
)
_BEAM = r"\b(dire[ck]t[aeo]?|direkte[nr]|direktstrahlung|dirett?a|beam|dni|normal incidence)\b|прямая|直達|直接"
_DIFFUSE = r"\bdif+uu?s\w*|рассеян|散乱|散射"
_NOT_SKYWARD = (
    r"\b(net(te|to|a|o)?|nettostrahlung|\w*bilanz|bilan|balance|uv\w?|ultra.?viol\w+|infra.?r\w+|(ph|f)otos[iy]nt\w+|"
    r"ppfd|long.?wave|langwellig\w*|"
    r"onda l[ao][rn]ga|(extra.?)?terrestr\w+|toa|top of (the )?atmosphere|gegenstrahlung|thermal|refle[cfjtkx]\w+|"
    r"riflessa|albedo|outgoing|upwelling|upward|absorbed|clear.?sky|ciel clair|cielo despejado|cloudless|potential|"
    r"theoreti\w+|(under|below|beneath) (\w+ )?canopy|(in|inside) (the |a )?(green|glass)house|daytime|at noon|"
    r"daylight (mean|average)s?|(max|maximum|peak|minimum) (daily |hourly )?(solar|global|radiation|irradiance))\b|"
    rf"баланс|отраж|反射|净辐射|{TILT.pattern}"
)
_NOT_AIR = (
    r"\b(soil|grass|ground|earth|water|sea|surface|wet.?bulb|dew.?point|apparent|indoor|inside|panel|module|logger)"
    r"( (min|max)\w*)? temp|\b(du sol|del suelo|do solo|boden\w*|erdboden\w*|del agua|de l.eau|on grass)\b|почвы"
)
_OTHER = dict.fromkeys(("tmax", "tmin", "temperature"), _NOT_AIR) | {
    "ghi": f"{_NOT_SKYWARD}|{_BEAM}|{_DIFFUSE}",
    "dhi": f"{_NOT_SKYWARD}|{_BEAM}",
    "dni": rf"{_NOT_SKYWARD}|\b(direct|beam)( \w+){{0,4}} horizontal\b",
    "sunshine": r"\b(poss?i[bv]|potential|maxim|astronomi|th?eor[ie]|moglich|relativ)\w*",
    "precip": r"\b(intensity|rate|effective|probability|throughfall)\b",
}
_ESTIMATE = re.compile(
    r"\b(estimat(ed|es?)|estimee?s?|estimad[ao]s?|stimata|geschatzte?|modell?ed|calculated|calculee?|"
    r"calculad[ao]|computed|derived|predicted|forecast|anomal(y|ies)|normals|standard deviation)\b"
)
ALL_ESTIMATED = re.compile(r"(^|[:.] |all |the )(values|data) (are|were|is|was) (estimated|modell?ed)")
OF_SOME_VALUES = re.compile(r"marked|flag|missing|\bgaps?\b|[*=]")
_AND = r" ?(,|&|\band\b|\bet\b|\by\b|\be\b|\bund\b) ?"
SEVERAL = re.compile(rf"\b(global\w*|solar|air){_AND}|{_AND}(global|air\b)|\bglobal \w+ (and|et|und) ")

CLAUSE_END = re.compile(r"[,;:]|\. | and ")
PLACE = re.compile(r"\W*(station|site|location|name|toa5)")
PHRASE_END = re.compile(r"[,;:.|/()\[\]\d]| [-–—] |\b(?:at|for|from|in|on|by|with|and|of|a|au|en|em|para|pour|fur)\b")
ADJECTIVE = re.compile(r"^\w{3,}(ic|ical|ial|ed|ive|ible|wave|ward)$")
TITLE_WORDS = set(
    "station data record records register sheet table summary report return monthly annual year month meteorological "
    "climatological integrated accumulated received units unit air l d del da do des le el".split()
)


def without_harmless(text: str) -> str:
    """A heading without the instrument's make and height, or the hours of the observing day."""
    text = _ANY_HARMLESS.sub(" ", text)
    if not re.search("mean|avg|average", text):  # a day's mean hour is a twenty-fourth of it
        text = re.sub(r"(?<![^\W_])hourly(?![^\W_])", " ", text)
    if re.search(_RADIATION, text):  # unlike temperature, it is the same at any height
        text = _MAST_HEIGHT.sub(" ", text)
    return re.sub(r"[(\[][\s,;]*[)\]]|[\s,;]+(?=[)\]])|(?<=[(\[])[\s,;]+", "", text).strip()


def estimate(title: str) -> str | None:
    """The word by which a title says that all its values were worked out, and not measured."""
    found = None if OF_SOME_VALUES.search(title.lower()) else _ESTIMATE.search(fold(title))
    return found[0] if found else None


def stands_alone(words: str, clause: str) -> bool:
    """Whether a clause is only these words, and so speaks of the whole table: "PAR", "Estimated from sunshine"."""
    return bool(re.match(rf"\W*{re.escape(fold(words))}(\W*$|-\w$| (data|values|light|from|using|\d))", fold(clause)))


def other_quantity(title: str, key: str) -> str | None:
    """The words of a title that name a relative of the variable, or an estimate of it."""
    found = re.search(_OTHER.get(key, "$^"), fold(title).replace("_", " "))
    if not found and key in COMPONENTS:
        found = re.search(r"\bPAR\b(?! (UN|LE|LA|JOUR|PYRANO))|\(par\)|^[Pp]ar\b", title)  # French has the word too
    return found[0] if found else estimate(title)
