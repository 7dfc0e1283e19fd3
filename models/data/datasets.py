"""A site's datasets, each as days and as the sunlit samples that the PV models run on."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from sunledger.models.arrays import (
    MONTH_DAYS,
    MONTH_OF_DAY,
    YEAR_DAYS,
    Array,
    group_mean,
    make_dates,
    ratio,
    split_dates,
)
from sunledger.models.config import Station
from sunledger.models.data.references import References, best_of
from sunledger.models.data.rows import NO_ROWS, Rows
from sunledger.models.data.schema import DATASETS
from sunledger.models.sun import diffuse, geometry

_COLUMNS = ["year", "month", "day", "ghi_mj", "dni_mj", "dhi_mj", "tmax_c", "tmin_c", "temperature_c", "filled"]
OPEN_SKY_DIFFUSE = ("erbs", "page", "sunshine")  # the methods that know nothing of a station's skyline
HOURLY_COLUMNS = ("date", "ghi_wm2", "dhi_wm2", "utc_offset", "origin")  # those of `hourly` that are assessed
_KEY = ["year", "month", "day"]


@dataclass(frozen=True)
class LoggedDays:
    """Days of the table `hourly`. The irradiances have a row for each day, and a column for each hour."""

    position: Array  # among the dataset's days
    utc_offset: Array
    ghi_wm2: Array
    dhi_wm2: Array


@dataclass
class Dataset:
    """`days` has only days with radiation. `intervals` are theirs, where an hourly file has them all."""

    name: str
    days: pd.DataFrame
    intervals: pd.DataFrame | None = None
    daily: bool = True  # False where the days only repeat monthly means
    logged: LoggedDays | None = None
    shaded: bool = False  # whether its global already lacks what the skyline hides
    open_sky_diffuse: Array | bool = False  # the days whose diffuse was then estimated as if it did not

    @property
    def months(self) -> Array:
        return self.days.month.to_numpy(int)

    @property
    def day_of_year(self) -> Array:
        """In a common year, with 29 February as 1 March."""
        return np.asarray((np.cumsum(MONTH_DAYS) - MONTH_DAYS)[self.months - 1] + self.days.day.to_numpy(int))

    @property
    def air_c(self) -> Array:
        return self.days.temperature_c.fillna((self.days.tmax_c + self.days.tmin_c) / 2).to_numpy()

    def monthly(self, values: Array) -> Array:
        return group_mean(self.months - 1, values, 12)

    def diffuse_mj(self, latitude: float) -> Array:
        """The dataset's own; else Erbs on single days, or Page on monthly means."""
        ghi, day = self.days.ghi_mj.to_numpy(), self.day_of_year
        kt = np.nan_to_num(ratio(ghi, geometry.extraterrestrial_mj(latitude, day)))
        share = diffuse.erbs_daily(kt, geometry.sunset_angle(latitude, day)) if self.daily else diffuse.page(kt)
        return np.asarray(np.minimum(np.where(self.days.dhi_mj.isna(), ghi * share, self.days.dhi_mj), ghi))


def of_station(daily: Rows, hourly: Rows = NO_ROWS) -> list[Dataset]:
    """The station's own days. Page's diffuse is for monthly means, so the classic method's is not taken over."""
    dates = daily.array("date").astype("M8[D]")
    year, month, day = split_dates(dates)
    columns = {
        "year": year,
        "month": month,
        "day": day,
        "filled": daily.among("origin", ["filled"]) == 0,
        "dhi_mj": np.where(daily.among("dhi_method", ["page"]) == 0, np.nan, daily.array("dhi_mj")),
        **{name: daily.array(name) for name in ("ghi_mj", "tmax_c", "tmin_c")},
    }
    rows = _tidy(pd.DataFrame(columns))
    known = ~np.isnan(daily.array("ghi_mj"))
    logged = _logged_days(dates[known], hourly)
    shaded = bool((known & ~columns["filled"]).any() or not np.isnan(daily.array("sunshine_h")).all())
    open_sky = daily.among("dhi_method", OPEN_SKY_DIFFUSE)[known] >= 0
    return [Dataset("station", rows, logged=logged, shaded=shaded, open_sky_diffuse=open_sky)] if len(rows) else []


def _logged_days(dates: Array, hourly: Rows) -> LoggedDays | None:
    """Those of the dates that have every hour. `hourly` is in order, with 24 rows to a day."""
    if not len(hourly):
        return None
    own = hourly.array("date")[::24].astype("M8[D]")
    ghi, dhi = (hourly.array(name).reshape(-1, 24) for name in ("ghi_wm2", "dhi_wm2"))
    offset = hourly.array("utc_offset")[::24]
    whole = np.isin(own, dates) & ~np.isnan((ghi + dhi).sum(axis=1) + offset)
    return LoggedDays(np.searchsorted(dates, own[whole]), offset[whole], ghi[whole], dhi[whole])


def of_references(station: Station, references: References) -> list[Dataset]:
    """Each dataset at its finest grain that covers as many months as any."""
    found = []
    for name in DATASETS[1:] if references.monthly else ():
        days, months = best_of(references.daily, name, _KEY), best_of(references.monthly, name, _KEY[:2])
        if months.empty:
            continue
        if days.empty or days.month.nunique() < months.month.nunique():
            means = months.reindex(columns=["month", "ghi_mj", "dhi_mj", "temperature_c"]).groupby("month").mean()
            found.append(of_months(name, station.latitude, means.reindex(range(1, 13))))
            continue
        dataset = Dataset(name, _tidy(days))
        own = [frame for frame in references.hourly if frame.dataset.iloc[0] == name]
        if own:
            chosen = days[[*_KEY, "source_file"]].assign(position=np.arange(len(days)))
            intervals = pd.concat(own).merge(chosen).drop_duplicates([*_KEY, "hour"], keep="last")
            dataset = replace(dataset, intervals=intervals if intervals.position.nunique() == len(days) else None)
        found.append(dataset)
    return found


def of_months(name: str, latitude: float, means: pd.DataFrame) -> Dataset:
    """A year in which every day has its month's clearness."""
    h0 = geometry.extraterrestrial_mj(latitude, YEAR_DAYS)
    shape = np.nan_to_num(ratio(h0, group_mean(MONTH_OF_DAY - 1, h0, 12)[MONTH_OF_DAY - 1]), nan=1)
    columns = {key: means[key].to_numpy()[MONTH_OF_DAY - 1] for key in ("ghi_mj", "dhi_mj", "temperature_c")}
    columns |= {key: columns[key] * shape for key in ("ghi_mj", "dhi_mj")}
    return of_year(name, columns, daily=False)


def of_days(name: str, days: pd.DataFrame) -> Dataset:
    return Dataset(name, _tidy(days))


def of_year(name: str, columns: dict[str, Array], daily: bool) -> Dataset:
    """From values for days 1 to 365."""
    day = split_dates(make_dates(2001, 1, 1) + YEAR_DAYS - 1)[2]
    return Dataset(name, _tidy(pd.DataFrame(columns | {"month": MONTH_OF_DAY, "day": day})), daily=daily)


def _tidy(rows: pd.DataFrame) -> pd.DataFrame:
    return rows.reindex(columns=_COLUMNS).astype(float).dropna(subset="ghi_mj").reset_index(drop=True)
