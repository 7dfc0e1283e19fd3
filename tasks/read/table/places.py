"""Which station each row belongs to, and where the file says that it lies."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np
import pyarrow.compute as pc

from sunledger.models.arrays import Array, first_of_each, rises
from sunledger.models.config import Station
from sunledger.models.config.profile import PLACE_KEYS
from sunledger.models.config.sites import PLACE
from sunledger.models.data.parsed import Parsed, Site
from sunledger.models.data.units import DAY_SECONDS, fold
from sunledger.models.sun.geometry import distance_km
from sunledger.tasks.read.table.block import Block
from sunledger.tasks.read.table.columns import Measure
from sunledger.tasks.read.table.tiers import fill_down

Facts = dict[str, str]  # by one of PLACE_KEYS, or "west"

MIN_REPEATED_SHARE = 0.05  # of the rows. Fewer are slips, or the seams of joined downloads
SAME_SITE_KM = 5.0  # coordinates are rounded, and a mast is moved about its field
MAX_PLACES = 200  # changes of coordinates that are looked at
MAX_SITES = 10  # a file with more is no history of one station
_NO_COORDINATE = -99  # the crop models' missing code, and so no longitude or height when it is exactly this
_ELEVATIONS_M = (-500, 9000)
_NUMBER = r"\d*[.,]\d+|\d+"
_ANGLE = (
    rf"(?P<before>[nsew](?= ?\d))? ?(?P<sign>[-+−])?(?P<degrees>{_NUMBER})\.? ?(?:°|o\b|deg(?:rees)?\b)?"
    rf"(?: ?(?P<minutes>{_NUMBER}) ?['′’](?: ?(?P<seconds>{_NUMBER}) ?(?:\"|′′|''))?)?"
    r" ?(?P<after>(?:north|south|east|west|[nsew])\b)?"
)
_IN_TITLES = {
    "latitude": r"lat(?:itude?)?",
    "longitude": r"lon(?:g|gitude?)?",
    "elevation": r"elev(?:ation)?|alt(?:itude)?",
}


def repeats(dates: Array, seconds: Array | None, read: Sequence[tuple[Measure, Array]]) -> Array | None:
    """Each row's time, if many rows repeat a time with other values. A long table's elements have times apart."""
    times = dates.view(np.int64) * DAY_SECONDS + (0 if seconds is None else seconds.astype(np.int64))
    if not read or rises(times):
        return None
    for n, (measure, _) in enumerate(read):
        times = times if measure.rows is None else times + measure.rows * n * 2**40
    order = np.argsort(times, kind="stable")
    values = np.nan_to_num([numbers[order] for _, numbers in read], nan=np.inf)
    differing = ~first_of_each(times[order])[1:] & (values[:, 1:] != values[:, :-1]).any(axis=0)
    return times if differing.sum() >= max(MIN_REPEATED_SHARE * len(times), 2) else None


def split(
    block: Block, rows: Array, dates: Array, parsed: Parsed, repeated: Array | None = None
) -> Iterator[tuple[str | None, Array]]:
    """Each station's label, with its positions among the rows. `repeated` is from `repeats`."""
    if not len(rows):
        return
    columns = {key: block.header.columns[key][0] for key in PLACE_KEYS if key in block.header.columns}
    if repeated is not None and not columns.keys() & {"station", "station_name"}:
        columns |= _telling_apart(block, rows, repeated, columns)
    naming = [columns[key] for key in ("station", "station_name") if key in columns][:1]
    if naming:
        block.use(naming[0], "station")
    elif repeated is not None:
        naming = [columns[key] for key in ("latitude", "longitude") if key in columns]
    groups = _groups(block, rows, naming)
    stated, listed = _in_preamble(block)
    found = []
    for at in groups:
        own = _in_rows(block, rows[at], columns) | ({"station_name": block.owner} if block.owner else {})
        facts = (stated if len(listed) < 2 or not naming else {}) | listed.get(own.get("station", ""), {}) | own
        site = _site(facts, named=bool(block.description.format))
        found.append((_label(block, facts, site, len(groups) > 1, bool(naming or block.owner)), at))
        if site:
            parsed.sites.setdefault(found[-1][0], site)
            for key in columns.keys() - {"station", "station_name"}:
                block.use(columns[key], key)
            _note_move(block, rows[at], dates[at], columns, block.station_of(found[-1][0]))
    yield from _of_given_station(block, found) if block.source.station and repeated is not None else found


def _groups(block: Block, rows: Array, naming: list[int]) -> list[Array]:
    if not naming:
        return [np.arange(len(rows))]
    cells = pc.binary_join_element_wise(*(block.grid.column(rows, index) for index in naming), "")
    written = cells.filter(pc.not_equal(cells, ""))
    if len(written) == len(pc.unique(written)):  # each is named once, above its rows
        cells = fill_down(cells, np.arange(len(rows)))
    encoded = cells.dictionary_encode()
    if len(encoded.dictionary) == 2 and pc.index(encoded.dictionary, "").as_py() == 1:  # named once, at the top
        return [np.arange(len(rows))]
    index = encoded.indices.to_numpy()
    return np.split(np.argsort(index, kind="stable"), np.cumsum(np.bincount(index))[:-1])


def _telling_apart(block: Block, rows: Array, times: Array, placed: dict[str, int]) -> dict[str, int]:
    """Repeated times under a changing label are several records, whatever its column is called."""
    grid, header = block.grid, block.header
    time = np.unique(times, return_inverse=True)[1]
    repeated, separating = len(rows) - time.max() - 1, {}
    for index in (index for index in range(header.width) if index not in block.uses):
        encoded = grid.column(rows, index).dictionary_encode()
        count = len(encoded.dictionary)
        if 1 < count <= min(len(rows) / 2, 3 * np.bincount(time).max()):
            left = len(rows) - len(np.unique(time * count + encoded.indices.to_numpy()))
            if left <= MIN_REPEATED_SHARE * repeated:
                separating[index] = encoded.dictionary.to_pylist()
    for index, labels in separating.items():
        if any(block.directory.find(label) for label in labels if not re.fullmatch(r"\d\d?", label)):
            return {"station": index}
    if not separating or {"latitude", "longitude"} <= placed.keys():
        return {}
    index, labels = next(iter(separating.items()))
    some = ", ".join(labels[:5])[:200]
    fault = f'most dates have several rows that differ, one for each "{header.label(index)}" ({some}).'
    which = "If that is the station, name it as `station` in place of `time`; to read one alone, use `where`."
    raise block.refusal(f"{fault} {which}", rows[0], columns={"time": header.pointer(index)})


def _in_preamble(block: Block) -> tuple[Facts, dict[str, Facts]]:
    """What the lines above the table say of its one station; and of each station, where they list several."""
    stated: Facts = {}
    listed: dict[str, Facts] = {}
    for pattern in block.description.profile.site if block.description.profile else ():
        matches = re.finditer(pattern, block.preamble, re.IGNORECASE | re.MULTILINE)
        found = [{key: text.strip() for key, text in match.groupdict().items() if text} for match in matches]
        listed |= {facts["station"]: facts for facts in found if "station" in facts}
        stated = (found[0] if found else {}) | stated
    if not block.description.format:
        text = fold(" ; ".join(block.titles))
        for key, word in _IN_TITLES.items():
            if match := re.search(rf"\b(?:{word})\b\.?[ :=]*([-+−nsew]? ?\d[^;]*)", text):
                stated.setdefault(key, match[1])
    return stated, listed


def _in_rows(block: Block, rows: Array, columns: dict[str, int]) -> Facts:
    """The last that each column says, with the side or unit that its heading adds."""
    facts = {}
    for key, index in columns.items():
        cells, heading = block.grid.column(rows, index), fold(block.header.names[index])
        if len(written := cells.filter(pc.not_equal(cells, ""))):
            side = re.search(r"[(\[]\W*(?:deg\w* ?)?([sw])(?:outh|est)?[)\]]", heading)
            feet = key == "elevation" and re.search(r"\b(ft|feet)\b", heading)
            facts[key] = written[-1].as_py() + (" ft" if feet else side[1] if side and "itude" in key else "")
    return facts


def _label(block: Block, facts: Facts, site: Site | None, several: bool, in_table: bool) -> str | None:
    """The id or name that is configured. One that only a profile's title gives does not contest the file's folder."""
    labels = [facts[key] for key in ("station", "station_name") if key in facts]
    if known := next((label for label in labels if block.directory.find(label)), None):
        return known
    if several and site and not labels:
        away = {one.id: one.km_from(site.latitude, site.longitude) for one in block.content.stations}
        nearest = min(away, key=away.__getitem__, default=None)
        return nearest if nearest and away[nearest] <= SAME_SITE_KM else f"at {site.latitude:g}, {site.longitude:g}"
    if labels and (in_table or not (block.source.station or block.directory.of_folder(block.content.path))):
        return labels[0]
    return "" if several else None if block.description.format else block.station()


def _of_given_station(block: Block, found: list[tuple[str | None, Array]]) -> list[tuple[str | None, Array]]:
    """`station` under `sources` cannot make one record of several that share their dates."""
    given = block.directory.find(block.source.station)
    if len(found) == 1:
        return found
    if given and (own := [(label, at) for label, at in found if block.directory.find(label) is given]):
        return own
    labels = ", ".join(str(label) for label, _ in found[:5])
    fault = f"it holds several stations on the same dates ({labels}), and `sources` gives them all to one."
    raise block.refusal(f"{fault} Pick its rows.", where={"COLUMN": "STATION ID"})


def _note_move(block: Block, rows: Array, dates: Array, columns: dict[str, int], station: Station | None) -> None:
    """Warn of coordinates that change, unless the station's sites say the same of every row's day."""
    if not {"latitude", "longitude"} <= columns.keys():
        return
    pairs = pc.binary_join_element_wise(*(block.grid.column(rows, columns[k]) for k in ("latitude", "longitude")), "|")
    codes = pairs.dictionary_encode().indices.to_numpy()
    if not codes.any():
        return
    order = np.argsort(dates, kind="stable")
    rows, dates, codes = rows[order], dates[order], codes[order]
    firsts = np.flatnonzero(first_of_each(codes))[: MAX_PLACES + 1]
    stays: list[tuple[int, Site]] = []
    unexplained = station is None
    for first, stop in list(pairwise([*firsts, len(rows)]))[:MAX_PLACES]:
        if not (site := _site(_in_rows(block, rows[first : first + 1], columns))):
            continue
        if not stays or _away_km(site, stays[-1][1].latitude, stays[-1][1].longitude) > SAME_SITE_KM:
            stays.append((first, site))
        if station:
            north, east, _ = station.on(dates[first:stop])
            unexplained |= bool(np.max(distance_km(north, east, site.latitude, site.longitude)) > SAME_SITE_KM)
    if len(stays) < 2 or not unexplained:
        return
    away = _away_km(stays[0][1], stays[1][1].latitude, stays[1][1].longitude)
    fault = f"its coordinates change by {away:,.0f} km, so the station moved or the rows are of two."
    remedy = "They are read as one record. If they are two, give each a file."
    if len(stays) <= MAX_SITES and rises(dates[[first for first, _ in stays]].view(np.int64)):
        remedy += " If it moved, give the station these lines, or a row for each site in a stations table:\n    sites:"
        for n, (first, site) in enumerate(stays):
            keys = {"start": dates[first] if n else None} | {key: getattr(site, key) for key in PLACE}
            remedy += "\n      - {" + ", ".join(f"{k}: {v}" for k, v in keys.items() if v is not None) + "}"
    block.note(f"{fault} {remedy}", rows[stays[1][0]])


def _away_km(site: Site, latitude: float, longitude: float) -> float:
    return float(distance_km(site.latitude, site.longitude, latitude, longitude))


def _site(facts: Facts, named: bool = False) -> Site | None:
    north, east = (_degrees(fold(facts.get(key, ""))) for key in ("latitude", "longitude"))
    east = -abs(_degrees(facts["west"])) if "west" in facts else east
    if not (abs(north) <= 90 and -180 <= east <= 360 and (north or east)) or east == _NO_COORDINATE:
        return None
    name = (facts.get("station_name") or facts.get("station")) if named else None
    name = name.title() if name and name.isupper() else name
    return Site(north, east - 360 * (east > 180), _metres(fold(facts.get("elevation", ""))), name)


def _degrees(text: str) -> float:
    """The angle that a text starts with; NaN if more figures follow it, which may be unmarked minutes."""
    found = re.match(_ANGLE, text)
    if not found or re.match(r"[ :]*\d", text[found.end() :]):
        return float("nan")
    parts = [float((found[name] or "0").replace(",", ".")) for name in ("degrees", "minutes", "seconds")]
    negative = found["sign"] in ("-", "−") or (found["before"] or found["after"] or "n")[0] in "sw"
    return float(np.dot(parts, [1, 1 / 60, 1 / 3600])) * (-1 if negative else 1)


def _metres(text: str) -> float | None:
    found = re.match(r"(-?\d+(?:[.,]\d+)?) ?(ft|feet)?", re.sub(r"^(\d)[, ](?=\d{3}\b)", r"\1", text))
    height = float(found[1].replace(",", ".")) * (0.3048 if found[2] else 1) if found else np.nan
    return height if _ELEVATIONS_M[0] <= height <= _ELEVATIONS_M[1] and int(height) != _NO_COORDINATE else None
