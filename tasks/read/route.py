"""Giving each part of a file to its station."""

import re
from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from pathlib import PurePosixPath

from sunledger.models.config import Source, Station
from sunledger.models.config.station import loose
from sunledger.models.data.parsed import Parsed, Piece, Problem, Severity, Site
from sunledger.models.data.units import fold
from sunledger.models.errors import RefusedError
from sunledger.tasks.read import advice

FAR_KM = 150  # further than this, a satellite or typical-year file describes some other place


class Directory:
    """The configured stations, by id, alias or name, even once a spreadsheet has stripped their leading zeros."""

    def __init__(self, stations: Sequence[Station]) -> None:
        self.stations = stations
        self.by_id = {station.id: station for station in stations}

    @cached_property
    def _by_label(self) -> dict[str, list[Station]]:
        """An id comes before a name."""
        ids, names = defaultdict(list), defaultdict(list)
        for station in self.stations:
            ids[loose(station.id)].append(station)
            names[loose(station.name or station.id)].append(station)
        return names | {loose(alias): [one] for one in self.stations for alias in one.aliases} | ids

    def find(self, label: str | None) -> Station | None:
        if not label or label in self.by_id:
            return self.by_id.get(label or "")
        found = self._by_label.get(loose(label), [])
        return found[0] if len(found) == 1 else None

    def of_folder(self, path: str) -> Station | None:
        """The station of the outermost folder that names one: below it, 2001/ is a year and no station."""
        return next(filter(None, map(self.find, PurePosixPath(path).parts[:-1])), None)


def route(parsed: Parsed, path: str, kept_version: str | None, source: Source, directory: Directory) -> list[Piece]:
    """Split a file by station: `station` in its source, then what the file says, then its folder."""
    pieces: dict[str, Piece] = {}
    home = directory.find(source.station) or directory.of_folder(path)

    def piece(station: Station) -> Piece:
        return pieces.setdefault(station.id, Piece(path, kept_version, source, station))

    def note(severity: Severity, message: str, line: int | None = None) -> None:
        if (problem := Problem(severity, message, path, line)) not in parsed.problems:
            parsed.problems.append(problem)

    sheets_are_stations = any(directory.find(series.sheet) for series in parsed.series)
    stated = [own.sheet if own.label is None and sheets_are_stations else own.label for own in parsed.series]
    labels = [None if source.station else label for label in stated]
    alone = len(set(labels)) == 1
    for series, label in zip(parsed.series, labels, strict=True):
        named = directory.find(label) or (directory.find(series.sheet) if sheets_are_stations and label else None)
        if station := named or (home if label is None or alone else None):
            piece(station).series.append(series)
            piece(station).site = parsed.sites.get(series.label)
        if label and home and alone and station is not None and not (named and named.id == home.id):
            fault = (
                f'the file says station "{label}" but lies in the folder of "{home.id}". It is read as "{station.id}".'
            )
            note("warning", f"{fault} You can confirm that. {advice.mend(path, station=station.id)}")
        elif station is None:
            fault, remedy = _unknown_station(label, path)
            note("error", f"{fault}, so its rows are not read. {remedy}", int(series.line.min()))
    if parsed.series and not pieces:
        first = next(problem for problem in reversed(parsed.problems) if problem.severity == "error")
        raise RefusedError(first.message, first.source_line)

    for reference in parsed.references:
        site = reference.site
        station = directory.find(reference.station_id) or home or _own_station(site, directory)
        piece(station).references.append(reference)
        if (away := station.km_from(site.latitude, site.longitude)) > FAR_KM:
            note("warning", f'it describes a place {away:.0f} km from station "{station.id}". Check its folder.')
    return list(pieces.values())


def _unknown_station(label: str | None, path: str) -> tuple[str, str]:
    folders = PurePosixPath(path).parts[:-1]
    if label or folders:
        fault = f'station "{label}"' if label else f'its folder "{folders[0]}"'
        fault, remedy = (
            f"{fault} is not under `stations`",
            "Add it there, with its latitude and longitude, or to a station's `aliases`",
        )
    else:
        fault, remedy = "no station is named here or by a folder", "Move the file to data/raw/<station id>/"
    return fault, f"{remedy}; or say whose the file is. {advice.mend(path, station='STATION ID')}"


def _own_station(site: Site, directory: Directory) -> Station:
    """A site of its own, with an id that stays the same whatever other files there are."""
    north, east = "NS"[site.latitude < 0], "EW"[site.longitude < 0]
    place = f"{abs(site.latitude):.2f}{north}_{abs(site.longitude):.2f}{east}"
    name = "_".join(re.findall(r"[a-z0-9]+", fold(site.name or ""))[:2]) or "site"
    made = Station(
        id=f"{name}_{place}",
        name=site.name,
        latitude=site.latitude,
        longitude=site.longitude,
        elevation_m=site.elevation_m,
    )
    return directory.by_id.get(made.id, made)
