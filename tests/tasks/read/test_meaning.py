"""No word that could change a value's meaning is dropped, and the values themselves can veto a heading."""

import numpy as np
import pandas as pd
import pytest
from samples import weather

from sunledger.models.config import Source
from sunledger.models.data import units
from sunledger.models.data.parsed import Series
from sunledger.models.errors import RefusedError
from sunledger.models.sun import geometry
from sunledger.tasks.read import parse, vocabulary
from sunledger.tasks.read.plausible import objection
from sunledger.tasks.read.products import product
from sunledger.tasks.read.vocabulary import Meaning, meaning


@pytest.mark.parametrize(
    ("heading", "words"),
    [
        ("Solar radiation (tilted 30 deg)", "tilted 30 deg"),
        ("Solar radiation (tilted) (MJ/m2)", "tilted"),
        ("Solar radiation tilted (MJ/m2)", "tilted"),
        ("Shortwave radiation (outgoing)", "outgoing"),
        ("Global radiation (estimated from sunshine)", "estimated from sunshine"),
        ("Solar radiation (daylight mean)", "daylight"),
        ("Radiation (x 10)", "x 10"),
        ("Sunshine (possible)", "possible"),
        ("Sunshine (%)", "%"),
        ("Sunshine (hhmm)", "hhmm"),
        ("Tmin (5 cm)", "5 cm"),
        ("Rain (days)", "days"),
        ("Mean hourly radiation (Wh/m2)", "hourly"),
        ("Value (modelled)", "modelled"),
    ],
)
def test_a_word_that_is_not_understood(heading, words):
    assert (meaning(heading), vocabulary.not_understood(heading)) == (None, words)


@pytest.mark.parametrize(
    ("heading", "expected"),
    [
        ("Solar radiation (Kipp & Zonen CMP11) (MJ/m2)", ("ghi", "MJ/m2")),
        ("Global radiation (daily total, J/cm2)", ("ghi", "J/cm2")),
        ("GHI (10 m) [W m-2]", ("ghi", "W/m2")),
        ("Solar radiation (24 hours to 9am)", ("ghi",)),
        ("Radiation (MJ/m2/h)", ("ghi",)),
        ("Tmax (2 m)", ("tmax",)),
        ("Temperature (max)", ("tmax",)),
        ("Temp in C", ("temperature", "degC")),
        ("Sunshine (Campbell-Stokes)", ("sunshine",)),
        ("Sunshine (hh.mm)", ("sunshine", "hh.mm")),
        ("Insolation daily (Megajoules/M**2)", ("ghi", "MJ/m2")),
        ("Temp daily max (Degrees C)", ("tmax", "degC")),
        *[(name, ("date",)) for name in ("AAAAMMJJ", "TMSTAMP", "TIMESTAMP_START", "Date (DD/MM/YYYY)")],
        *[(name, ("day_of_year",)) for name in ("yday", "Day (of year)")],
        *[(name, ("flag",)) for name in ("Flag", "qc_status", "SW_IN_F_QC", "Quality code")],
        *[(name, ("origin",)) for name in ("origin", "Data source", "radiation_source")],
        *[(name, ("period",)) for name in ("Period (days)", "interval", "Days accumulated")],
        ("element_name", ("element",)),
        ("element_units", ("unit",)),
    ],
)
def test_a_heading_that_is_understood(heading, expected):
    assert (meaning(heading), vocabulary.not_understood(heading)) == (Meaning(*expected), None)


@pytest.mark.parametrize(
    "heading", ["In Temp (C)", "Air quality", "GHI QC (W/m2)", "SW_IN_POT", "Sun (MJ/m2)", "Rad L", "Radiation ↑"]
)
def test_a_heading_of_something_else(heading):
    assert meaning(heading) is None


def test_hours_and_minutes():
    np.testing.assert_allclose(units.to_standard(np.array([8.45, 7.3, 0.06, 8.75]), "hh.mm"), [8.75, 7.5, 0.1, np.nan])


def test_a_day_that_ends_in_the_morning():
    for heading in ("Solar radiation (24 hours to 9am)", "Rain (0900-0900)", "Sunshine (read at 06:00 UTC)"):
        assert "read_next_morning" in vocabulary.remark(heading)
    for heading in ("Solar radiation (0-24)", "Tmax (24 hours from 9am)"):
        assert meaning(heading)
        assert vocabulary.remark(heading) is None


@pytest.mark.parametrize(
    "title",
    [
        "Photosynthetically active radiation",
        "PAR radiation",
        "Solar radiation on a plane tilted 30 degrees",
        "Radiación solar directa",
        "RAYONNEMENT NET",
        "Radiação solar estimada",
        "Actinic Radiation",
        "Kisumu: spectral radiation",
        "Global radiation (shaded)",
        "Daily maximum solar radiation",
    ],
)
def test_a_title_of_another_quantity(title):
    assert vocabulary.title_meaning(f"{title} (MJ/m2)") is None


@pytest.mark.parametrize(
    "title",
    [
        "DAGORETTI CORNER DAILY GLOBAL RADIATION",
        "Clear Creek solar radiation",
        "Directorate of Meteorology: global radiation at the airport, 1996",
        "Rayonnement global à Dakar, mesuré par pyranomètre",
        "Global radiation on a horizontal plane",
    ],
)
def test_a_title_with_a_place_in_it(title):
    assert vocabulary.title_meaning(f"{title} (MJ/m2)") == Meaning("ghi", "MJ/m2")
    assert vocabulary.title_objection(title, "ghi") is None


@pytest.mark.parametrize(
    ("title", "key", "words"),
    [
        ("Net radiation at the lysimeter", "ghi", "net"),
        ("Net radiation at the lysimeter", "tmax", None),
        ("Diffuse radiation", "ghi", "diffuse"),
        ("Diffuse radiation", "dhi", None),
        ("Slope: 30 deg.", "ghi", "slope: 30 deg"),
        ("Slope: 0 deg.", "ghi", None),
        ("Soil temperature", "tmin", "soil temp"),
        ("Global and net radiation", "ghi", None),
        ("PAR", "ghi", "PAR"),
        ("Estimated from sunshine", "ghi", "estimated"),
        ("Radiation: estimated from sunshine", "ghi", "estimated"),
        ("Radiation: estimated from sunshine", "tmax", None),
        ("Station: Thermal", "ghi", None),
        ("Direct download: radiation and calculated evaporation", "ghi", None),
        ("Rn = net radiation", "ghi", None),
        ("Estimated radiation is marked E", "ghi", None),
    ],
)
def test_a_title_above_rows(title, key, words):
    assert vocabulary.title_objection(title, key) == words


def test_a_loggers_processing():
    fine = [("Avg", "ghi"), ("Tot", "ghi"), ("Smp", "ghi"), ("", "ghi"), ("Max", "tmax"), ("Tot", "precip")]
    wrong = [
        ("Max", "ghi"),
        ("Std", "ghi"),
        ("TMx", "tmax"),
        ("Min", "tmax"),
        ("Avg", "precip"),
        ("Tot", "ghi", "W/m2"),
    ]
    assert not any(vocabulary.processing_objection(*case) for case in fine)
    assert [vocabulary.processing_objection(*case) for case in wrong] == [case[0] for case in wrong]


@pytest.mark.parametrize(
    ("path", "preamble", "headings", "dataset"),
    [
        ("a/open-meteo-52.55N13.41E38m.csv", "", [], "gridded"),
        ("a/kisumu_era5land.csv", "", [], "gridded"),
        ("a/x.xlsx", "Source AgERA 5", [], "gridded"),
        ("a/x.csv", "# Title: CAMS Radiation Service v4.6", [], "gridded"),
        ("a/x.csv", "", ["time", "shortwave_radiation_sum (MJ/m²)"], "gridded"),
        ("a/x.csv", "", ["year", "yday", "dayl (s)", "srad (W/m^2)"], "gridded"),
        ("a/x", "", ["Bureau of Meteorology station number", "Daily global solar exposure (MJ/m*m)"], "gridded"),
        ("a/x.WTH", "*WEATHER DATA : NASA\n@ INSI", [], "nasa_power"),
        ("a/x.met", "!data from nasapower R package", [], "nasa_power"),
        ("a/x.WTH", "*WEATHER DATA : NASA Ames", [], None),
        ("era5/nasa_langley.csv", "Station: NASA Langley", ["date", "ghi_mj"], None),
        ("a/x.csv", "Gaps were checked against satellite data (SARAH-3)", [], None),
        ("a/satellite_beach.csv", "Observer: Sarah. Station: Ceres", [], None),
    ],
)
def test_a_product_is_told_from_a_station(path, preamble, headings, dataset):
    assert (product(path, preamble, headings) or [None])[0] == dataset


DATES = np.arange("2001-01-01", "2003-01-01", dtype="M8[D]")
DAY = np.arange(len(DATES)) % 365 + 1
UNIT = {"ghi": "MJ/m2", "tmax": "degC", "tmin": "degC", "sunshine": "h"}


def series(variable, values, dates=DATES):
    return Series(None, variable, UNIT[variable], dates, np.asarray(values, float), np.arange(len(dates)))


@pytest.mark.parametrize(
    ("variable", "values", "words"),
    [
        ("tmax", np.full(len(DAY), 30), "every value is 30"),
        ("tmax", 1200 + DAY % 5 * 100 + DAY % 60, "times of day"),
        ("ghi", geometry.extraterrestrial_mj(40, DAY).round(1), "are the radiation above"),
        ("ghi", (0.75 * geometry.extraterrestrial_mj(40, DAY)).round(2), "clear-sky"),
        ("ghi", (1 + DAY % 5 / 10) * geometry.extraterrestrial_mj(40, DAY), "exceed"),
        ("sunshine", geometry.day_length_h(40, DAY).round(1), "length of the day"),
    ],
)
def test_values_veto_a_heading(variable, values, words):
    assert words in objection(series(variable, values), 40)


def test_a_wrong_unit_or_latitude_is_left_to_the_check_that_names_it():
    days = weather(2, latitude=48)
    dates = days.index.to_numpy("M8[D]")
    for factor, latitude in [(1, -48), (1, 5), (3.6, 48), (1 / 3.6, 48), (100, 48)]:
        assert objection(series("ghi", days.ghi_mj * factor, dates), latitude) is None
    assert objection(series("tmax", (days.tmax_c * 10).round(), dates), 48) is None


def test_no_real_record_or_season_of_one_is_vetoed(shared):
    columns = {"ghi_mj": "ghi", "tmax_c": "tmax", "tmin_c": "tmin", "sunshine_h": "sunshine"}
    for folder in (shared / "stations", shared / "networks"):
        for site in pd.read_csv(folder / "index.csv").itertuples():
            days = pd.read_csv(folder / f"{site.id}.csv")
            dates = days.date.to_numpy("M8[D]")
            for name in columns.keys() & set(days):
                for part in (slice(None), *(slice(n, n + size) for size in (30, 90) for n in range(0, 1500, 90))):
                    found = series(columns[name], days[name].to_numpy()[part], dates[part])
                    assert objection(found, site.latitude) is None, (site.id, name, part)


def read(text, **source):
    return parse("a/x.csv", text.encode(), Source(**source))


def test_a_refusal_names_the_word_that_is_not_understood():
    with pytest.raises(RefusedError, match=r'"shaded" in .* is not understood'):
        read("Date,Solar radiation (shaded)\n,MJ/m2\n2019-03-01,20.5\n2019-03-02,21.5\n")


def test_a_lone_element_is_not_taken_for_what_the_title_names():
    with pytest.raises(RefusedError, match='element "PAR"'):
        read("Radiation (MJ/m2)\nDate,Element,Value\n2019-03-01,PAR,9.5\n2019-03-02,PAR,8.5\n")


def test_no_unit_is_assumed_over_one_that_is_not_understood():
    parsed = read("Date,Sunshine,Radiation\n,%,MJ/m2\n2019-03-01,12,20\n2019-03-02,8,21\n")
    assert [found.variable for found in parsed.series] == ["ghi"]


def test_sixty_minutes_or_more_are_a_slip():
    (problem,) = read("Date,Sunshine (hh.mm),ghi_mj\n2019-03-01,7.30,20\n2019-03-02,8.75,21\n").problems
    assert (problem.source_line, "60 minutes" in problem.message) == (3, True)


def test_a_card_of_hours_is_read_by_its_totals():
    card = "March 2019\nDay," + ",".join(map(str, range(6, 19))) + ",Total\n"
    card += "".join(f"{day}," + "0.5," * 13 + "6.5\n" for day in (1, 2))
    with pytest.raises(RefusedError, match="hours of the day"):
        read(card)
    (found,) = read(card, columns={"sunshine": {"name": "Total", "unit": "h"}}).series
    assert (str(found.time[1]), found.value.tolist()) == ("2019-03-02", [6.5, 6.5])
