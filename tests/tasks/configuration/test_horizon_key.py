"""The forms of a station's horizon."""

import pytest

from sunledger.models.config import Station
from sunledger.models.errors import ConfigError
from sunledger.tasks.configuration.loading import parse_config
from sunledger.tasks.store.workspace import Workspace

POINTS = ((0, 0), (90, 5.5), (180, 20), (270, 8))
FORMS = [
    "{90: 5.5, 180: 20, 270: 8, 360: 0}",
    "{0:0, 90:5.5, 180:20, 270:8}",
    "[[0, 0], [90, 5.5], [180, 20], [270, 8]]",
    "[0, 5.5, 20, 8]",
    "0 5.5 20 8",
    "0; 5,5; 20; 8",
]


def station(folder, horizon, in_table=False):
    (folder / "s.csv").write_text(f'id,latitude,longitude,horizon\na,46,8,"{horizon}"\nb,46,9,\n')
    text = f"stations:\n- id: a\n  latitude: 46\n  longitude: 8\n  horizon: {horizon}\n"
    return parse_config(("stations: s.csv" if in_table else text).encode(), Workspace(folder)).stations[0]


@pytest.mark.parametrize("in_table", [False, True])
@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_points(tmp_path, form, in_table):
    found = station(tmp_path, form, in_table)
    assert found.horizon == POINTS
    assert Station.model_validate(found.model_dump(mode="json")) == found


@pytest.mark.parametrize(
    ("form", "cause"),
    [
        ("{-90: 5, 0: 20}", "south 180"),
        ("[90, 5, 180, 20]", "elevation 90"),
        ("{180: 20}", "all round"),
        ("[45, 20]", "all round"),
        ("[[0, 5], 7, 8]", "all round"),
        ("{0: 5, 360: 6}", "two elevations"),
        ("5,5 10,2 3,1", "decimal commas"),
        ("[5, nan, 3]", "not a number"),
        ("5,,3,4", "not a number"),
    ],
)
def test_a_doubtful_horizon_is_refused_with_its_line(tmp_path, form, cause):
    with pytest.raises(ConfigError, match=f"line 5: stations.0..horizon: .*{cause}"):
        station(tmp_path, form)
