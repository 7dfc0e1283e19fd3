"""A station that is listed once for each of its sites, in a table or in YAML, made into one."""

from collections import defaultdict
from typing import Any

from pydantic import ValidationError

from sunledger.models.config.sites import PLACE, StationSite, complete, in_order
from sunledger.models.config.station import split_aliases
from sunledger.models.errors import ConfigError
from sunledger.tasks.configuration.yaml_text import Place

DATES = {"start": "start", "start_date": "start", "end": "end", "end_date": "end"}
_LISTS = ("calibrations", "events", "corrections", "pv", "aliases")
_OF_LATEST = ("name", "closed")

Entry = dict[str, Any]


def join_sites(stations: list[Any], places: dict[Place, str]) -> list[Any]:
    """One entry for each id. `places` is renumbered to match."""
    rows: dict[object, list[int]] = defaultdict(list)
    for n, station in enumerate(stations):
        rows[station["id"] if isinstance(station, dict) and isinstance(station.get("id"), str) else n].append(n)
    joined = [
        _joined([stations[n] for n in own], [places["stations", n] for n in own], stations)
        if own[1:]
        else stations[own[0]]
        for own in rows.values()
    ]
    if len(joined) < len(stations):
        number: dict[str | int, int] = {own[0]: n for n, own in enumerate(rows.values())}
        old = {place: places.pop(place) for place in list(places) if place[:1] == ("stations",) and place[1:]}
        places |= {("stations", number[at[1]], *at[2:]): where for at, where in old.items() if at[1] in number}
    return [_without(one, DATES) if isinstance(one, dict) else one for one in joined]  # a lone site holds throughout


def _without(entry: Entry, keys: Any) -> Entry:
    return {key: value for key, value in entry.items() if key not in keys}


def _joined(entries: list[Entry], lines: list[str], stations: list[Any]) -> Entry:
    """Its former names become aliases, unless another of the `stations` has them."""
    others = (one for one in stations if isinstance(one, dict) and one.get("id") != entries[0]["id"])
    taken = [one.get(key) for one in others for key in ("id", "name")]
    listed = f'{lines[-1]}: the station id "{entries[0]["id"]}" is given twice (also {lines[0]})'
    sites = [_site(entry, where) for entry, where in zip(entries, lines, strict=True)]
    if sum(not (site.start or site.end) for site in sites) > 1 or any(entry.get("sites") for entry in entries):
        raise ConfigError(f"{listed}. Keep one; or, if it moved, give each site its `start` date.")
    order = in_order(sites)
    try:
        whole = complete(sites, StationSite())
    except ValueError as error:
        raise ConfigError(f"{listed}, and {error}") from None
    station: Entry = {"sites": [site.model_dump(exclude_none=True) for site in whole]}
    for n in order:
        for key, value in _without(entries[n], (*DATES, *PLACE, "sites")).items():
            value = split_aliases(value) if key == "aliases" else value
            if key in _LISTS and isinstance(value, list):
                station[key] = station.get(key, []) + [one for one in value if one not in station.get(key, [])]
            elif key in _OF_LATEST:
                station[key] = value or station.get(key)
            elif value is not None and station.setdefault(key, value) != value:
                raise ConfigError(f"{listed}, with another `{key}`. Its sites share one: give it once.")
    former = [name for n in order if (name := entries[n].get("name")) and name != station["name"]]
    aliases = [*station.get("aliases", []), *(name for name in former if name not in taken)]
    return station | {"closed": entries[order[-1]].get("closed"), "aliases": aliases}


def _site(entry: Entry, where: str) -> StationSite:
    given = {DATES.get(key, key): value for key, value in entry.items() if key in (*DATES, *PLACE)}
    try:
        return StationSite.model_validate(given)
    except ValidationError as error:
        detail = error.errors()[0]
        raise ConfigError(f"{where}: {detail['loc'][0]}: {detail['msg'].removeprefix('Value error, ')}") from None
