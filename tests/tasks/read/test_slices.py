"""Large tables: read in slices, they give exactly what they give when read whole."""

import gzip
import tracemalloc

import numpy as np
import pandas as pd
import pytest

from sunledger.models.config import Source
from sunledger.models.errors import RefusedError
from sunledger.tasks.read import limits, parse, readers, slices

STAMPS = pd.date_range("2001-03-01 00:10", periods=12_000, freq="10min")
WATTS = np.round(np.clip(np.sin(np.arange(len(STAMPS)) % 144 / 23 - 1.57), 0, 1) * np.linspace(500, 1100, 12_000), 1)
HEADINGS = "Global radiation (W/m2),Air temperature (degC)"
TOA5 = '"TOA5","CR1000"\n"TIMESTAMP","RECORD","SlrW_Avg","AirTC_Avg"\n"TS","RN","W/m²","Deg C"\n"","","Avg","Avg"'
FORMS = {
    "iso": (f"timestamp,{HEADINGS}", "%Y-%m-%d %H:%M:%S"),
    "toa5": (TOA5, '"%Y-%m-%d %H:%M:%S",7'),
    "zoned": (f"timestamp,{HEADINGS}", "%Y-%m-%dT%H:%M+03:00"),
    "american": (f"timestamp,{HEADINGS}", "%-m/%-d/%Y %-I:%M %p"),
    "apart": (f"station,date,time,{HEADINGS}", "Thika,%d/%m/%Y,%H:%M"),
    "parts": (f"year,month,day,hour,minute,{HEADINGS}", "%Y,%m,%d,%H,%M"),
}
SMALL = {"LEAST_BYTES": 0, "SLICE_BYTES": 2**16, "LEAST_SLICE_ROWS": 2500}
SLIPS = (
    lambda row: row.rsplit(",", 2)[0] + ",1O.4,20",
    lambda row: row.rsplit(",", 2)[0] + ',"NAN",-9999',
    lambda row: row.rsplit(",", 2)[0] + ",, 7.5 ",
    lambda row: row.rsplit(",", 2)[0] + ",7999,-1",
    lambda row: row.rsplit(",", 2)[0] + ',"1,020.5",2e1',
    lambda row: row.rsplit(",", 1)[0],
    lambda row: row + ",5",
    lambda row: row + '"',
    lambda row: row.replace("2001", "1801", 1),
    lambda row: row.replace("2001", "2011", 1),
    lambda row: row.replace("2001", "20x1", 1),
    lambda row: row[:9],
    lambda row: f"{row}\n{row}",
    lambda row: f"\n{row}",
    lambda row: f"# battery changed, 12.4 V\n{row}",
)


def table(form, seed=None):
    head, stamp = FORMS[form]
    rows = [f"{when},{watts},{15 + watts // 50}" for when, watts in zip(STAMPS.strftime(stamp), WATTS, strict=True)]
    if seed is not None:
        places = np.random.default_rng(seed).choice(len(rows), 3 * len(SLIPS), replace=False)
        for at, slip in zip(places, SLIPS * 3, strict=True):
            rows[at] = slip(rows[at])
    return "\n".join([head, *rows, ""])


@pytest.fixture
def both_ways(monkeypatch):
    """Require the same result both ways, and give the greatest share of the file that was read at once."""

    def compare(text, **source):
        data, sizes, by_format = text.encode("cp1252"), [], readers._by_format
        slow = parse("a/x", data, Source(**source))
        for name, size in SMALL.items():
            monkeypatch.setattr(slices, name, size)
        monkeypatch.setattr(
            readers, "_by_format", lambda content: sizes.append(len(content.data)) or by_format(content)
        )
        fast = parse("a/x", data, Source(**source))
        assert slow.series or slow.references
        for one, other in zip(fast.series + fast.references, slow.series + slow.references, strict=True):
            np.testing.assert_equal(vars(one), vars(other))
        values = {"series": None, "references": None}
        assert vars(fast) | values == vars(slow) | values
        return max(sizes) / len(data)

    return compare


@pytest.mark.parametrize("form", FORMS)
def test_the_same_with_bad_rows(both_ways, form):
    assert both_ways(table(form, seed=1)) < 0.5


@pytest.mark.slow
@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("seed", [None, *range(2, 6)])
def test_the_same_wherever_the_bad_rows_fall(both_ways, form, seed):
    assert both_ways(table(form, seed)) < 0.5


def test_decimal_commas_windows_line_ends_and_a_listed_code(both_ways):
    text = table("iso").replace(",", ";").replace(".", ",").replace("\n", "\r\n")
    assert both_ways(text.rstrip(), missing=["16"]) < 0.5


def test_downloads_joined_with_their_headers(both_ways):
    assert both_ways(table("toa5") + table("toa5").replace("2001", "2002")) < 0.5


def test_more_bad_cells_than_are_listed(both_ways, monkeypatch):
    monkeypatch.setattr(limits, "MAX_PROBLEMS", 3000)
    assert both_ways(table("iso").replace(",0.0,", ",ERR,")) < 0.5


def test_a_count_of_one_slice_is_not_given_as_the_whole(monkeypatch):
    for name, size in SMALL.items():
        monkeypatch.setattr(slices, name, size)
    (note,) = parse("a/x", table("iso").replace(",20.0\n", ",999.9\n").encode(), Source()).problems
    assert "such cells" in note.message and "only a part" in note.message


def test_several_stations_of_which_one_has_few_rows(both_ways):
    head, *rows = table("apart").splitlines()
    names = ["Thika"] * 5000 + ["Embu"] * 30 + ["Nyeri"] * 6970
    rows = [row.replace("Thika", name) for row, name in zip(rows, names, strict=True)]
    assert both_ways("\n".join([head, *rows])) < 0.5


def test_a_profile_with_flags(both_ways):
    head = "STATIONS_ID;MESS_DATUM;  QN;DS_10;GS_10;SD_10;LS_10;eor\n"
    cells = zip(STAMPS.strftime("%Y%m%d%H%M"), np.where(np.arange(len(WATTS)) % 97, WATTS * 0.06, -999), strict=True)
    rows = (f"  183;{stamp};    3;   0.0;{joules:6.1f};   0.000;-999;eor\n" for stamp, joules in cells)
    assert both_ways(head + "".join(rows)) < 0.5


def test_a_model_stays_a_model(both_ways):
    assert both_ways("# ERA5 reanalysis\n# Latitude: -1.0, Longitude: 37.0\n" + table("iso")) < 0.5


def test_stamps_that_repeat_far_apart_are_judged_on_the_whole_file(both_ways):
    assert both_ways(table("iso") + table("iso").partition("\n")[2]) == 1


def test_a_date_written_once_above_its_rows(both_ways):
    head, *rows = table("apart").splitlines()
    both_ways("\n".join([head, *(row if row[17:22] == "00:00" else row[:6] + row[16:] for row in rows)]))


def test_a_lone_carriage_return_moves_no_line(both_ways):
    assert both_ways(table("iso").replace("\n2001-04-20 10:00", "\r2001-04-20 10:00")) == 1


def test_a_table_that_changes_its_columns_is_read_the_ordinary_way(both_ways):
    later = table("iso").replace(HEADINGS, "Air temperature (degC),Global radiation (W/m2)").replace("2001", "2002")
    assert both_ways(table("iso") + later) == 1


def test_a_gzip_of_one_repeated_row_is_refused_without_unpacking_it():
    data = gzip.compress(b"date,ghi_mj\n") + gzip.compress(b"2001-03-01,18.5\n" * 2**16) * 400
    tracemalloc.start()
    with pytest.raises(RefusedError, match="repeats the same rows"):
        parse("a/x.gz", data, Source())
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 16 * 2**20


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_the_row_limit(monkeypatch, pack):
    monkeypatch.setattr(limits, "MAX_ROWS", 100)
    with pytest.raises(RefusedError, match="more than 100 rows"):
        parse("a/x", pack(b"date,ghi_mj\n" + b"2001-03-01,18.5\n" * 100), Source())


def test_a_logger_that_gives_both_the_mean_and_the_total(both_ways):
    head = '"TOA5","CR1000"\n"TIMESTAMP","SlrW_Avg","SlrMJ_Tot"\n"TS","W/m^2","MJ/m^2"\n"","Avg","Tot"\n'
    rows = (f'"{stamp}",{watts},{watts * 600e-6:.4f}\n' for stamp, watts in zip(STAMPS, WATTS, strict=True))
    assert both_ways(head + "".join(rows)) < 0.5
