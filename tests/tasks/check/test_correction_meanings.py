"""What a correction means: its variable and unit, the rows that it meets, and the readings that it was made for."""

import datetime

import pytest
from samples import weather

from sunledger import ConfigError
from sunledger.tasks.configuration.loading import load_config
from sunledger.tasks.notify import news
from sunledger.tasks.release.explain import Story

PLACE = {"id": "a", "latitude": -1.3, "longitude": 36.75}
DAYS = "date,ghi_mj,dhi_mj,tmax_c,tmin_c\n" + "".join(
    f"2001-01-{day:02d},{15 + day},{4 + day / 2},{24 + day},{10 + day}\n" for day in range(1, 10)
)


def correct(site, columns, *rows):
    lines = [f"station,reason,date,action,{columns}", *(f"a,why,{row}" for row in rows)]
    (site.root / "corrections.csv").write_text("\n".join(lines), "utf-8")
    return site


def said(site):
    return "\n".join(site.column("SELECT message FROM problems"))


def test_units_are_converted(site):
    calibration = {"instrument": "gunn_bellani", "start": "2001-01-04", "a": 24, "b": 110}
    site.configure([PLACE | {"calibrations": [calibration]}]).put("a/x.csv", DAYS)
    rows = ["1,set,5,kWh/m²,", "2,set,250 W/m2,,", "3,set,15,ml,", "4,set,15,,distillate", "5,set,1900,J/cm²,radiation"]
    correct(site, "value,unit,element", *(f"2001-01-0{row}" for row in [*rows, "6,set,5.5,,ghi_kwh"])).run()
    expected = [18, 21.6, 18, (24 * 15 + 110) * 0.042791, 19, 19.8]
    assert site.column("SELECT ghi_mj FROM daily ORDER BY date LIMIT 6") == pytest.approx(expected)
    assert "line 4: on 2001-01-03, no Gunn-Bellani calibration" in said(site)


@pytest.mark.parametrize("method", ["classic", "adaptive"])
def test_a_companions_correction_leaves_radiation_alone(site, method):
    rows = ["2,set,81.5,°F,Max temp", "3,reject,,,tmin_c", "4,set,4,oktas,cloud cover", "4,set,0.5,in,Rainfall"]
    rows += ["5,set,-2,,Tmin", "6,set,90,min,sunshine", "6,set,70,,humidity", "7,set,275,,tmax", "8,shift,1,,tmax"]
    site.configure(method=method).put("a/x.csv", DAYS)
    correct(site, "value,unit,variable", *(f"2001-01-0{row}" for row in rows)).run()
    assert site.sql("SELECT ghi_mj, origin, qc, correction FROM daily ORDER BY date") == [
        (15 + day, "observed", "pass", None) for day in range(1, 10)
    ]
    assert site.column("SELECT tmax_c FROM daily ORDER BY date") == [25, 27.5, 27, 28, 29, 30, 31, None, 32]
    assert site.column("SELECT tmin_c FROM daily ORDER BY date")[2:5] == [None, 14, -2]
    others = "max(cloud_percent), max(precip_mm), max(sunshine_h), max(rh_percent)"
    assert site.one(f"SELECT {others} FROM daily") == (50, 12.7, 1.5, 70)
    assert site.one("SELECT variable, unit, set_to, days FROM corrections LIMIT 1") == ("tmax", "degF", 27.5, 1)
    assert site.one("SELECT flag, value, low FROM checks WHERE date = '2001-01-02'") == (
        "companion_corrected",
        26,
        27.5,
    )
    story = str(Story(site.place, site.place.current(), "a", datetime.date(2001, 1, 2)))
    assert "line 2: set tmax to 81.5 degF" in story
    assert "tmax was read as 26.00 °C, and is taken as 27.50 °C" in story


def test_the_yaml_list_takes_the_same_words(site):
    rows = [{"value": "5 kWh/m²"}, {"value": 300.15, "variable": "Tmax (K)"}]
    rows = [{"start_date": "2001-01-02", "action": "set", "reason": "x"} | row for row in rows]
    site.configure([PLACE | {"corrections": rows}]).put("a/x.csv", DAYS).run()
    assert site.one("SELECT ghi_mj, tmax_c FROM daily WHERE date = '2001-01-02'") == pytest.approx((18, 27))


@pytest.mark.parametrize(
    ("columns", "row", "expected"),
    [
        ("value (kWh/m2)", "set,5.2", {"value": 5.2, "unit": "kWh/m2"}),
        ("Value in W m-2", "set,200", {"unit": "W/m2"}),
        ("value (%),variable", "set,5,cloud", {"unit": "%"}),
        ("value (MJ/m2)", "scale,2", {"value": 2, "unit": None}),
        ("corrected value [°F],parameter", "set,80,TMAX", {"value": 80, "unit": "degF", "variable": "tmax"}),
        ("value,factor", "scale,,1.1", {"value": 1.1}),
        ("days", "reject,3", {"end_date": datetime.date(2001, 1, 4)}),
        ("days", "shift,-1", {"value": -1, "end_date": None}),
        ("value", "shift,-1 day", {"value": -1}),
        ("instrument,approved by", "reject,Gunn-Bellani,JM", {"instrument": "gunn_bellani"}),
        ("old value (kWh/m2),new value", "set,5,20", {"original": 18, "value": 20, "unit": None}),
    ],
)
def test_columns_are_honoured(site, columns, row, expected):
    (found,) = load_config(correct(site, columns, f"2001-01-02,{row}").place).stations[0].corrections
    assert found.model_dump(include=set(expected)) == expected


@pytest.mark.parametrize(
    ("columns", "row", "words"),
    [
        ("value,unit", "set,27.5,°C", "2: .*not a unit of ghi. Name the row's `variable`"),
        ("value,unit,variable", "set,5,kWh/m2,tmax", "2: .*not a unit of tmax"),
        ("value (MJ/m2),unit", "set,5,kWh/m2", "2: .*Keep one unit"),
        ("value (MJ/m2)", "set,5 kWh/m2", "2: .*Keep one unit"),
        ("value,variable", "set,5,wind", "2: .*not a variable"),
        ("value,variable", "set,5,cloud", "2: .*needs its unit"),
        ("value", "scale,5%", "2: .*not a percentage"),
        ("value", "set,1O.4", "2: "),
        ("value (hours)", "shift,1", "2: .*whole days"),
        ("factor", "set,1.1", "2: a factor goes with scale"),
        ("new value", "scale,20", "2: a new value goes with set"),
        ("value,corrected value", "set,2,20", "2: .*two values"),
        ("end,days", "reject,2001-01-09,3", "2: 3 days from"),
        ("instrument", "reject,thermometer", "2: instrument"),
        ("value,offset", "scale,2,1", '2: .*column "offset"'),
        ("status", "reject,cancelled", '2: .*column "status"'),
        ("value,type", "set,27,Tmax", '2: .*column "type"'),
        ("value (furlongs)", "set,2", "2: .*furlongs"),
        ("value,varaible", "set,27,tmax", '1: column "varaible"'),
    ],
)
def test_what_cannot_be_honoured_is_refused(site, columns, row, words):
    with pytest.raises(ConfigError, match=f"corrections.csv, line {words}"):
        load_config(correct(site, columns, f"2001-01-02,{row}").place)


def test_an_undone_row_is_named(site):
    rows = ["2,set,21,,", "1,scale,1.05,3,", "3,accept,,,", "5,reject,,,", "5,reject,,,", "5,set,30,,tmax"]
    correct(site, "value,days,variable", *(f"2001-01-0{row}" for row in rows)).put("a/x.csv", DAYS).run()
    assert site.column("SELECT ghi_mj FROM daily ORDER BY date LIMIT 3") == pytest.approx([16.8, 17.85, 18])
    assert "line 3: this scale overrides an earlier set (corrections.csv, line 2) on 2001-01-02" in said(site)
    assert "line 4: this accept overrides an earlier scale (corrections.csv, line 3) on 2001-01-03" in said(site)
    assert said(site).count("overrides") == 2


def test_a_value_set_far_outside_adds_no_rows(site):
    correct(site, "value", "1991-01-02,set,20", "2001-01-11,set,20", "2002-01-02,set,20").put("a/x.csv", DAYS).run()
    assert site.one("SELECT min(date)::TEXT, count(*) FROM daily") == ("2001-01-01", 11)
    assert "line 2: 1991-01-02 is far outside" in said(site)
    assert "line 4: 2002-01-02 is far outside" in said(site)


def test_diffuse_moves_with_its_global(site):
    site.configure(method="adaptive", sources=[{"files": "a/*", "read_next_morning": True}]).put("a/x.csv", DAYS)
    correct(site, "value,days", "2001-01-03,shift,-1,2").run()
    found = site.sql("SELECT ghi_observed_mj, dhi_observed_mj FROM daily WHERE date > '2000-12-31' ORDER BY date")
    assert found[:5] == [(17, 5), (19, 6), (20, 6.5), (None, None), (21, 7)]
    assert not site.sql("FROM checks WHERE flag LIKE '%conflict'")


def test_diffuse_under_a_scale(site):
    site.configure(method="adaptive").put(
        "a/x.csv", "date,ghi_mj,dhi_mj\n2001-01-01,5,2\n2001-01-02,6,2\n2001-01-03,20,8"
    )
    rows = ["2001-01-01,scale,3.6,2,", "2001-01-02,scale,3.6,,diffuse", "2001-01-03,scale,1.02,,"]
    correct(site, "value,days,variable", *rows).run()
    aside, *kept = site.sql("SELECT dhi_method, dhi_mj, dhi_observed_mj FROM daily ORDER BY date")
    assert aside[0] != "measured"
    assert (aside[1] > 5, aside[2]) == (True, 2)
    assert kept == [("measured", 7.2, 2), ("measured", 8, 8)]
    assert "line 2: the measured diffuse of 2001-01-01 is not scaled: it is set aside" in said(site)
    assert "line 4: the measured diffuse of 2001-01-03 is not scaled: it is kept" in said(site)


def test_a_logger_read_next_morning_is_warned_of(site):
    hours = "".join(f"2001-01-02 {hour:02d}:30,{400 * (6 <= hour < 18)}\n" for hour in range(24))
    site.configure(sources=[{"files": "a/*", "read_next_morning": True}])
    site.put("a/x.csv", f"Timestamp,Solar radiation (W/m2)\n{hours}").run()
    assert "`read_next_morning` moves this logger's days" in said(site)


def test_a_stamp_tells_that_the_file_was_corrected(site):
    rows = ["1,scale,1.25,2,13.2", "3,scale,1.05,2,18.5", "5,reject,,,2.0", "6,set,5 kWh/m2,,5.83"]
    correct(site, "value,days,original", *(f"2001-01-0{row}" for row in rows)).put("a/x.csv", DAYS).run()
    assert site.column("SELECT ghi_mj FROM daily ORDER BY date LIMIT 3") == pytest.approx([16, 17, 18.9])
    assert "line 2: the readings have changed since this scale was made: their mean is 16.50" in said(site)
    assert "line 4: the readings have changed since this reject was made: their mean is 20.00" in said(site)
    assert said(site).count("have changed") == 2


@pytest.mark.parametrize(("factor", "words"), [(3.6, "above H0"), (0.6, "further from what is expected")])
def test_a_scale_with_no_stamp_is_caught_when_the_file_is_corrected(site, factor, words):
    def news_of():
        return [item.text for item in news.of_release(site.place.current(), datetime.date(2004, 1, 1))]

    sound = weather(3)
    faulty = sound.copy()
    faulty.iloc[59:90, 0] /= factor
    correct(site, "value,days", f"2001-03-01,scale,{factor},31", "2001-06-01,reject,,")
    site.put("a/x.csv", faulty[:-1].to_csv()).run()
    assert "correction" not in str(site.put("a/x.csv", faulty.to_csv()).run().attention)
    summary = site.put("a/x.csv", sound.to_csv()).run()
    assert words in said(site)
    assert "since release" not in said(site)
    assert "changed since release" in summary.attention[0]
    assert "corrections.csv, line 2. " in summary.attention[0]
    assert any("changed since release" in text for text in news_of())


@pytest.mark.slow
def test_a_revised_companion_is_noticed_and_the_run_equals_a_full_one(site):
    record = weather(3)
    tmax = next(name for name in record if name.startswith("tmax"))
    correct(site, "value,variable", "2001-03-01,set,27.5,tmax", "2003-03-01,accept,,tmax")
    site.configure(method="adaptive").put("a/x.csv", record.to_csv()).run()
    record.loc["2001-03-01", tmax] = 20
    assert "corrections.csv, line 2. " in site.put("a/x.csv", record.to_csv()).run().attention[0]
    assert site.one("SELECT value, low FROM checks WHERE date = '2001-03-01' AND variable = 'tmax'") == (20, 27.5)
    incremental = site.place.current().manifest()["tables"]
    site.run(full=True, validate=True)
    assert site.place.current().manifest()["tables"] == incremental
