"""Satellite and typical-year values: hours to whole days, and days to months."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from sunledger.models.arrays import make_dates, split_dates
from sunledger.models.config import Station
from sunledger.models.data.parsed import Piece
from sunledger.models.data.references import References
from sunledger.models.data.units import DAY_MINUTES

MAX_ZONE_GAP_H = 3  # a clock further than this from the sun cuts days in daylight
_DAY = ["year", "month", "day"]


def gather_references(station: Station, pieces: Sequence[Piece]) -> References:
    gathered = References()
    for piece in sorted(pieces, key=lambda piece: piece.source.priority):
        for reference in piece.references:
            frame = pd.DataFrame(reference.columns)
            frames = {reference.grain: frame}
            if reference.grain == "hourly":
                frames["hourly"] = _near_the_sun(frame.assign(utc_offset=reference.utc_offset), station)
                frames["daily"] = _whole_days(frames["hourly"])
            if "daily" in frames:
                frames["monthly"] = _months(frames["daily"])
            for grain, rows in frames.items():
                if len(rows):
                    getattr(gathered, grain).append(rows.assign(dataset=reference.dataset, source_file=piece.path))
    return gathered


def _near_the_sun(hours: pd.DataFrame, station: Station) -> pd.DataFrame:
    """Move hours kept in UTC, far from Greenwich, to the nearest solar zone. A typical year wraps around."""
    zone = round(station.at(np.datetime64("0001-01-01")).longitude / 15)
    if hours.utc_offset.iloc[0] != 0 or abs(zone) <= MAX_ZONE_GAP_H:
        return hours
    leap = ((hours.month == 2) & (hours.day == 29)).any()
    days, hour = np.divmod(hours.hour.to_numpy() + zone, 24)
    year, month, day = split_dates(
        make_dates(hours.year.fillna(2000 if leap else 2001), hours.month, hours.day) + days.astype(int)
    )
    return hours.assign(
        year=np.where(hours.year.isna(), np.nan, year), month=month, day=day, hour=hour, utc_offset=zone
    )


def _by_middle(hours: pd.DataFrame) -> pd.DataFrame:
    """An interval around midnight counts for the day of its middle, as an instant at 00:00 does."""
    late = (hours.hour + hours.minutes / 120 >= 24) & hours.year.notna()
    if not late.any():
        return hours
    dated = split_dates(make_dates(hours.year, hours.month, hours.day) + late.to_numpy(int))
    return hours.assign(**{name: hours[name].mask(late, part) for name, part in zip(_DAY, dated, strict=True)})


def _whole_days(hours: pd.DataFrame) -> pd.DataFrame:
    hours = _by_middle(hours)
    keys = [hours[name] for name in _DAY]

    def total(values: "pd.Series[float]") -> "pd.Series[float]":
        return values.groupby(keys, dropna=False).sum()

    grouped = hours.groupby(_DAY, dropna=False)
    days = grouped.source_line.min().to_frame()
    for name in ("ghi", "dni", "dhi"):
        watts = hours[f"{name}_wm2"].clip(lower=0)
        days[f"{name}_mj"] = total(watts * hours.minutes * 60e-6).where(
            total(hours.minutes * watts.notna()) == DAY_MINUTES
        )
    measured = total(hours.minutes * hours.temperature_c.notna()) == DAY_MINUTES
    days["tmax_c"], days["tmin_c"], days["temperature_c"] = (
        grouped.temperature_c.agg(how).where(measured) for how in ("max", "min", "mean")
    )
    return days.dropna(subset="ghi_mj").reset_index()


def _months(days: pd.DataFrame) -> pd.DataFrame:
    days = days.reindex(columns=[*_DAY, "ghi_mj", "dhi_mj", "tmax_c", "tmin_c", "temperature_c"]).dropna(
        subset="ghi_mj"
    )
    days["temperature_c"] = days.temperature_c.fillna((days.tmax_c + days.tmin_c) / 2)
    grouped = days.groupby(["year", "month"], dropna=False)
    months = grouped[["ghi_mj", "dhi_mj", "temperature_c"]].mean().assign(days=grouped.size())
    months["dhi_mj"] = months.dhi_mj.where(grouped.dhi_mj.count() == months.days)
    return months.reset_index()
