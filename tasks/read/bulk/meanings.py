"""What each day, time of day and word in a table means, learnt from the rows that the ordinary readers read."""

import numpy as np

from sunledger.models.arrays import Array
from sunledger.models.data.parsed import Parsed
from sunledger.tasks.read.bulk.scan import BLOCK_ROWS, Scan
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

    def agrees(self, sampled: Array, odd: Array) -> bool:
        """Whether every ordinary row of the excerpt was read, without trouble, just as these meanings foretell."""
        tested = ~odd[self.rows]
        if tested.sum() != (sampled & ~odd).sum() or not odd[self.troubled].all():
            return False
        pairs = zip(self._foretold(self.rows[tested]), [self.instants, *self.values], strict=True)
        return all(np.array_equal(foretold, read[tested], equal_nan=True) for foretold, read in pairs)

    def _foretold(self, rows: Array) -> list[Array]:
        """The instants of these rows, then their values."""
        scan = self.scan
        columns = [self.day_s[scan.days.of_row[rows]] + self.clock_s[scan.clocks.of_row[rows]]]
        for numbers, words, meaning in zip(scan.numbers, scan.words, self.word_values, strict=True):
            word = words.of_row[rows]
            columns.append(np.where(word > 0, meaning[word], numbers[rows]))
        return columns

    def columns(self, odd: Array) -> tuple[Array, Array, list[Array]]:
        """Every row's line, instant and values. To spare memory they are written over the scan, which is then spent."""
        kept = ~odd
        kept[self.rows] = True
        lines, instants, count = self.scan.days.of_row, np.empty(len(kept), np.int64), 0
        for first in range(0, len(kept), BLOCK_ROWS):
            rows = first + np.flatnonzero(kept[first : first + BLOCK_ROWS])
            read = slice(*np.searchsorted(self.rows, [first, first + BLOCK_ROWS]))
            places, written = np.searchsorted(rows, self.rows[read]), slice(count, count + len(rows))
            for column, foretold, known in zip(
                [instants, *self.scan.numbers], self._foretold(rows), [self.instants, *self.values], strict=True
            ):
                foretold[places] = known[read]
                column[written] = foretold
            lines[written], count = rows + 1, written.stop
        return lines[:count], instants[:count].view("M8[s]"), [numbers[:count] for numbers in self.scan.numbers]
