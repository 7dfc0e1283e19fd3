"""Cells: splitting lines, and reading dates and times of day."""

import numpy as np
import pyarrow as pa
import pytest

from sunledger.tasks.read.cells.clocks import read_clock
from sunledger.tasks.read.cells.dates import read_stamps
from sunledger.tasks.read.cells.grid import from_lines


@pytest.mark.parametrize(
    ("cell", "date", "seconds", "offset", "ends_interval"),
    [
        ("2022-01-01T00:00:00.0/2022-01-01T01:00:00.0", "2022-01-01", 3600, None, True),
        ("2022-01-01T00:00Z/2022-01-02T00:00Z", "2022-01-02", 0, 0, True),
        ("2022-01-01T09:00+03:00/2022-01-01T09:10", "2022-01-01", 33000, 10800, True),
        ("20160101:0010", "2016-01-01", 600, None, False),
        ("2023010113:00", "2023-01-01", 46800, None, False),
    ],
)
def test_stamps(cell, date, seconds, offset, ends_interval):
    stamps = read_stamps(pa.array([cell]))
    assert (str(stamps.dates[0]), stamps.seconds[0], stamps.ends_interval) == (date, seconds, ends_interval)
    assert (None if stamps.offset is None else stamps.offset[0]) == offset


@pytest.mark.parametrize("cell", ["2022-01-01T00:00/2022-02-01T00:00", "2022-01-02T00:00/2022-01-01T00:00"])
def test_an_interval_of_a_month_or_one_that_runs_backwards_is_no_stamp(cell):
    assert np.isnat(read_stamps(pa.array([cell])).dates[0])


@pytest.mark.parametrize(
    ("cells", "hours", "offset"),
    [
        (["1:00:00", "23:00:00", "1 day, 0:00:00"], [1, 23, 24], None),
        (["0 days 01:00:00", "0 days 23:00:00", "1 days 00:00:00"], [1, 23, 24], None),
        (["0000 UTC", "0030 UTC", "1300 UTC"], [0, 0.5, 13], [0, 0, 0]),
    ],
)
def test_times_of_day(cells, hours, offset):
    seconds, ahead = read_clock(pa.array(cells))
    assert (seconds / 3600).tolist() == hours
    assert (None if ahead is None else ahead.tolist()) == offset


def test_a_mistyped_time_is_not_midnight():
    seconds, _ = read_clock(pa.array(["09:00", "1O:00", "11:0O", "12:00", "13:00"]))
    np.testing.assert_equal(seconds / 3600, [9, np.nan, np.nan, 12, 13])


def test_quoted_padded_and_broken_lines_together():
    lines = ['"a,b", é ,"1"', 'x,"say ""so""",2', 'y,"two', 'lines",3', '5" gauge,4', "7,8", ""]
    grid = from_lines(pa.array(lines), ",")
    rows = [["a,b", "é", "1"], ["x", 'say "so"', "2"], ["y", "two lines", "3"], ['5" gauge', "4"], ["7", "8"], [""]]
    assert [grid.row(n) for n in range(len(grid))] == rows
    assert grid.lines.tolist() == [1, 2, 3, 5, 6, 7]
