"""Satellite and typical-year values: hours to whole days, and days to months."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from sunledger.models.arrays import Array, align, make_dates, split_dates
from sunledger.models.config import Station
from sunledger.models.parsed import Piece

SATELLITES = ("nasa_sse", "nasa_power", "nsrdb")  # a later one overrides an earlier
MAX_ZONE_GAP_H = 3  # a clock further than this from the sun cuts days in daylight
_DAY = ["year", "month", "day"]


@dataclass
class References:
    """A frame for each file, in order of precedence: the last wins."""

    hourly: list[pd.DataFrame] = field(default_factory=list)
    daily: list[pd.DataFrame] = field(default_factory=list)
    monthly: list[pd.DataFrame] = field(default_factory=list)

    def satellite(self, dates: Array) -> Array:
        """Satellite radiation on the station's days. Typical years are not weather, so give none."""
        values = np.full(len(dates), np.nan)
        for dataset in SATELLITES:
            for frame in self.daily:
                rows = frame[(frame.dataset == dataset) & frame.year.notna() & frame.ghi_mj.notna()]
                laid = align(dates, make_dates(rows.year, rows.month, rows.day), rows.ghi_mj.to_numpy())
                values = np.where(np.isnan(laid), values, laid)
        return values


def best_of(frames: list[pd.DataFrame], dataset: str, key: list[str], value: str = "ghi_mj") -> pd.DataFrame:
    """One row for each time of a dataset, from the file that wins it. Dated rows outrank long-term means."""
    own = [frame for frame in frames if frame.dataset.iloc[0] == dataset]
    if not own:
        return pd.DataFrame()
    rows = pd.concat(own, ignore_index=True).dropna(subset=value).drop_duplicates(key, keep="last")
    dated = rows[rows.year.notna()]
    return (dated if dated.month.nunique() >= rows.month.nunique() else rows[rows.year.isna()]).sort_values(key)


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
    zone = round(station.longitude / 15)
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


def _whole_days(hours: pd.DataFrame) -> pd.DataFrame:
    keys = [hours[name] for name in _DAY]

    def total(values: "pd.Series[float]") -> "pd.Series[float]":
        return values.groupby(keys, dropna=False).sum()

    grouped = hours.groupby(_DAY, dropna=False)
    days = grouped.source_line.min().to_frame()
    for name in ("ghi", "dni", "dhi"):
        watts = hours[f"{name}_wm2"].clip(lower=0)
        days[f"{name}_mj"] = total(watts * hours.minutes * 60e-6).where(total(hours.minutes * watts.notna()) == 1440)
    measured = total(hours.minutes * hours.temperature_c.notna()) == 1440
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
