"""Writes workspace.tar.xz and surface.json beside this file. Every record is simulated.

They stand for what users already have, so only Sunledger 0.1.0 (commit 2f149d2) may write them, with the
public_surface.py of commit 2c7f5b5, which asks for nothing newer:

    PYTHONPATH=<0.1.0, installed>:<that file's folder> python -P tests/promises/released/0.1.0/make.py
"""

import json
import tarfile
import tempfile
from importlib import import_module
from importlib.metadata import version
from pathlib import Path

import numpy as np
import pandas as pd
import public_surface

import sunledger

HERE = Path(__file__).parent
SETTINGS = """\
# Every record and calibration in this workspace is SIMULATED.
method: {method}
settle_seconds: 0
stations:
  - id: hill
    name: Hill (simulated)
    latitude: -1.3
    longitude: 36.75
    elevation_m: 1795
    simulated: true
    calibrations:
      - {{instrument: gunn_bellani, start: 2001-01-01, a: 24.0, b: 110.0}}
    pv:
      - {{name: roof, tilt: 10, azimuth: 0, daily_load_kwh: 5}}
  - {{id: plain, name: Plain (simulated), latitude: -1.32, longitude: 36.92, elevation_m: 1624, simulated: true}}
sources:
  - {{files: hill/simulated_register.csv, columns: {{distillate: ml}}}}
  - {{files: plain/simulated_rolling.csv, rolling: true}}
"""
CORRECTIONS = "station_id,start_date,end_date,action,value,reason\nhill,2001-02-03,,set,19.5,simulated retyping\n"
POWER_HEADER = """\
-BEGIN HEADER-
NASA/POWER layout, SIMULATED values
Location: Latitude  -1.3   Longitude 36.75
ALLSKY_SFC_SW_DWN  All Sky Surface Shortwave Downward Irradiance (MJ/m^2/day)
-END HEADER-
YEAR,MO,DY,ALLSKY_SFC_SW_DWN
"""


def records():
    """Two years under one sky: a Gunn-Bellani register, a pyranometer's days, and a satellite's."""
    dates = pd.date_range("2001-01-01", "2002-12-31", name="date")
    rng = np.random.default_rng(0)
    sky = rng.normal(size=len(dates))

    def station():
        ghi = 4 + 24 / (1 + np.exp(-0.7 - sky - rng.normal(0, 0.2, len(dates))))
        tmin = rng.normal(14, 1.5, len(dates))
        return pd.DataFrame({"ghi_mj": ghi, "tmax_c": tmin + (ghi / 6) ** 2, "tmin_c": tmin}, dates).round(1)

    hill, plain, satellite = station(), station(), station()
    hill["ml"] = ((hill.pop("ghi_mj") / 0.042791 - 110) / 24).clip(lower=0.1).round(1)
    hill.loc["2001-03-10":"2001-03-13", "ml"] = np.nan  # a gap
    hill.loc["2001-05-05", "ml"] = 45.0  # more than the sun gives
    plain.loc["2002-06-06", "ghi_mj"] = 0.1
    rows = (f"{day.year},{day.month},{day.day},{ghi}\n" for day, ghi in satellite["ghi_mj"][:365].items())
    return hill, plain, POWER_HEADER + "".join(rows)


def write_releases(root):
    """Three releases: classic; classic after the rolling file was overwritten; adaptive."""
    hill, plain, power = records()
    raw = root / "data" / "raw"
    for name in ("hill", "plain"):
        (raw / name).mkdir(parents=True)
    hill.to_csv(raw / "hill/simulated_register.csv")
    (raw / "hill/simulated_power.csv").write_text(power)
    (root / "corrections.csv").write_text(CORRECTIONS)
    for method, rolling in (("classic", plain[:400]), ("classic", plain[400:]), ("adaptive", plain[400:])):
        rolling.to_csv(raw / "plain/simulated_rolling.csv")
        (root / "sunledger.yaml").write_text(SETTINGS.format(method=method))
        assert sunledger.run(root).exit_status == 0


def pack(root):
    """Only the record, with nothing that names the machine or its user."""

    def anonymous(member):
        member.uid, member.gid, member.uname, member.gname = 0, 0, "", ""
        return member

    for path in root.rglob("*.json"):
        if str(root) in (text := path.read_text("utf-8")):
            path.chmod(0o644)
            path.write_text(text.replace(str(root), "workspace"), "utf-8")
    with tarfile.open(HERE / "workspace.tar.xz", "w:xz") as archive:
        for name in ("sunledger.yaml", "corrections.csv", "data"):
            archive.add(root / name, name, filter=anonymous)


if __name__ == "__main__":
    assert version("sunledger") == "0.1.0", "run this under the released code"
    with tempfile.TemporaryDirectory() as folder:
        root = Path(folder).resolve()
        write_releases(root)
        pack(root)
        surface = public_surface.describe(root, import_module("sunledger.models.config").Config)
    (HERE / "surface.json").write_text(json.dumps(surface, indent=1, sort_keys=True) + "\n")
