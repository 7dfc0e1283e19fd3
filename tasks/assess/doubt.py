"""How far a station's long-term level can be trusted, from its days and its sensor's monthly factors."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sunledger.models.arrays import Array, ratio
from sunledger.models.data.record import calendar
from sunledger.models.statistics.resource import Doubt, level_interval
from sunledger.tasks.store.tables import codes

LEVEL_FLAGS = ("break", "whole_record")  # these doubt the sensor's level; the other flags doubt single days
MAX_MISSING_DAYS = 31  # the interval of a year with more is about its unknown weather, and not about the level


def level_doubt(daily: pa.Table, levels: pa.Table | None, annual: pa.Table | None = None) -> Doubt:
    """From one station's rows of `daily`, `sensor_levels` and `annual`. With no levels there is no interval."""
    if not len(daily):
        return Doubt()
    value = daily["ghi_mj"].to_numpy()
    origins = codes(daily["origin"], ("observed", "adjusted"))
    observed, adjusted = origins == 0, origins == 1
    suspect = observed & (codes(daily["qc"], ["suspect"]) == 0) & _flagged(daily["qc_flags"])
    total = np.nansum(value)
    adjusted_share, suspect_share = (
        min(float(ratio(np.nansum(value[days]), total)), 1.0) for days in (adjusted, suspect)
    )
    if levels is None or not len(levels):
        return Doubt(adjusted_share, suspect_share)

    reading = np.where(observed | adjusted, daily["ghi_observed_mj"].to_numpy(), np.nan)
    factor_low, factor_high = _daily_factors(daily, levels)
    low = np.where(adjusted, daily["ghi_low_mj"].to_numpy(), ratio(reading, factor_high))
    high = np.where(adjusted, daily["ghi_high_mj"].to_numpy(), ratio(reading, factor_low))
    least, most = level_interval(value, low, high)
    if annual is not None:  # the years' own intervals know the fills too
        of_years = _interval_of_years(annual)
        least, most = float(np.fmin(least, of_years[0])), float(np.fmax(most, of_years[1]))
    return Doubt(adjusted_share, suspect_share, least, most)


def _interval_of_years(annual: pa.Table) -> tuple[float, float]:
    whole = annual["days_missing"].to_numpy() <= MAX_MISSING_DAYS
    return level_interval(*(annual[name].to_numpy()[whole] for name in ("ghi_mj", "ghi_low_mj", "ghi_high_mj")))


def _flagged(column: pa.ChunkedArray) -> Array:
    flags = column.combine_chunks()
    is_level = pc.is_in(pc.list_flatten(flags), pa.array(LEVEL_FLAGS))
    flagged = np.zeros(len(flags), bool)
    flagged[pc.list_parent_indices(flags).filter(is_level).to_numpy()] = True
    return flagged


def _daily_factors(daily: pa.Table, levels: pa.Table) -> list[Array]:
    """The two ends of each day's month's factor; NaN in a month that has none."""
    days = calendar(daily["date"][0].value, len(daily))
    first = daily["date"][0].as_py()
    period = (levels["year"].to_numpy() - first.year) * 12 + levels["month"].to_numpy() - first.month
    ends = np.full((2, days.period[-1] + 1), np.nan)
    ends[:, period] = [levels[name].to_numpy() for name in ("factor_low", "factor_high")]
    return [end[days.period] for end in ends]
