"""A station's year of Climsoft rows, as tables that a run reads unaided.

The days are in one table. A second claim to a day goes in a table whose name sorts earlier, so it loses and stays in
`readings`. Samples have tables of their own.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from sunledger.models.arrays import Array, first_of_each
from sunledger.models.data import units
from sunledger.tasks.pull.databases.delivery import Delivery, path_part
from sunledger.tasks.pull.databases.elements import Element
from sunledger.tasks.read.table.intervals import LONGEST_SAMPLE_S
from sunledger.tasks.read.vocabulary import STANDARD

FLAGS = ("good", "trace", "cumulative", "estimated", "generated", "dubious", "missing", "failed", "bad")
TRACE, CUMULATIVE = FLAGS.index("trace"), FLAGS.index("cumulative")
_WRITTEN = np.array([{"good": "", "dubious": "bad (dubious)"}.get(word, word) for word in FLAGS], object)
# `minutes` is a sample's length, 0 if that is not stated, or a whole day. Of one instant, the highest `status` holds.
ROW = np.dtype(
    [
        *(("element", "i4"), ("time", "M8[s]"), ("value", "f8"), ("flag", "i1")),
        *(("period", "f4"), ("minutes", "i2"), ("status", "i2")),
    ]
)
SAMPLES_A_DAY = 4  # with so many stamps a day, an element is not daily, whatever the list says
_EXTREMES = {"tmax": -1, "rh_max": -1, "tmin": 1, "rh_min": 1}  # the sign that sorts the day's own value first

Column = tuple[Element, Array]


def sheets(
    rows: Array, elements: Sequence[Element], station: str, zone: float | None, delivery: Delivery
) -> Iterator[tuple[str, pd.DataFrame]]:
    """Each table, with what its file's name has after the year. `zone` is that of the stamps, if they had one."""
    daily: defaultdict[str, list[Column]] = defaultdict(list)
    sampled: defaultdict[tuple[str, int], list[Column]] = defaultdict(list)
    for element in elements:
        if not len(own := _current(rows[rows["element"] == element.id], element)):
            continue
        shown = f"{element.code} at {station}"
        if element.mislabelled and np.mean(own["value"] > 24) > 0.25:
            remedy = "Give its `unit` under the entry's `elements`."
            delivery.remark("years of sunshine that are too great for hours are left out: {}. " + remedy, shown)
            continue
        is_daily = own["minutes"] == units.DAY_MINUTES
        if element.variable not in _EXTREMES:
            crowded = np.zeros(len(own), bool)
            crowded[is_daily] = _stamps_that_day(own["time"][is_daily]) >= SAMPLES_A_DAY
            own["minutes"][crowded], is_daily = 0, is_daily & ~crowded
        slot = "ghi" if element.variable in units.RADIATION else element.variable
        daily[slot] += [(element, claim) for claim in _claims(own[is_daily], element.variable)]
        for minutes in np.unique(own["minutes"][~is_daily]):
            if len(samples := _samples(own[own["minutes"] == minutes], shown, delivery)) > 1:
                sampled[element.variable, int(minutes)].append((element, samples))

    for rank in range(max(map(len, daily.values()), default=0)):
        columns = [claims[rank] for claims in daily.values() if rank < len(claims)]
        if any(map(_is_of_use, columns)):  # a run refuses a file that gives it nothing
            yield f"-other{rank}" * bool(rank), _table(columns, station, None, is_daily=True)
    together: defaultdict[str, list[Column]] = defaultdict(list)  # global and diffuse are checked against each other
    for (variable, length), found in sampled.items():
        for rank, column in enumerate(found):
            name = "radiation" if variable in units.COMPONENTS and not rank else path_part(column[0].code)
            together[f"-{name}-{f'{length}min' if length else 'hourly'}"].append(column)
    for name, columns in together.items():
        if any(_observed(rows).any() for _, rows in columns):
            yield name, _table(columns, station, zone, is_daily=False)


def _current(rows: Array, element: Element) -> Array:
    """Without the rows that a higher status overwrites. The order depends on the rows alone, best first."""
    rows["value"] *= element.scale
    if element.variable == "precip":
        rows["value"][(rows["flag"] == TRACE) & np.isnan(rows["value"])] = 0
    keys = (-rows["value"], rows["period"], rows["flag"], -rows["status"], rows["time"], rows["minutes"])
    rows = rows[np.lexsort(keys)]
    starts = first_of_each(rows["time"]) | first_of_each(rows["minutes"]) if len(rows) else np.zeros(0, bool)
    rows = rows[rows["status"] == rows["status"][starts][np.cumsum(starts) - 1]]
    return np.asarray(rows[np.isfinite(rows["value"])])


def _stamps_that_day(times: Array) -> Array:
    days, counts = np.unique(np.unique(times).astype("M8[D]"), return_counts=True)
    return np.asarray(counts[np.searchsorted(days, times.astype("M8[D]"))])


def _claims(rows: Array, variable: str) -> Iterator[Array]:
    """A row for each day, and then for each day that has another observation. Of two Tmax, the day's is the higher."""
    rows["time"] = rows["time"].astype("M8[D]")
    preference = _EXTREMES[variable] * rows["value"] if variable in _EXTREMES else -rows["status"]
    rows = rows[np.lexsort((preference, ~_observed(rows), rows["time"]))]
    while len(rows):
        best = first_of_each(rows["time"])
        yield rows[best]
        differs = rows["value"] != rows["value"][best][np.cumsum(best) - 1]
        rows = rows[differs & _observed(rows) & (variable not in _EXTREMES)]


def _samples(rows: Array, shown: str, delivery: Delivery) -> Array:
    """A row for each instant, unless they are too few to make up days."""
    repeated = ~first_of_each(rows["time"])
    if (repeated & first_of_each(rows["value"]) & _observed(rows)).any():
        delivery.remark("of samples that share a time and a status, the greater is taken: {}. Check them.", shown)
    rows = rows[~repeated]
    step = np.median(np.diff(rows["time"]).astype(int)) if len(rows) > 1 else 0
    if step > LONGEST_SAMPLE_S or (rows["minutes"][0] and step > 60 * int(rows["minutes"][0])):
        remedy = "If they are days' values in Climsoft 4, give them `interval: daily` under the entry's `elements`."
        delivery.remark("years whose samples are too far apart to make up days are left out: {}. " + remedy, shown)
        return rows[:0]
    periods, counts = np.unique(rows["period"], return_counts=True)
    rows["period"] /= periods[counts.argmax()]
    return np.asarray(rows)


def _observed(rows: Array) -> Array:
    return np.asarray((rows["flag"] <= TRACE) & (rows["period"] == 1))


def _is_of_use(column: Column) -> bool:
    element, rows = column
    is_total = (element.variable in units.RADIATION) & (rows["flag"] <= CUMULATIVE) & (rows["period"] > 1)
    return bool((_observed(rows) | is_total).any())


def _table(columns: list[Column], station: str, zone: float | None, is_daily: bool) -> pd.DataFrame:
    """Daily radiation keeps its flag and period, by which a total is shared. Others' doubtful values are remarks."""
    times = np.unique(np.concatenate([rows["time"] for _, rows in columns]))
    stamps = np.datetime_as_string(times, "D" if is_daily else "s").astype(object)
    if zone is not None:
        stamps += f"{'-' if zone < 0 else '+'}{int(abs(zone)):02}:{round(abs(zone) % 1 * 60):02}"
    table: dict[str, str | Array] = {"station": station, "date": stamps}
    remarks = np.full(len(times), "", object)

    def spread(rows: Array, cells: Array) -> Array:
        column = np.full(len(times), "", object)
        column[np.searchsorted(times, rows["time"])] = cells
        return column

    for element, rows in sorted(columns, key=lambda column: column[0].variable not in units.RADIATION):
        is_standard = element.unit == units.UNITS_OF[element.variable][0] and is_daily
        heading = (is_standard and STANDARD.get(element.variable)) or f"{element.variable} ({element.unit})"
        if is_daily and element.variable in units.RADIATION:
            table[heading] = spread(rows, _figures(rows["value"]))
            table["flag"] = spread(rows, _WRITTEN[rows["flag"]])
            table["period_days"] = spread(rows, np.where(rows["period"] == 1, "", _figures(rows["period"])))
            continue
        kept, left = rows[_observed(rows)], rows[~_observed(rows)]
        table[heading] = spread(kept, _figures(kept["value"]))
        reason = _WRITTEN[np.where(left["flag"] <= TRACE, CUMULATIVE, left["flag"])]
        remarks += spread(left, f"[left out: {element.variable} " + _figures(left["value"]) + " " + reason + "]")
    return pd.DataFrame(table | {"remarks": remarks})


def _figures(values: Array) -> Array:
    distinct, at = np.unique(values, return_inverse=True)
    return np.asarray(np.array([f"{value:.12g}" for value in distinct], object)[at])
