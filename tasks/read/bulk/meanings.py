"""What each day, time of day and word in a table means, learnt from the rows that the ordinary readers read."""

import numpy as np

from sunledger.models.arrays import Array
from sunledger.models.data.parsed import Parsed
from sunledger.tasks.read.bulk.scan import Scan
from sunledger.tasks.read.limits import MAX_PROBLEMS

_ROUNDS = 50  # of learning days from times and times from days; a regular logger needs two


class Meanings:
    """A row's instant is its day's plus its time of day's, each known up to one constant, which cancels."""

    def __init__(self, scan: Scan, excerpt: Parsed) -> None:
        self.scan, first = scan, excerpt.series[0]
        self.rows = first.line.astype(int) - 1
        self.troubled = np.array([problem.source_line - 1 for problem in excerpt.problems if problem.source_line], int)
        self.instants = first.time.astype("M8[s]").astype(np.int64)
        self.values = [series.value for series in excerpt.series]
        keyed = (scan.days.of_row[self.rows] > 0) & (scan.clocks.of_row[self.rows] > 0)
        self.day_s, self.clock_s = self._solve(self.rows[keyed], self.instants[keyed])

        # Past MAX_PROBLEMS, a word that was not complained of may only have been counted.
        quiet = keyed & ~np.isin(self.rows, self.troubled) & (len(self.troubled) < MAX_PROBLEMS)
        self.word_values, self.word_known = [], []
        for words, value in zip(scan.words, self.values, strict=True):
            meaning, known = np.full(len(words), np.nan), np.arange(len(words)) == 0
            seen = words.of_row[self.rows[quiet]]
            meaning[seen], known[seen] = value[quiet], True
            self.word_values.append(meaning)
            self.word_known.append(known)

    def _solve(self, rows: Array, instants: Array) -> tuple[Array, Array]:
        day, clock = self.scan.days.of_row[rows], self.scan.clocks.of_row[rows]
        day_s, clock_s = np.full(len(self.scan.days), np.nan), np.full(len(self.scan.clocks), np.nan)
        clock_s[np.bincount(clock, minlength=1).argmax()] = 0
        for _ in range(_ROUNDS):
            new_days = np.isnan(day_s[day]) & ~np.isnan(clock_s[clock])
            day_s[day[new_days]] = (instants - clock_s[clock])[new_days]
            new_clocks = np.isnan(clock_s[clock]) & ~np.isnan(day_s[day])
            clock_s[clock[new_clocks]] = (instants - day_s[day])[new_clocks]
            if not new_clocks.any():
                break
        return day_s, clock_s

    def unknown(self) -> Array:
        """Which rows hold a text that was never read without trouble."""
        scan = self.scan
        unknown = np.isnan(self.day_s)[scan.days.of_row] | np.isnan(self.clock_s)[scan.clocks.of_row]
        for words, known in zip(scan.words, self.word_known, strict=True):
            unknown |= ~known[words.of_row]
        return np.asarray(unknown)

    def columns(self, sampled: Array, odd: Array) -> tuple[Array, Array, list[Array]] | None:
        """Every row's position, instant and values; or None if a sampled row was read otherwise than foretold."""
        scan, tested = self.scan, ~odd[self.rows]
        if tested.sum() != (sampled & ~odd).sum() or not odd[self.troubled].all():
            return None
        instants = np.nan_to_num(self.day_s).astype(np.int64)[scan.days.of_row]
        instants += np.nan_to_num(self.clock_s).astype(np.int32)[scan.clocks.of_row]
        for numbers, words, meaning in zip(scan.numbers, scan.words, self.word_values, strict=True):
            wordy = np.flatnonzero(words.of_row)
            numbers[wordy] = meaning[words.of_row[wordy]]
        for foretold, read in zip([instants, *scan.numbers], [self.instants, *self.values], strict=True):
            if not np.array_equal(foretold[self.rows[tested]], read[tested], equal_nan=True):
                return None
            foretold[self.rows] = read
        kept = ~odd
        kept[self.rows] = True
        for n, numbers in enumerate(scan.numbers):  # one at a time, so that memory holds one spare column
            scan.numbers[n] = numbers[kept]
        return np.flatnonzero(kept).astype(np.int32), instants[kept].view("M8[s]"), scan.numbers
