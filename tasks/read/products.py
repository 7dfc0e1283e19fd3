"""Knowing a model's, a reanalysis's or a satellite's values from a station's, by what the file says of itself."""

import re
from collections.abc import Sequence
from pathlib import PurePosixPath

_POWER = re.compile(
    r"\bnasa\W{0,3}(larc\W)?power\b(?! (plant|station))|power\.larc|prediction of worldwide energy|"
    r"(source|weather(?: data)?|from)\W+nasa\W*$|\b(allsky sfc sw dwn|power (point|regional))\b",
    re.MULTILINE,
)
_GRIDDED = re.compile(
    r"\b(open.?meteo|(ag)?era.?5(.?land)?|era.interim|daymet|chirps|chirts|(ag)?merra.?2?|(ag)?cfsr|jra.?55|[gn]ldas|"
    r"pvgis|nsrdb|psm.?v?[34]|solcast|solargis|solaranywhere|meteonorm|meteoblue|helioclim|gridmet|terraclimate|"
    r"worldclim|agri4cast|cm.?saf|lsa.?saf|mcclear|tamsat|imerg|wfdei|cordex|cmip.?[56]|marksim|"
    # These are also names of people, places or things.
    r"sarah.?[23e]|cams.(radiation|rad|solar)|ceres.(syn\w*|ebaf)|prism.(climate|time series)|e-obs|data.?drill|"
    r"re.?analys[ie]s|reanalisis|satellite.(derived|based|estimates?|data|product)|"
    r"(derived|estimated|retrieved) from (\w+ )?satellites?|source\W+(satellite|cams|sarah|model)|"
    r"gridded|model output|spatially interpolated)\b"
)
_ONLY_IN_A_NAME = re.compile(r"\b(cams|satellite(?! (beach|station|town)))\b")
# A sentence that only compares the record with a product, or mends a part of it.
_IN_PASSING = re.compile(
    r"\b(gaps?|missing|(in|gap.?)?filled|checked|compar\w+|validat\w+|verified|against|versus|vs|"
    r"not (from|a|an)|ground.(truth|station|measure\w+))\b"
)
_TELL_TALE_HEADINGS = (  # each product's own, all of which must be there
    ("nasa_power", ("allsky sfc sw dwn",)),
    ("gridded", ("utc offset seconds", "timezone abbreviation")),  # Open-Meteo
    ("gridded", ("shortwave radiation sum",)),
    ("gridded", ("temperature 2m", "shortwave radiation")),
    ("gridded", ("yday", "dayl", "srad")),  # Daymet
    ("gridded", ("ssrd",)),  # ERA5
    ("gridded", ("surface solar radiation downwards",)),
    ("gridded", ("surface solar radiation downwards sum",)),
    ("gridded", ("solar radiation flux", "temperature air 2m max 24h")),  # AgERA5
    ("gridded", ("swgdn",)),  # MERRA-2
    ("gridded", ("clear sky ghi", "reliability")),  # CAMS
    ("gridded", ("clearsky ghi", "cloud type")),  # NSRDB
    ("gridded", ("clearsky ghi", "fill flag")),
    ("gridded", ("cloud opacity",)),  # Solcast
    ("gridded", ("cloudopacity",)),
    ("gridded", ("h sun", "t2m")),  # PVGIS
    ("gridded", ("bureau of meteorology station number", "daily global solar exposure")),
)


def product(path: str, preamble: str, headings: Sequence[str]) -> tuple[str, str] | None:
    """The dataset of a file that holds no station's measurements, and the words that show it."""
    name = _spaced(PurePosixPath(path).stem)
    sentences = re.split(r"\n|\. ", preamble.lower().replace("_", " "))
    own = [text for text in (*sentences, name) if not _IN_PASSING.search(text)]
    for dataset, pattern in (("nasa_power", _POWER), ("gridded", _GRIDDED)):
        if found := next(filter(None, map(pattern.search, own)), None):
            return dataset, found[0].strip()
    if name in own and (found := _ONLY_IN_A_NAME.search(name)):
        return "gridded", found[0]
    present = {_spaced(re.sub(r"[(\[].*", "", heading)): heading for heading in headings}
    for dataset, needed in _TELL_TALE_HEADINGS:
        if present.keys() >= set(needed):
            return dataset, ", ".join(present[heading] for heading in needed)
    return None


def _spaced(text: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", text.lower()))
