"""Adopting simulated records, written as many offices would write them. The result is right or nothing."""

import numpy as np
import pandas as pd
import pvlib
import pytest
from typer.testing import CliRunner

from sunledger.cli import app
from sunledger.models.errors import RefusedError
from sunledger.tasks.adopt import adopt
from sunledger.tasks.configuration.loading import load_config
from sunledger.tasks.convert import convert
from sunledger.tasks.inspection.loose_files import read_file
from sunledger.tasks.inspection.preview import preview

# The date, global radiation, Tmax, Tmin, and then diffuse, net and tilted radiation.
LANGUAGES = [
    "Datum|Globalstrahlung|Lufttemp Maximum|Lufttemp Minimum|Diffusstrahlung|Strahlungsbilanz|Globalstrahlung geneigt",
    "Fecha|Radiación solar|Temp. máxima|Temp. mínima|Radiación difusa|Radiación neta|Radiación global inclinada",
    "Tanggal|Radiasi Matahari|Suhu Maks|Suhu Min|Radiasi difus|Radiasi netto|Radiasi POA",
    "Дата|Суммарная радиация|Макс температура|Мин температура|Рассеянная радиация|Баланс радиации|Наклонная радиация",
    "日期|总辐射|最高气温|最低气温|散射辐射|净辐射|倾斜辐射",
    "OBS_DT|GLB_RAD|TA_MX|TA_MN|DIF_RAD|NET_RAD|TILT_RAD",
    "Data|Promieniowanie całkowite|Temperatura maks|Temperatura min|Promieniowanie rozproszone|Saldo|GTI",
]
MJ_PER = {"MJ/m2": 1, "J/cm2": 0.01, "kJ/m2": 0.001, "kWh/m2": 3.6, "Wh/m2": 0.0036, "cal/cm2": 0.041868}
PLACE = {"id": "a", "latitude": 47.0, "longitude": 8.0, "utc_offset": 1}


def weather(rng, place, days):
    """Hourly means in W/m², by their middles on the station's clock, under a sky that changes by the day."""
    local = pd.date_range("2021-01-01 00:30", periods=24 * days, freq="h")
    utc = (local - pd.Timedelta(hours=place["utc_offset"])).tz_localize("UTC")
    zenith = pvlib.solarposition.spa_python(utc, place["latitude"], place["longitude"]).zenith.to_numpy()
    clearness = np.repeat(0.1 + rng.uniform(0.6, 0.7) * rng.beta(1.6, 0.9, days), 24)
    return pd.Series(1361 * np.cos(np.radians(zenith)).clip(0) * clearness, local)


def daily_mj(hours):
    return hours.resample("D").sum() * 0.0036


def record_of(site, path="a/file.csv"):
    config = load_config(site.place)
    try:
        pieces = preview(path, read_file(path, site.place.raw / path, config), config).pieces
    except RefusedError:
        return None
    own = [piece for piece in pieces if piece.station.id == "a" and piece.series]
    return convert(own[0].station, own)[0].record if own else None


def some_office(seed, site):
    """Write a file, and return each day's true radiation and Tmax."""
    rng = np.random.default_rng(seed)
    longitude = rng.uniform(-120, 140)
    place = {"id": "a", "latitude": rng.uniform(-45, 60), "longitude": longitude, "utc_offset": round(longitude / 15)}
    date, ghi, tmax, tmin, diffuse, net, tilted = str(rng.choice(LANGUAGES)).split("|")
    logged, unit = rng.random() < 0.4, rng.choice([*MJ_PER, "W/m2", "W/m2", "0.1 MJ/m2"])
    hours = weather(rng, place, rng.choice([4, 20, 30]) if logged else rng.choice([20, 100, 400]))
    truth = daily_mj(hours).to_frame("observed")
    mj = hours * 0.0036 if logged else truth.observed
    values = mj / (MJ_PER | {"0.1 MJ/m2": 0.1, "W/m2": 0.0036 if logged else 0.0864})[unit]
    suffix = f" ({unit})" if rng.random() < 0.4 else ""
    columns = {ghi + suffix: values.round(0 if unit[0] == "0" and not logged else 4)} if rng.random() < 0.85 else {}
    truth["observed"] = truth.observed if columns else np.nan
    decoys = {diffuse: 0.45 * values, net: 0.75 * values, tilted: 1.1 * values, "PAR": 2.1 * values}
    columns |= {name + suffix: decoy.round(3) for name, decoy in decoys.items() if rng.random() < 0.5}
    if logged:
        shift = rng.choice([-0.5, 0.5]) - place["utc_offset"] * rng.integers(2)
        stamps = (mj.index + pd.Timedelta(hours=shift)).strftime("%Y-%m-%d %H:%M")
    else:
        stamps = mj.index.strftime(["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%Y%m%d", "%d.%m.%Y"][rng.integers(5)])
        season = np.cos(2 * np.pi * (mj.index.day_of_year - 200) / 365) * place["latitude"] / 5
        truth["tmax"] = (32 - 0.4 * abs(place["latitude"]) + season + rng.normal(0, 3, len(mj))).to_numpy().round(1)
        written = [lambda c: c, lambda c: 1.8 * c + 32, lambda c: 10 * c][rng.integers(3)]
        columns |= {tmax: written(truth.tmax).round(2), tmin: written(truth.tmax - 9).round(2)}
    table = pd.DataFrame({date: stamps} | {name: columns[name].to_numpy() for name in rng.permutation(list(columns))})
    delimiter, decimal = [(",", "."), (";", ","), ("\t", ".")][rng.integers(3)]
    preamble = "Made-up record\nExported 2022\n\n" * rng.integers(2)
    site.configure([place]).put("a/file.csv", preamble + table.to_csv(sep=delimiter, decimal=decimal, index=False))
    return truth


def outcome(seed, site):
    """Whether adopting gave radiation. Whatever it adds to a run's own reading must be right."""
    truth = some_office(seed, site)
    before = record_of(site)
    adopt(site.place)
    record = record_of(site)
    if record is None:
        return False
    for name in ("observed", "tmax"):
        if before is None or np.isnan(getattr(before, name)).all():
            got = pd.Series(getattr(record, name), pd.DatetimeIndex(record.calendar.dates)).dropna()
            assert np.allclose(got, truth.reindex(index=got.index, columns=[name])[name], atol=0.06), (seed, name)
    return not np.isnan(record.observed).all()


def test_any_offices_file_is_read_right_or_not_at_all(site, tmp_path):
    read = [outcome(seed, type(site)(tmp_path / f"office{seed}")) for seed in range(30)]
    assert sum(read) >= 15


@pytest.fixture
def days(site):
    site.configure([PLACE, PLACE | {"id": "b", "latitude": 46.0}])
    return daily_mj(weather(np.random.default_rng(1), PLACE, 365))


def table(days, **columns):
    return pd.DataFrame(columns, days.index.rename("Dato")).to_csv()


def command(site, *words):
    done = CliRunner().invoke(app, ["adopt", *words, "--workspace", str(site.root)], catch_exceptions=False)
    return done.exit_code, done.stdout


def profiles(site):
    return {file.name: file.read_text("utf-8") for file in site.root.glob("profiles/*")}


def test_a_dry_run_writes_nothing_and_a_second_run_changes_nothing(site, days):
    site.put("a/file.csv", table(days, GLOB_X=(100 * days).round()))
    status, printed = command(site, "--dry-run")
    assert (status, profiles(site)) == (0, {})
    assert f"365 whole days, mean {days.mean():.2f}" in printed
    command(site)
    written = profiles(site)
    assert ["J/cm2" in text and "files: a/**" in text for text in written.values()] == [True]
    assert command(site)[0] == 0 and profiles(site) == written


@pytest.mark.parametrize(
    ("columns", "title", "words"),
    [
        (lambda mj: {"Globalstraling": (10 * mj).round()}, "", "W/m2 and in 0.1 MJ/m2"),
        (lambda mj: {"Globalstraling 1": mj, "Globalstraling 2": 1.04 * mj}, "", "THE RIGHT ONE"),
        (lambda mj: {"tmax_c": mj, "GLOB_X": mj}, "Interpolated values\n", "measured or modelled"),
        (lambda mj: {"Globalstraling": mj}, "Interpolated values\n", "measured or modelled"),
    ],
)
def test_two_readings_are_left_to_a_person(site, days, columns, title, words):
    site.put("a/file.csv", title + table(days, **columns(days)))
    status, printed = command(site)
    assert (status, profiles(site)) == (3, {})
    assert words in printed and 'files: "a/file.csv"' in printed


def test_files_of_one_header_in_different_units_get_a_profile_each(site, days):
    site.put("a/file.csv", table(days, GLOB_X=100 * days)).put("a/other.csv", table(days, GLOB_X=days / 3.6))
    adopt(site.place)
    assert len(profiles(site)) == 2
    assert all(np.allclose(record_of(site, path).observed, days) for path in ("a/file.csv", "a/other.csv"))


def test_a_short_file_shares_the_profile_of_a_long_one(site, days):
    site.put("a/file.csv", table(days, GLOB_X=100 * days)).put("a/new.csv", table(days[:9], GLOB_X=100 * days[:9]))
    assert not adopt(site.place).unread and len(profiles(site)) == 1
    assert np.allclose(record_of(site, "a/new.csv").observed, days[:9])


def test_each_station_keeps_its_rows_and_flagged_values_are_left_out(site, days):
    codes = np.where(np.arange(365) == 40, "E", "V")
    rows = table(days, Stasjon="a", GLOB_X=100 * days, GLOB_X_Q=codes)
    site.put("a/file.csv", rows + table(days, Stasjon="b", GLOB_X=95 * days, GLOB_X_Q="V").partition("\n")[2])
    adopt(site.place)
    assert np.allclose(record_of(site).observed, days.mask(codes == "E"), equal_nan=True)


def test_codes_that_no_convention_explains_are_named_by_each_run(site, days):
    site.put("a/file.csv", table(days, GLOB_X=100 * days, GLOB_X_Q=np.where(np.arange(365) == 40, 205, 5)))
    adopt(site.place)
    parsed = read_file("a/file.csv", site.place.raw / "a/file.csv", load_config(site.place))
    assert "codes that are not known (205, 5)" in parsed.problems[0].message


def test_quarter_hours_fit_both_watts_and_kilojoules(site):
    quarters = weather(np.random.default_rng(2), PLACE, 30).resample("15min").interpolate()
    site.configure([PLACE]).put("a/file.csv", quarters.round(1).rename("GHI").to_csv(index_label="time"))
    assert "W/m2 and in kJ/m2" in adopt(site.place).describe(dry_run=False)
    assert record_of(site) is None


def test_daily_totals_among_hours_and_superseded_versions_do_not_count(site):
    hours = weather(np.random.default_rng(2), PLACE, 30)
    ends = hours.index + pd.Timedelta(minutes=30)
    rows = pd.DataFrame({"ob_time": ends, "hour_count": 1, "version": 1, "glbl_amt": 3.6 * hours.to_numpy()})
    totals = rows[23::24].assign(hour_count=24, glbl_amt=1000 * daily_mj(hours).to_numpy())
    old = rows[10::24].assign(version=0, glbl_amt=5.0)
    site.configure([PLACE]).put("a/file.csv", pd.concat([old, totals, rows]).sort_values("ob_time").to_csv(index=False))
    adopt(site.place)
    assert np.allclose(record_of(site).observed[:30], daily_mj(hours))
