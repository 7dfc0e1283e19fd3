"""Whether a table's rows are days or samples, and on which clock. What the evidence does not settle is refused."""

import re
from dataclasses import dataclass
from typing import Literal

import numpy as np

from sunledger.models.arrays import Array, first_of_each, rises
from sunledger.models.data import units
from sunledger.models.data.parsed import Series
from sunledger.tasks.read.cells.dates import Stamps
from sunledger.tasks.read.cells.grid import WORKBOOK
from sunledger.tasks.read.cells.zones import stated_zone
from sunledger.tasks.read.table.block import Block

HOUR = 3600
LONGEST_SAMPLE_S, SHORTEST_DAY_S = 3 * HOUR, 20 * HOUR
BRIGHTEST_WM2 = 2000  # no interval's mean comes near this
BRIGHTEST_HOUR_MJ = 5  # an hour of the solar constant
DARK_MJ = 0.5  # a midnight sample, were it to last all day, gives less
CROWDED_DAYS = 5  # fewer days than this with two values each are conflicts, which `readings` keeps
FALLING_SHARE = 0.25  # the sun's strength falls in about half of its changes, and a running total once a day
EASTERN_MIDNIGHTS_H = range(13, 24)  # in UTC
MAX_DAILY_REPEATS = 2
MIN_SPARSE_STEPS, SHORTEST_PERIOD_DAYS = 5, 5
MANY_A_DAY = 4  # different values on one date; copies of a daily record do not disagree so often
_DAILY = re.compile(r"dai?ly|\bday|24 ?h|journal|diari|ghi_mj")
_PER_DAY = re.compile(r"(/|per ) ?(day|d|dia|jour)\b|\b(day|d) ?\^?[-−]1")

Label = Literal["start", "middle", "end"]


@dataclass
class Timing:
    """What a table says of its own clock, and the judgement of each series by it."""

    block: Block
    stamps: Stamps
    label: Label | None
    zone: float | None  # hours ahead of UTC

    def settle(self, series: Series, rows: Array, at: Array, heading: str) -> None:
        """Make a series of dates into one of days or of instants. `at` are its places among the stamps."""
        self._refuse_untimed(series, rows)
        if self.stamps.seconds is None:
            self._refuse_crowded(series, rows)
            self._refuse_sparse(series, rows)
            return
        instants = series.time.astype("M8[s]") + self.stamps.seconds[at].astype("m8[s]")
        if minutes := self.block.source.interval_minutes:
            series.interval_s = 60 * minutes
            self._as_samples(series, instants)
            return
        steps = np.diff(instants).astype(int)
        steps = steps if (steps > 0).all() else np.diff(np.unique(instants)).astype(int)
        is_regular = len(steps) and np.count_nonzero(steps == steps.min()) > len(steps) / 2  # spares the median
        step = float(steps.min() if is_regular else np.median(steps)) if len(steps) else None
        if step is None and not self._is_a_day(series, instants, heading):
            self._as_samples(series, instants)
        elif step is None or step >= SHORTEST_DAY_S:
            self._refuse_snapshots(series, rows, instants, heading)
            series.time = self._days(instants, rows)
            self._refuse_crowded(series, rows)
            self._refuse_sparse(series, rows)
        elif _repeats_daily(series):
            fault = f'column "{heading}" repeats one value in all rows of a day.'
            self.block.note(f"{fault} It is read as that day's own, once.", rows[0])
        elif step > LONGEST_SAMPLE_S:
            fault = "the rows are neither daily nor at most three hours apart."
            raise self.block.refusal(f"{fault} Give daily totals.", rows[0])
        else:
            self._as_samples(series, instants)
            self._mention_daily_rows(instants, rows)
            if series.unit in units.ENERGY and _PER_DAY.search(units.fold(heading)) and not series.running_total:
                self._as_daily_rate(series, rows, step, heading)

    def _mention_daily_rows(self, instants: Array, rows: Array) -> None:
        """A logger that is given a new program may go on in the same file with a row for each day."""
        a_day_on = np.diff(instants) == np.timedelta64(units.DAY_SECONDS, "s")
        if len(daily := np.flatnonzero(a_day_on[:-1] & a_day_on[1:])):
            fault = "the interval changes here to a whole day, and such rows give no totals among shorter ones."
            self.block.note(f"{fault} Give the daily rows a file of their own.", rows[daily[0] + 1])

    def _refuse_untimed(self, series: Series, rows: Array) -> None:
        """A provider's rows come once for each time, or twice where downloads overlap."""
        profile, seconds = self.block.description.format, self.stamps.seconds
        untimed = profile and (seconds is None or not seconds.any()) and not rises(series.time)
        if profile and untimed and len(rows) > MAX_DAILY_REPEATS * len(np.unique(series.time)):
            fault = f"it has many rows to a day with no time to tell them apart, unlike the format {profile.name}."
            raise self.block.refusal(f"{fault} Download it again, or read it as any table.", rows[0], format="table")

    def _as_samples(self, series: Series, instants: Array) -> None:
        profile = self.block.description.profile
        if profile and (earlier := profile.earlier_clock) and self.zone is not None and self.zone == profile.utc_offset:
            ahead = np.timedelta64(round((earlier.utc_offset - self.zone) * HOUR), "s")
            instants = np.where(instants < np.datetime64(earlier.before), instants - ahead, instants)
        series.time, series.interval_label, series.utc_offset = instants, self.label, self.zone

    def _days(self, instants: Array, rows: Array) -> Array:
        hour = _usual_hour(instants)
        if self.stamps.unix and hour and self.block.source.utc_offset is None:
            fault = "the days are given in seconds since 1970. Say how far the local clock is ahead of UTC."
            raise self.block.refusal(fault, rows[0], utc_offset="HOURS")
        if self.zone == 0 and self.label is None and hour in EASTERN_MIDNIGHTS_H:
            fault = f"daily rows stamped {hour:.0f}:00 UTC are read as the dates written."
            remedy = "If that is the local midnight before each day, write the local dates instead."
            self.block.note(f"{fault} {remedy}", rows[0])
        # A day's total that ends at its stamp belongs to the day that held most of its daylight.
        return (instants - 12 * HOUR * (self.label == "end")).astype("M8[D]")

    def _says_daily(self, heading: str) -> bool:
        return any(_DAILY.search(units.fold(text)) for text in (heading, *self.block.titles))

    def _is_a_day(self, series: Series, instants: Array, heading: str) -> bool:
        """Whether a lone row is a whole day. If not, it is a sample, which other files may complete."""
        if self.block.description.format:
            return False
        midnight = bool((instants == instants.astype("M8[D]")).all())
        if self._says_daily(heading) or (midnight and not self.block.is_toa5):
            return True
        if series.variable not in units.COMPONENTS:
            return not self.block.is_toa5 and series.variable not in ("temperature", *units.SHARES)
        mj = np.nanmax(units.to_standard(series.value * series.scale, series.unit), initial=0)
        return bool(mj > DARK_MJ if midnight else series.unit in units.ENERGY and mj > BRIGHTEST_HOUR_MJ)

    def _refuse_snapshots(self, series: Series, rows: Array, instants: Array, heading: str) -> None:
        """One irradiance a day, stamped in daylight, may be the day's mean or the reading of that moment."""
        hour = _usual_hour(instants)
        averaged = self._says_daily(heading) or re.search(r"mean|avg|average", heading, re.IGNORECASE)
        settled = averaged or self.block.source.interval_label or self.block.description.format or self.stamps.unix
        if series.variable == "ghi" and series.unit in units.POWER and 3 < hour < 21 and not settled:
            fault = f'column "{heading}" has one irradiance a day, stamped in daylight, and one sample is not a day.'
            which = "If each is the mean of its whole date, say so."
            raise self.block.refusal(f"{fault} {which}", rows[0], interval_label="middle")

    def _refuse_sparse(self, series: Series, rows: Array) -> None:
        """A row for each week, dekad or month holds that period's mean or total, and not its first day's."""
        if series.variable not in units.RADIATION or self.block.source.interval_label:
            return
        steps = np.abs(np.diff(series.time).astype(int))
        if len(steps) < MIN_SPARSE_STEPS or steps.min() < SHORTEST_PERIOD_DAYS:
            return
        if np.mean(np.abs(steps / (usual := np.median(steps)) - 1) < 0.25) >= 0.8:
            fault = f"its rows are about {usual:.0f} days apart, so each seems to be a period's mean or total."
            which = "Give daily values. If each is the value of its own date alone, say so."
            raise self.block.refusal(f"{fault} {which}", rows[0], interval_label="middle")

    def _refuse_crowded(self, series: Series, rows: Array) -> None:
        """Many differing rows to a day are never daily totals."""
        if rises(series.time):
            return
        days, counts = _values_a_day(series)
        crowded = np.median(counts) if len(counts) else 0
        if crowded >= 3 or (crowded >= 2 and len(counts) >= CROWDED_DAYS):
            where = "COLUMN" if self.block.header.height else {"position": "NUMBER"}
            fault = "most dates have several rows that differ, so these are not daily totals."
            which = "Name the column with the time of day or, as `station`, the one that tells stations apart."
            raise self.block.refusal(f"{fault} {which}", rows[0], columns={"time": where})
        samples = np.isin(series.time, days[counts >= MANY_A_DAY])
        if samples.any():
            fault = f"{series.time[samples][0]} has many rows that differ, among rows that are whole days."
            remedy = "Such dates are left out. Give rows of a shorter interval a file of their own, with their times."
            self.block.note(f"{fault} {remedy}", rows[samples][0], "error")
            series.value = np.where(samples, np.nan, series.value)

    def _as_daily_rate(self, series: Series, rows: Array, step: float, heading: str) -> None:
        """Ly/day in hourly rows is a mean irradiance, if the values are too great to be each interval's own."""
        present = series.value[~np.isnan(series.value)]
        changes = np.diff(present)
        if (changes < 0).sum() <= FALLING_SHARE * np.count_nonzero(changes):
            return  # the day's total so far
        joules = series.scale * units.ENERGY[series.unit] * 1e6
        if np.quantile(present, 0.99) * joules / step > BRIGHTEST_WM2:
            series.unit, series.scale = "W/m2", joules / units.DAY_SECONDS
        else:
            fault = f'column "{heading}" is headed per day, but its values suit the total of each row\'s interval.'
            self.block.note(f"{fault} They are summed as such; check the unit.", rows[0])


def timing_of(block: Block, stamps: Stamps, used: dict[str, int]) -> Timing:
    """Settle the clock and the end of the interval that a stamp marks: from `sources`, then cells, then headings."""
    header, source = block.header, block.source
    clocked = [index for key, index in used.items() if key in ("date", "time", "hour")]
    heading = units.fold(
        " ".join(text for i in reversed(clocked) for text in (header.names[i], *header.units[i : i + 1]))
    )
    words = set(re.findall(r"[a-z]+", heading))
    starts, ends = words & {"start", "starting", "begin", "beginning"}, words & {"end", "ending"} or block.is_toa5
    profile, timed = block.description.profile, bool(block.description.format and block.description.format.sub_daily)
    headed: Label | None = "end" if stamps.ends_interval else "start" if starts else "end" if ends else None
    headed = headed or ("middle" if "middle" in words else None)
    label = source.interval_label or (profile.interval_label if profile else None) or headed

    # A workbook does not tell a date from its midnight.
    hidden_midnight = block.grid.delimiter == WORKBOOK and "date" in used and source.interval_label == "end"
    if stamps.seconds is None and (timed or (not block.description.format and (block.is_toa5 or hidden_midnight))):
        stamps.seconds = np.zeros(len(stamps.dates))
        if not block.is_toa5 and not timed:
            block.note("`interval_label: end` gives each value to the day before its date.")
    if stamps.offset is not None and stamps.seconds is not None:
        return Timing(block, stamps, label, _to_one_clock(block, stamps))
    titled = (
        re.search(r"\btime(?: ?zone|s|stamps)?\b(?: are| is)?(?: in)?\W+(.*)", units.fold(t)) for t in block.titles
    )
    zones = (stated_zone(text) for text in (heading, *(found[1][:12] for found in titled if found)))
    zone = next((zone for zone in (profile.utc_offset if profile else None, *zones) if zone is not None), None)
    return Timing(block, stamps, label, zone if source.utc_offset is None else source.utc_offset)


def _to_one_clock(block: Block, stamps: Stamps) -> float:
    """Move stamps in summer time to standard time, or all to the configured clock, and give that zone."""
    assert stamps.offset is not None and stamps.seconds is not None
    configured, standard = block.source.utc_offset, float(np.nanmin(stamps.offset))
    if configured is not None and not stamps.unix and configured * HOUR not in stamps.offset:
        fault = f"the stamps say UTC{standard / HOUR:+g}, but are read as UTC{configured:+g}, as `utc_offset` says."
        block.note(f"{fault} Remove that setting if the stamps are right.")
        return configured
    target = standard if configured is None else configured * HOUR
    own = np.nan_to_num(stamps.offset, nan=np.nanmedian(stamps.offset))
    sub_daily = len(np.unique(stamps.seconds)) > 2  # a day's row keeps its date, whatever the season
    if sub_daily or stamps.unix:
        stamps.seconds = stamps.seconds - own + target
    return target / HOUR


def _usual_hour(instants: Array) -> float:
    return float(np.median((instants - instants.astype("M8[D]")).astype(int))) / HOUR if len(instants) else 0.0


def _values_a_day(series: Series) -> tuple[Array, Array]:
    """The dates, and how many different values each has."""
    present = ~np.isnan(series.value)
    order = np.lexsort((series.value[present], series.time[present]))
    time, value = series.time[present][order], series.value[present][order]
    return np.unique(time[first_of_each(time) | first_of_each(value)], return_counts=True)


def _repeats_daily(series: Series) -> bool:
    """Whether every row of a date gives the same total, and other dates another."""
    present = ~np.isnan(series.value)
    changes, same_day = np.diff(series.value[present]) != 0, np.diff(series.time[present]).astype(int) == 0
    steady = same_day.sum() >= (~same_day).sum() and not (changes & same_day).any()
    return bool(steady and changes.sum() > 1 and series.unit not in units.POWER and series.variable != "temperature")
