"""Satellite and interpolated series that came as a station's table. They become references, never observations."""

import numpy as np
import pandas as pd

from sunledger.models.arrays import Array, split_dates
from sunledger.models.config import Source, Station
from sunledger.models.data import units
from sunledger.models.data.parsed import Parsed, Problem, Series
from sunledger.models.errors import RefusedError
from sunledger.tasks.read import advice
from sunledger.tasks.read.content import Content
from sunledger.tasks.read.reference import common
from sunledger.tasks.read.route import Directory

_DAILY = {name: f"{name}_mj" for name in units.COMPONENTS} | {"tmax": "tmax_c", "tmin": "tmin_c", "precip": "precip_mm"}
_IRRADIANCES = {name: f"{name}_wm2" for name in units.COMPONENTS}
_HOURLY = _IRRADIANCES | {"temperature": "temperature_c"}
_RISES_FOR_EACH_FALL = 3  # the sun's strength falls as often as it rises; a running total falls once a day
_SHARE_BEFORE_STAMP = {"start": 0.0, "middle": 0.5, "end": 1.0}


def as_references(parsed: Parsed, dataset: str, content: Content) -> None:
    """Move every series to `references`, for the station that its label or folder names, or else its own site."""
    directory, source = Directory(content.stations), content.source
    groups: dict[tuple[str | None, bool], list[Series]] = {}
    for series in (
        series for series in parsed.series if series.variable not in (*units.SHARES, *units.TOTALS, "period")
    ):
        by_sheet = series.label is None and directory.find(series.sheet)
        groups.setdefault((series.sheet if by_sheet else series.label, series.sub_daily), []).append(series)
    alone = len({label for label, _ in groups}) == 1
    parsed.series = []
    for (label, sub_daily), group in groups.items():
        home = directory.of_folder(content.path) if alone or label is None else None
        station = directory.find(source.station) or directory.find(label) or home
        site = parsed.sites.get(group[0].label) if station or alone or not directory.of_folder(content.path) else None
        if not (place := site or station):
            whose = f'station "{label}" is not under `stations`' if label else "no station is named here or by a folder"
            remedy = f"Add the station, or say whose the file is. {advice.mend(content.path, station='STATION ID')}"
            message = f"it is a {dataset} series ({parsed.format}), but {whose}. {remedy}"
            parsed.problems.insert(0, Problem("error", message, source_line=int(group[0].line.min())))
            continue
        if unused := sorted({series.variable for series in group} - (_HOURLY if sub_daily else _DAILY).keys()):
            message = f"a {dataset} series at this interval keeps no {' or '.join(unused)}, so that is not used."
            parsed.problems.append(Problem("info", message))
        station_id = station.id if station else None
        if sub_daily:
            offset = _utc_offset(group[0], source, station, place.longitude)
            common.add(parsed, dataset, place, "hourly", _intervals(group, source), offset, station_id)
        else:
            common.add(parsed, dataset, place, "daily", _days(group), station_id=station_id)


def _utc_offset(series: Series, source: Source, station: Station | None, longitude: float) -> float:
    stated = (series.utc_offset, source.utc_offset, station.utc_offset if station else None)
    return next((offset for offset in stated if offset is not None), float(round(longitude / 15)))


def _side_by_side(group: list[Series], names: dict[str, str], seconds: float) -> pd.DataFrame:
    """A row for each time and a column for each variable, in MJ/m², °C and mm. The first of a time's rows counts."""
    frames = []
    for series in (series for series in group if series.variable in names):
        if series.running_total or _keeps_rising(series):
            raise RefusedError("a gridded series cannot be a running total. Give each interval's own value.")
        values = units.to_standard(series.value * series.scale, series.unit, seconds)
        frames.append(pd.DataFrame({"time": series.time, names[series.variable]: values, "source_line": series.line}))
    if not frames:
        raise RefusedError(f"a gridded series needs one of {', '.join(names)}. Remove `dataset` from its entry.")
    return pd.concat(frames).groupby("time").first()


def _keeps_rising(series: Series) -> bool:
    """Whether radiation is accumulated through the day, as in ERA5-Land and most forecasts."""
    changes = np.diff(series.value[~np.isnan(series.value)])
    rises, falls = (changes > 0).sum(), (changes < 0).sum()
    return bool(series.sub_daily and series.unit in units.ENERGY and rises > _RISES_FOR_EACH_FALL * max(falls, 2))


def _calendar(frame: pd.DataFrame, days: Array) -> dict[str, Array]:
    year, month, day = split_dates(days)
    return {"year": year, "month": month, "day": day} | {str(name): frame[name].to_numpy() for name in frame}


def _days(group: list[Series]) -> dict[str, Array]:
    frame = _side_by_side(group, _DAILY, units.DAY_SECONDS)
    return _calendar(frame, frame.index.to_numpy().astype("M8[D]"))


def _intervals(group: list[Series], source: Source) -> dict[str, Array]:
    first = group[0]
    steps = np.diff(np.unique(first.time)).astype(float)
    seconds = first.interval_s or (float(np.median(steps)) if len(steps) else 0)
    if not seconds or (steps < seconds).any():
        raise RefusedError("a gridded series needs rows at one steady interval. Give each interval a file of its own.")
    frame = _side_by_side(group, _HOURLY, seconds)
    for name in set(_IRRADIANCES.values()) & set(frame):
        frame[name] /= units.POWER["W/m2"] * seconds
    before = _SHARE_BEFORE_STAMP[source.interval_label or first.interval_label or "end"] * seconds
    starts = frame.index.to_numpy().astype("M8[s]") - np.timedelta64(round(before), "s")
    days = starts.astype("M8[D]")
    return _calendar(frame, days) | {"hour": (starts - days).astype(float) / 3600, "minutes": np.array(seconds / 60)}
