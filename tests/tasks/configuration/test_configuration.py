import pytest

from sunledger import ConfigError
from sunledger.tasks.configuration.loading import load_config

STATION = "stations:\n  - id: a\n    latitude: 1\n    longitude: 2\n"


def load(site, text):
    site.place.config_file.write_text(text)
    return load_config(site.place)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (STATION + "    elevaton_m: 3\n", 'line 5: stations[0]: unknown key "elevaton_m". Did you mean "elevation_m"?'),
        (STATION.replace("1", "91"), "line 3: stations[0].latitude"),
        (STATION.replace("1", "nan"), "stations[0].latitude"),
        ("stations:\n  - {id: a, latitude: 1}\n", "stations[0].longitude: this key is required"),
        (STATION + "    calibrations: [{instrument: gunn_bellani, start: 1990-01-01, a: 2}]\n", 'needs "a" and "b"'),
        (STATION + "    calibrations: [{instrument: pyranometer, start: 1990}]\n", '"1990" is not a date'),
        (STATION + STATION[10:], 'station id "a" is given twice'),
        (STATION + "sources: [{files: x, station: b}]\n", "sources[0].station"),
        ("sources: [{files: x, columns: {ghi: {name: Q, unit: lux}}}]\n", "sources[0].columns.ghi.unit"),
        ("sources: [{files: x, columns: {tmaxx: T}}]\n", 'Did you mean "tmax"?'),
        ("method: classic\nmethod: adaptive\n", 'line 2: "method" is given twice'),
        ("sources:\n  - files: *.csv\n", "line 2: this is not valid YAML"),
        ("method: best\n", "method"),
        ("stations: nowhere.csv\n", "there is no file"),
    ],
)
def test_errors_name_the_key(site, text, expected):
    with pytest.raises(ConfigError) as error:
        load(site, text)
    assert expected in str(error.value)


@pytest.mark.parametrize("name", ["063740", "1e3", "no", "12:30"])
def test_an_id_stays_text(site, name):
    assert load(site, STATION.replace("id: a", f"id: {name}")).stations[0].id == name


def test_stations_from_a_table(site):
    (site.root / "stations.csv").write_text("ID;Latitude;Longitude;Coastal\n063740;-1,3;36,75;yes\n")
    (station,) = load(site, "stations: stations.csv\n").stations
    assert (station.id, station.latitude, station.coastal) == ("063740", -1.3, True)


def test_later_sources_override_earlier(site):
    config = load(
        site, "sources:\n- {files: '**/*.csv', priority: 1, rolling: true}\nsources:\n- {files: a/x*, priority: 2}\n"
    )
    assert [config.source_for(path).priority for path in ("a/x.csv", "b/c/y.CSV", "a/y.txt")] == [2, 1, 0]
    assert config.source_for("a/x.csv").rolling
