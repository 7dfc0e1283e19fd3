"""`inspect` on a folder, and `init` on files that carry their own coordinates."""

import json
import os
from importlib.resources import files

import pytest

from sunledger.cli import ingest
from sunledger.models.config import Station
from sunledger.models.errors import ConfigError
from sunledger.tasks.configuration.loading import load_config, parse_config
from sunledger.tasks.inspection.draft import Draft
from sunledger.tasks.inspection.listing import list_files
from sunledger.tasks.inspection.one_file import Inspection

DAILY = "date,ghi_mj\n2001-03-01,20\n2001-03-02,22\n"
# Eight hours of 500 W/m² make 14.4 MJ/m².
LOGGER = "timestamp,GHI (W/m2),Battery\n" + "".join(
    f"2001-03-{1 + hour // 24:02} {hour % 24:02}:00,{500 * (8 < hour % 24 <= 16)},12\n" for hour in range(1, 49)
)


def dssat(code, latitude, longitude, year=1):
    return (
        f"*WEATHER DATA : Made up\n\n@ INSI      LAT     LONG  ELEV\n  {code} {latitude:8.3f} {longitude:8.3f}   100\n"
        f"@DATE  SRAD  TMAX  TMIN  RAIN\n{year:02}060  20.0  30.0  20.0   0.0\n{year:02}061  22.0  31.0  21.0   0.0\n"
    )


def test_one_line_a_file(site):
    site.configure(sources=[{"files": "a/old.csv", "ignore": True}])
    site.put("a/daily.csv", DAILY + "2001-03-03,2O\n").put("a/logger.csv", LOGGER).put("a/old.csv", DAILY)
    site.put("a/broken.xlsx", b"PK\x03\x04cut").put("b/logger.csv", LOGGER)
    os.mkfifo(site.place.raw / "a/pipe")
    lines = {line.source_file: line for line in list_files(site.place, site.place.raw)}
    assert [line.status for line in lines.values()] == ["refused", "read", "read", "ignored", "refused", "refused"]
    assert lines["a/daily.csv"][3:8] == ("a", "2001-03-01", "2001-03-02", 2, 21)
    assert lines["a/daily.csv"].trouble.startswith('line 4: "2O"')
    assert lines["a/logger.csv"].mean_mj == lines["b/logger.csv"].mean_mj == 14.4
    assert "not under `stations`" in lines["b/logger.csv"].trouble


def test_one_file_shows_its_columns_and_daily_mean(site):
    text = Inspection(site.put("a/x.csv", LOGGER).place, site.place.raw / "a/x.csv").describe()
    assert "14.40 MJ/m² a day at a, over 2 whole days" in text
    assert '2 "GHI (W/m2)" ghi in W/m2' in " ".join(text.split())
    assert '3 "Battery" not read' in " ".join(text.split())


def test_the_listing_does_without_prefect(site):
    done = site.put("a/x.csv", DAILY).cli("inspect", "--format", "json", PYTHONPROFILEIMPORTTIME="1")
    assert [line["mean_mj"] for line in json.loads(done.stdout)] == [21]
    assert "pyarrow" in done.stderr
    assert "prefect" not in done.stderr


def test_a_draft_runs_unaided(site):
    site.place.config_file.unlink()
    site.put("all/1.WTH", dssat("AAAA", 5, 10)).put("all/2.WTH", dssat("AAAA", 5, 10, year=2))
    site.put("all/3.WTH", dssat("AAAA", -5, 30)).put("4.WTH", dssat("BBBB", 0, -60)).put("hill/x.csv", DAILY)
    ingest.init(site.root)
    text = site.place.config_file.read_text()
    assert '#  - id: "hill"' in text
    with pytest.raises(ConfigError, match="already exists"):
        ingest.init(site.root)

    (site.place.raw / "hill/x.csv").unlink()
    site.place.config_file.write_text(text + "settle_seconds: 0\nmethod: classic\n")
    assert site.run().exit_status == 0
    placed = "SELECT source_file, any_value(latitude) FROM readings JOIN stations USING (station_id) GROUP BY 1"
    assert dict(site.sql(placed)) == {"all/1.WTH": 5, "all/2.WTH": 5, "all/3.WTH": -5, "4.WTH": 0}
    assert len(load_config(site.place).stations) == 3


def test_a_draft_from_another_folder(site, tmp_path, capsys):
    site.put("x.WTH", dssat("AAAA", 5, 10))
    ingest.init(tmp_path / "new", site.place.raw)
    assert "latitude: 5\n" in (tmp_path / "new/sunledger.yaml").read_text()
    assert "Copy what is in" in capsys.readouterr().out


@pytest.mark.parametrize("text", ['x"\nmethod: classic', "063740", "null", "*a: #b\\", "é\u2028\x85\x07 "])
def test_drafted_text_stays_text(site, text):
    station = Station(id=text, name=f"{text}!", latitude=1, longitude=2)
    draft = Draft([station], origins={text: text}, owners={text: text}, unplaced={text: text})
    config = parse_config(draft.fill((files("sunledger") / "starter.yaml").read_text()).encode(), site.place)
    assert (config.stations, config.sources[0].station, config.method) == ((station,), text, "adaptive")
