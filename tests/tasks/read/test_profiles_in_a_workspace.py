"""A workspace's own profiles, and gridded series through a whole run."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from sunledger.models.config import Config
from sunledger.models.errors import ConfigError
from sunledger.tasks.configuration.loading import load_config
from sunledger.tasks.read import parse
from sunledger.tasks.store.workspace import Workspace

MANUAL = (Path(__file__).parents[3] / "docs/providers.md").read_text("utf-8")
OURS = re.search(r"```yaml\n(headings:.*?)```", MANUAL, re.DOTALL)[1]
FILE = b"STN_NO;OBS_DAY;GLOB;GLOB_Q;TX\na;01/02/2021;2000;;251\na;02/02/2021;1900;E;-1\n"


def configured(root, profile, settings=""):
    (root / "profiles").mkdir()
    (root / "profiles/ours.yaml").write_text(profile)
    (root / "sunledger.yaml").write_text("stations: [{id: a, latitude: 0, longitude: 37}]\n" + settings)
    return load_config(Workspace(root))


def test_the_manuals_profile_reads_its_file_and_survives_the_manifest(tmp_path):
    config = Config.model_validate(configured(tmp_path, OURS).model_dump(mode="json"))
    parsed = parse("a/x.csv", FILE, config.source_for("a/x.csv"), config.stations, config.profiles)
    assert (parsed.format, str(parsed.series[0].time[0])) == ("ours", "2021-02-01")
    assert [str(series.value.tolist()) for series in parsed.series] == ["[2000.0, nan]", "[251.0, nan]"]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("date_order", "date_ordr", 'line 2: .*unknown key "date_ordr". Did you mean "date_order"'),
        ("flag:", "flags:", 'line 7: columns.ghi.*unknown key "flags"'),
        ("J/cm2", "mm", "line 4: columns: ghi cannot be in mm"),
        ("  date: OBS_DAY\n", "", '"columns" needs date'),
        ("missing: [-1]", "says: '(a'", "line 3: says.*not a regular expression"),
        ("[-1]", "[-1", "line 4: this is not valid YAML"),
    ],
)
def test_a_mistake_names_its_file_line_and_key(tmp_path, old, new, message):
    with pytest.raises(ConfigError, match=f"profiles/ours.yaml.*{message}"):
        configured(tmp_path, OURS.replace(old, new))


def test_an_unknown_format_is_a_configuration_error(tmp_path):
    with pytest.raises(ConfigError, match=r'line 3: sources\[0\].format: .*Did you mean "knmi_daily"'):
        configured(tmp_path, OURS, "sources:\n  - {files: a, format: knmi_dayly}\n")


@pytest.mark.slow
def test_a_gridded_series_fills_gaps_and_reaches_the_climatology_and_report(site):
    days = pd.date_range("2019-01-01", "2021-12-31")
    rng = np.random.default_rng(1)
    grid = pd.DataFrame({"date": days.date, "ghi_mj": rng.uniform(10, 26, len(days)).round(2)})
    own = grid.assign(ghi_mj=(grid.ghi_mj + rng.normal(0, 0.5, len(days))).round(2)).drop(range(500, 520))
    site.configure(
        [{"id": "a", "latitude": -1.3, "longitude": 36.8}],
        method="adaptive",
        sources=[{"files": "a/grid.csv", "dataset": "gridded"}],
    )
    site.put("a/grid.csv", grid.to_csv(index=False)).put("a/own.csv", own.to_csv(index=False)).run(validate=True)
    assert site.one("SELECT count(ghi_observed_mj) FROM daily") == len(own)
    assert site.one("SELECT count(*) FROM climatology WHERE dataset = 'gridded'") == 12
    filled = site.column(
        f"SELECT ghi_mj FROM daily WHERE date BETWEEN '{grid.date[500]}' AND '{grid.date[519]}' ORDER BY date"
    )
    assert filled == pytest.approx(grid.ghi_mj[500:520].tolist(), abs=1)
    assert site.cli("report", "--output", site.root / "report.html").returncode == 0
    assert "gridded" in (site.root / "report.html").read_text("utf-8")
    assert "gridded" in site.cli("estimate", "--station", "a", "--dataset", "gridded").stdout
