"""A site's satellite and typical-year values, and which file wins where several overlap."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from sunledger.models.arrays import MONTH_DAYS, Array, align, make_dates
from sunledger.models.data.rows import Rows, stack
from sunledger.models.statistics.normals import MAX_MISSING_IN_A_ROW

SATELLITES = ("nasa_sse", "nasa_power", "gridded", "nsrdb")  # a later one overrides an earlier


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

    def satellite_months(self) -> Rows:
        """The complete months of one dataset, since two differ in level: that which has most. A later row wins."""
        found: dict[str, list[Rows]] = {name: [] for name in SATELLITES[::-1]}
        for frame in self.monthly:
            if (name := frame["dataset"].iloc[0]) in found:
                year, month, ghi = (frame[column].to_numpy(float) for column in ("year", "month", "ghi_mj"))
                days = frame["days"].to_numpy(float) if "days" in frame else np.full(len(frame), np.nan)
                months = Rows({"year": year, "month": month, "ghi_complete_mj": ghi})
                gappy = days < MONTH_DAYS[month.astype(int) - 1] - MAX_MISSING_IN_A_ROW
                found[name].append(months.pick(~np.isnan(year + ghi) & ~gappy))
        return max(map(stack, found.values()), key=len)


def best_of(frames: list[pd.DataFrame], dataset: str, key: list[str]) -> pd.DataFrame:
    """One row for each time of a dataset, from the file that wins it. Dated rows outrank long-term means."""
    own = [frame for frame in frames if frame.dataset.iloc[0] == dataset]
    if not own:
        return pd.DataFrame()
    rows = pd.concat(own, ignore_index=True).dropna(subset="ghi_mj").drop_duplicates(key, keep="last")
    dated = rows[rows.year.notna()]
    return (dated if dated.month.nunique() >= rows.month.nunique() else rows[rows.year.isna()]).sort_values(key)
