"""Writes workspace.tar.xz, surface.json and vocabulary.json beside this file. Every record is simulated.

They stand for what users already have, so only Sunledger 0.2.0 (commit 2c7f5b5) may write them. With its Python:

    PYTHONPATH=tests/promises python tests/promises/released/0.2.0/make.py
"""

import gzip
import json
import tarfile
import tempfile
from importlib.metadata import version
from pathlib import Path

import layouts
import numpy as np
import pandas as pd
import public_surface

import sunledger
from sunledger.models.config import Config, Source, profile, source
from sunledger.models.data.units import UNITS_OF
from sunledger.tasks.configuration.loading import load_config
from sunledger.tasks.configuration.side_tables import EVENT_WORDS
from sunledger.tasks.read.profiles.catalogue import shipped
from sunledger.tasks.store.workspace import Workspace

HERE = Path(__file__).parent
SETTINGS = """\
# Every record and calibration in this workspace is SIMULATED.
settle_seconds: 0
stations:
  - id: hill
    name: Hill (simulated)
    latitude: -1.3
    longitude: 36.75
    elevation_m: 1795
    simulated: true
    calibrations: &gunn_bellani
      - {instrument: gunn_bellani, start: 2001-01-01, a: 24.0, b: 110.0}
    pv:
      - {name: roof, tilt: 10, azimuth: 0, daily_load_kwh: 5}
  - {id: plain, name: Plain (simulated), latitude: -1.32, longitude: 36.92, elevation_m: 1624, simulated: true}
  - id: lake
    name: Lake (simulated)
    latitude: -1.4
    longitude: 36.8
    elevation_m: 1700
    utc_offset: 3
    simulated: true
    calibrations: *gunn_bellani
sources:
  - {files: hill/simulated_register.csv, columns: {distillate: ml}}
  - {files: plain/simulated_rolling.csv, rolling: true}
"""
BESIDE_THE_SETTINGS = {
    "corrections.csv": """\
station_id,start_date,end_date,action,value,reason
hill,2001-02-03,,set,19.5,simulated retyping
hill,2001-08-02,2001-08-20,shift,-1,simulated late typing
hill,2002-03-01,2002-03-05,scale,1.05,simulated shade
hill,2002-04-04,,reject,,simulated spill
plain,2002-06-06,,accept,,simulated storm
""",
    "events.csv": """\
station_id,date,end_date,event,note
plain,2001-01-01,2001-06-30,trusted,simulated calibration
plain,2002-02-01,,cleaning,
hill,2001-10-01,,sensor_change,simulated new sphere
""",
    "suites/daily.yaml": """\
expectations:
  - type: expect_column_values_to_not_be_null
    description: Half of the days have a value
    kwargs: {column: ghi_mj, mostly: 0.5}
    severity: critical
  - type: expect_column_values_to_be_between
    description: No day is hotter than 30 °C
    kwargs: {column: tmax_c, max_value: 30}
    severity: warning
""",
    "suites/monthly.limits.json": """\
{"name": "limits", "id": null, "meta": {}, "notes": null, "expectations": [
 {"type": "expect_column_values_to_be_between", "kwargs": {"column": "kt", "max_value": 1}, "meta": {},
  "severity": "info"}]}
""",
} | {f"profiles/{name}": text for name, text in layouts.PROFILES.items()}
POWER_HEADER = """\
-BEGIN HEADER-
NASA/POWER layout, SIMULATED values
Location: Latitude  -1.3   Longitude 36.75
ALLSKY_SFC_SW_DWN  All Sky Surface Shortwave Downward Irradiance (MJ/m^2/day)
-END HEADER-
YEAR,MO,DY,ALLSKY_SFC_SW_DWN"""
BRIDGING_ERROR_MJ = 0.05  # half of the values' last digit, since the logger's gap is bridged


def records():
    """Two years under one sky: a Gunn-Bellani register, two pyranometers' days, and a satellite's."""
    dates = pd.date_range("2001-01-01", "2002-12-31", name="date")
    rng = np.random.default_rng(0)
    sky = rng.normal(size=len(dates))

    def station():
        ghi = 4 + 24 / (1 + np.exp(-0.7 - sky - rng.normal(0, 0.2, len(dates))))
        tmin = rng.normal(14, 1.5, len(dates))
        return pd.DataFrame({"ghi_mj": ghi, "tmax_c": tmin + (ghi / 6) ** 2, "tmin_c": tmin}, dates).round(1)

    hill, plain, satellite, lake = station(), station(), station(), station()
    hill["ml"] = ((hill.pop("ghi_mj") / 0.042791 - 110) / 24).clip(lower=0.1).round(1)
    hill.loc["2001-08-02":"2001-08-20", "ml"] = hill["ml"].shift(1)  # typed a day late
    hill.loc["2001-03-10":"2001-03-13", "ml"] = np.nan  # a gap in a closed year
    hill.loc["2002-09-10":"2002-09-13", "ml"] = np.nan  # and in the open period
    hill.loc["2001-05-05", "ml"] = 45.0  # more than the sun gives
    plain.loc["2002-06-06", "ghi_mj"] = 0.1
    return hill, plain, satellite["ghi_mj"][:365], lake["ghi_mj"]


def write(path, content):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content if isinstance(content, bytes) else content.encode())


def write_releases(root):
    """Three releases: classic with a closed year; classic after one file grew and one was overwritten; adaptive."""
    hill, plain, satellite, lake = records()
    raw = root / "data" / "raw"
    for name, text in BESIDE_THE_SETTINGS.items():
        write(root / name, text)
    for name, (first, days, layout) in (layouts.OBSERVED | layouts.NOT_OBSERVED).items():
        write(raw / name, layout(lake[first:][:days]))
    power = layouts.table(POWER_HEADER, lambda day, ghi: f"{day.year},{day.month},{day.day},{ghi}", satellite)
    write(raw / "hill/simulated_power.csv", power)
    for method, register, rolling in (
        ("method: classic\nclosed_through: 2001\n", hill[:-31], plain[:396]),
        ("method: classic\n", hill, plain[396:]),
        ("method: adaptive\n", hill, plain[396:]),
    ):
        write(raw / "hill/simulated_register.csv", register.to_csv())
        write(raw / "plain/simulated_rolling.csv", rolling.to_csv())
        write(root / "sunledger.yaml", SETTINGS + layouts.SOURCES + method)
        summary = sunledger.run(root)
        assert summary.exit_status == 0, summary
    assert_read_as_simulated(root, lake)


def assert_read_as_simulated(root, lake):
    simulated = pd.concat(lake[first:][:days] for first, days, _ in layouts.OBSERVED.values())
    query = "SELECT date, ghi_observed_mj FROM daily WHERE station_id = 'lake' AND ghi_observed_mj IS NOT NULL"
    read = sunledger.connect(root).execute(query).df().set_index("date")["ghi_observed_mj"]
    errors = (read - simulated).abs()
    assert (errors < BRIDGING_ERROR_MJ).all(), errors[~(errors < BRIDGING_ERROR_MJ)]


def assert_every_key_is_used(config):
    for model, blocks in ((Source, config.sources), (profile.Profile, config.profiles)):
        unused = model.model_fields.keys() - set().union(*(block.model_fields_set for block in blocks))
        assert not unused, unused


def vocabulary():
    """The keys and values that validators accept, and that no JSON schema therefore shows."""
    profile_keys = (*profile.PLACE_KEYS, *profile.STAMP_KEYS, *UNITS_OF)
    return {
        "source columns": {key: UNITS_OF.get(key, ()) for key in source.COLUMN_KEYS},
        "profile columns": {key: UNITS_OF.get(key, ()) for key in profile_keys},
        "site groups": profile.SITE_GROUPS,
        "formats": sorted(one.name for one in shipped()),
        "events": {event: others.split(", ") for event, others in EVENT_WORDS.items()},
    }


def pack(root):
    """Only the record, with nothing that names the machine or its user."""

    def anonymous(member):
        member.uid, member.gid, member.uname, member.gname = 0, 0, "", ""
        return member

    for path in (path for path in root.rglob("*") if path.is_file()):
        content = gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()
        assert bytes(root) not in content, path
    with tarfile.open(HERE / "workspace.tar.xz", "w:xz") as archive:
        for name in ("sunledger.yaml", "corrections.csv", "events.csv", "profiles", "suites", "data"):
            archive.add(root / name, name, filter=anonymous)


if __name__ == "__main__":
    assert version("sunledger") == "0.2.0", "run this under the released code"
    with tempfile.TemporaryDirectory() as folder:
        root = Path(folder).resolve()
        write_releases(root)
        assert_every_key_is_used(load_config(Workspace.at(root)))
        pack(root)
        public_surface.command(root, "verify")
        surface = public_surface.describe(root, Config)
    for name, facts in (("surface", surface), ("vocabulary", vocabulary())):
        (HERE / f"{name}.json").write_text(json.dumps(facts, indent=1, sort_keys=True) + "\n")
