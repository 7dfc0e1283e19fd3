"""The command line and the Python API, through the real Prefect flow."""

import json
import re
import shlex
import subprocess
import sys

import duckdb
import pytest
from conftest import Site

import sunledger


def test_the_demo_shows_the_papers_finding_and_says_it_is_simulated(demo):
    kenya = "FROM climatology JOIN stations USING (station_id) WHERE simulated AND latitude < 0 GROUP BY name"
    assert (
        demo.sql(f"SELECT arg_max(month, ghi_kwh), arg_min(month, ghi_kwh), name LIKE '%simulated%' {kenya}")
        == [(2, 7, True)] * 4
    )
    assert demo.one("SELECT round(avg(ghi_kwh), 2) FROM climatology WHERE station_id = 'kuwait'") == 5.94
    assert "prefect" not in demo.output.stderr.lower()
    assert "rejected" in demo.output.stdout


def test_plain_duckdb_reads_the_store(demo):
    rows = duckdb.sql(f"SELECT count(*) FROM '{demo.root}/data/processed/current/daily/*.parquet'").fetchall()
    assert rows == [(4 * 3652 + 731,)]


def test_sql_formats(demo):
    query = "SELECT station_id, date FROM daily ORDER BY ALL LIMIT 1"
    assert demo.cli("sql", query, "--format", "csv").stdout == "station_id,date\ndagoretti,2001-01-01\n"
    assert json.loads(demo.cli("sql", query, "--format", "json").stdout) == [
        {"station_id": "dagoretti", "date": "2001-01-01"}
    ]
    wrong = demo.cli("sql", "FROM dayly")
    assert (wrong.returncode, wrong.stdout) == (2, "")
    assert "The tables are" in wrong.stderr


def test_reading_imports_nothing_heavy(demo):
    command = demo.command("sql", "FROM daily LIMIT 1")
    done = subprocess.run([command[0], "-X", "importtime", *command[1:]], capture_output=True, text=True, check=True)
    imported = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert "duckdb" in imported
    assert not imported & {"prefect", "great_expectations", "pandas", "pvlib"}


def test_a_refused_file_exits_3_and_the_rest_is_published(site):
    site.put("a/good.csv", "date,ghi_mj\n2001-01-01,20\n2001-01-02,1O.4\n2001-01-03,21\n").put(
        "a/bad.csv", bytes(range(256))
    )
    done = site.cli("run")
    assert done.returncode == 3
    assert "a/bad.csv" in done.stderr
    assert 'a/good.csv, line 3: "1O.4" in column "ghi_mj" is not a number' in done.stderr
    assert site.column("SELECT ghi_mj FROM daily") == [20, None, 21]
    again = sunledger.run(site.root)
    assert (again.published, again.exit_status) == (False, 3)


def test_a_bad_configuration_exits_2(site):
    done = site.configure(metod="classic").cli("run")
    assert done.returncode == 2
    assert 'Did you mean "method"?' in done.stderr


def test_a_named_server_that_is_down(site):
    done = site.cli("run", PREFECT_API_URL="http://127.0.0.1:1/api")
    assert done.returncode == 1
    assert "no Prefect server answers" in done.stderr


def test_init_and_demo_never_overwrite(tmp_path):
    subprocess.run([sys.executable, "-m", "sunledger", "init"], cwd=tmp_path, check=True, capture_output=True)
    site = Site(tmp_path)
    assert site.run().stations == 0
    site.put("mine/x.csv", "date,ghi_mj\n")
    assert [site.cli(name).returncode for name in ("init", "demo")] == [2, 2]
    assert [path.name for path in site.place.raw.iterdir()] == ["mine"]


def test_connect_before_any_run(site):
    with pytest.raises(sunledger.SunledgerError, match="has no tables yet"):
        sunledger.connect(site.root)


@pytest.mark.slow
@pytest.mark.parametrize("check", ["workspace", "formats", "fill", "days", "breaks"])
def test_real_files_score(shared, check):
    command = shlex.join([sys.executable, "-m", "sunledger"])
    done = subprocess.run(
        [sys.executable, shared / "tools/score.py", check, "--command", command], capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout + done.stderr


def test_each_line_of_the_help_is_whole():
    listing = subprocess.check_output([sys.executable, "-m", "sunledger", "--help"], text=True)
    lines = listing.split("Commands:\n")[1].split("\n\n")[0].splitlines()
    assert [line for line in lines if not re.fullmatch(r"  [a-z]+ +[A-Z].*[^.]\.", line)] == []
