"""Drafting `stations` from files that carry their own coordinates."""

import re
from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath

import yaml
from pydantic import ValidationError

from sunledger.models.config import Config, Station
from sunledger.models.data.parsed import Site
from sunledger.models.data.units import fold
from sunledger.models.errors import RefusedError
from sunledger.models.sun.geometry import distance_km
from sunledger.tasks.inspection.loose_files import config_if_any, files_in, read_file
from sunledger.tasks.read.route import Directory
from sunledger.tasks.store.workspace import Workspace

SAME_PLACE_KM = 2  # coordinates rounded to 0.01° or to a minute differ by less than this


@dataclass(frozen=True)
class Claim:
    """What one file says of one station."""

    path: str
    label: str | None = None
    site: Site | None = None
    measured: bool = True  # a satellite or typical-year file needs no station, and makes its own site

    @property
    def folder(self) -> str | None:
        return next(iter(PurePosixPath(self.path).parts[:-1]), None)


@dataclass
class Draft:
    stations: list[Station] = field(default_factory=list)
    origins: dict[str, str] = field(default_factory=dict)  # the file that places each station
    owners: dict[str, str] = field(default_factory=dict)  # the station of each file that its id would not route
    unplaced: dict[str, str] = field(default_factory=dict)  # a file of each station that none places
    unsettled: set[str] = field(default_factory=set)  # files that cannot be read, or that name no station

    def fill(self, starter: str) -> str:
        """The starter configuration, with the draft under its `stations` and `sources`."""
        lines = []
        for station in self.stations:
            lines.append(f"  - id: {_quoted(station.id)}    # from {_quoted(self.origins[station.id])}")
            lines += [f"    name: {_quoted(station.name)}"] if station.name and station.name != station.id else []
            figures = station.model_dump(include={"latitude", "longitude", "elevation_m"}, exclude_none=True)
            lines += [f"    {key}: {value:.8g}" for key, value in figures.items()]
        if self.unplaced:
            lines.append("# No file gives the coordinates of these. Fill them in, and remove the # before each line.")
        for key, path in self.unplaced.items():
            lines += [f"#  - id: {_quoted(key)}    # for {_quoted(path)}", "#    latitude:", "#    longitude:"]
        lines += ["#", "# An example of the other keys:"] if lines else []
        sources = [f"  - {{files: {_quoted(path)}, station: {_quoted(key)}}}" for path, key in self.owners.items()]
        added = {"stations:": lines, "sources:": sources}
        return "".join(f"{new}\n" for line in starter.splitlines() for new in [line, *added.get(line, [])])

    def steps(self, config_file: Path) -> list[str]:
        """What is left for the user to do."""
        steps = [f"List your stations in {config_file}: no file gives its own coordinates."]
        if self.stations:
            steps = [f"Check the stations drafted from your files ({len(self.stations)}) in {config_file}"]
        if self.unplaced:
            steps.append(f"Fill in the coordinates of those listed there as comments ({len(self.unplaced)}).")
        if self.unsettled:
            steps.append(f"Run `sunledger inspect` to see which files still need help ({len(self.unsettled)}).")
        return steps


def _quoted(text: str) -> str:
    """Users' text on one line, where it can be nothing but a YAML string."""
    return yaml.safe_dump(text, default_style='"', allow_unicode=True, width=10**9).rstrip("\n")


def draft_stations(workspace: Workspace, folder: Path) -> Draft:
    draft, claims, config = Draft(), [], config_if_any(workspace)
    for name, file in files_in(workspace, folder):
        try:
            claims += _claims(name, file, config)
        except RefusedError:
            draft.unsettled.add(name)
            claims.append(Claim(name))
    by_folder, by_file = defaultdict(list), defaultdict(list)
    for claim in claims:
        by_folder[claim.folder].append(claim)
        by_file[claim.path].append(claim)

    placed = [(claim, _place(draft, claim, by_folder[claim.folder])) for claim in claims]
    directory = Directory(draft.stations)
    for claim, station in placed:
        routed = directory.find(claim.label) or directory.of_folder(claim.path)
        if station is None and routed is None and claim.measured:
            if key := claim.label or claim.folder:
                draft.unplaced.setdefault(key, claim.path)
            else:
                draft.unsettled.add(claim.path)
        elif station and routed != station and len(by_file[claim.path]) == 1:
            draft.owners[claim.path] = station.id
    return draft


def _claims(name: str, file: Path, config: Config) -> list[Claim]:
    parsed = read_file(name, file, config)
    labels = dict.fromkeys(series.label for series in parsed.series)
    claims = [Claim(name, label, parsed.sites.get(label)) for label in labels]
    sites = dict.fromkeys(reference.site for reference in parsed.references)
    return claims or [Claim(name, None, site, measured=False) for site in sites]


def _place(draft: Draft, claim: Claim, beside: list[Claim]) -> Station | None:
    """The claim's station, added if it is new. Its id is the file's name for it, or else its folder's.

    A folder names a station only if all its files are of that one place, for it would take them all.
    """
    site = claim.site
    if site is None:
        return None
    has_folder = not claim.label and all(other.site and _near(other.site, site) for other in beside)
    if has_folder and claim.folder:
        wanted = next((other.label for other in beside if other.label), claim.folder)
    elif claim.measured or not claim.folder:
        wanted = claim.label or "_".join(re.findall(r"\w+", fold(site.name or PurePosixPath(claim.path).stem)))
    else:
        return None

    directory = Directory(draft.stations)
    for key in (wanted or "site", f"{wanted}_{site.latitude:.2f}_{site.longitude:.2f}"):
        taken = directory.find(key)
        if taken is None:
            return _add(draft, key, site, claim.path)
        if _near(Site(taken.latitude, taken.longitude), site):
            return taken
    return None


def _add(draft: Draft, key: str, site: Site, path: str) -> Station | None:
    """An impossible height is left out, and impossible coordinates are none."""
    for height in (site.elevation_m, None):
        try:
            station = Station(
                id=key, name=site.name, latitude=site.latitude, longitude=site.longitude, elevation_m=height
            )
        except ValidationError:
            continue
        draft.stations.append(station)
        draft.origins[key] = path
        return station
    return None


def _near(one: Site, other: Site) -> bool:
    return bool(distance_km(one.latitude, one.longitude, other.latitude, other.longitude) <= SAME_PLACE_KM)
