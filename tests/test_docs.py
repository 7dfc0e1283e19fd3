"""The manual's commands, queries and examples run as printed."""

import os
import re
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import httpx
import pandas as pd
import pytest
from conftest import Site
from processes import BIN, eventually, free_port, running
from samples import read, weather
from support import databases

from sunledger.models import config
from sunledger.models.config import pv_system
from sunledger.models.data import flags

ROOT = Path(__file__).parents[1]
PAGES = {path.name: path.read_text("utf-8") for path in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]}


def blocks(page, language=r"\w+"):
    """Each fenced block's language, label and text."""
    return re.findall(rf"^```({language}) ?(\S*)\n(.*?)^```", PAGES[page], re.MULTILINE | re.DOTALL)


def shell(script, folder):
    environment = os.environ | {"PATH": f"{BIN}{os.pathsep}{os.environ['PATH']}"}
    done = subprocess.run(["bash", "-ec", script], cwd=folder, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, f"{script}\n{done.stderr}"
    return done.stdout


@pytest.mark.slow
def test_the_quickstart_from_an_empty_folder(tmp_path):
    printed, written = "", {}
    for language, path, text in blocks("quickstart.md"):
        if language == "sh":
            printed += shell(text, tmp_path)
        else:
            written[path] = written.get(path, "") + text
            (tmp_path / path).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / path).write_text(written[path], "utf-8")
    assert "3 days read, 0 suspect, 1 rejected" in printed
    assert {"report.html", "review.csv", "hill.xlsx"} <= {path.name for path in tmp_path.iterdir()}


@pytest.fixture
def office(monkeypatch, tmp_path):
    """A simulated Climsoft, and beside it Thika's registers, read the next morning and with one slip."""
    monkeypatch.setenv("CLIMSOFT_PASSWORD", databases.PASSWORD)
    with databases.mariadb() as server:
        database = server.fresh()
        database.insert(
            "station", [("hill", "Hill", None, -1.3, 36.75, "1795"), ("thika", "Thika", None, -1, 37.1, "1500")]
        )
        for seed, (station, elements) in enumerate({"hill": {46: "ghi_mj"}, "thika": {}}.items()):
            days = weather(2, seed, sky_seed=1).set_axis(pd.date_range("2018-01-01", periods=730))
            for element, column in (elements | {2: "tmax_c", 3: "tmin_c"}).items():
                database.observe(*[(station, element, f"{day:%F} 06:00", v) for day, v in days[column].items()])
        ml = ((days["ghi_mj"] / 0.042791 - 110) / 24).round(1).shift(freq="D")
        ml["2019-03-15"] = 169
        (tmp_path / "registers/thika").mkdir(parents=True)
        ((_, _, example),) = [block for block in blocks("walkthrough.md") if block[1] == "register"]
        for year, values in ml.groupby(ml.index.year):
            lines = values.to_csv(header=False, date_format="%d/%m/%Y")
            (tmp_path / f"registers/thika/{year}.csv").write_text(f"{example.splitlines()[0]}\n{lines}")
        yield database


@pytest.mark.slow
def test_the_walkthrough_from_climsoft_to_a_schedule(office, tmp_path):
    root, port, printed = tmp_path / "office", free_port(), ""
    root.mkdir()
    settings = root / "sunledger.yaml"
    places = {"station": r'  - \{id: "thika".*\n', "sources": r"(?<=\nsources:\n)", "pull": r"\Z", "schedule": r"\Z"}
    *steps, (_, _, serve) = blocks("walkthrough.md")
    for language, label, example in steps:
        text = example.replace(":3306", f":{office.engine.url.port}").replace("/mnt", str(tmp_path))
        if language == "sh":
            printed += shell(text, root)
        elif language == "yaml":
            settings.write_text(re.sub(places[label], text, settings.read_text("utf-8"), count=1), "utf-8")
        elif label == "corrections.csv":
            assert Site(root).one("SELECT qc FROM daily WHERE ghi_observed_mj > 100") == "rejected"
            (root / label).write_text(text)
    assert "nothing uses" not in printed
    assert "Typed as 169" in printed and (root / "report.html").exists() and (root / "monthly.csv").exists()

    site = Site(root)
    office.observe(("hill", 46, "2020-01-01 06:00", 21.5))
    with running([*serve.split(), "--port", port], tmp_path / "serve.log", root) as process:
        eventually(lambda: site.sql("FROM daily WHERE date = '2020-01-01' AND ghi_observed_mj = 21.5"))
        deployed = httpx.post(f"http://127.0.0.1:{port}/api/deployments/filter", trust_env=False).json()
        process.terminate()
        assert process.wait(90) == 0
    ((name, schedule),) = [(one["name"], when["schedule"]) for one in deployed for when in one["schedules"]]
    assert (name, schedule["cron"], schedule["timezone"]) == ("ingest", "30 9 * * *", "Africa/Nairobi")
    assert site.one("SELECT count(ghi_observed_mj) FROM daily WHERE station_id = 'thika'") == 730
    corrected = site.one("SELECT ghi_mj FROM daily WHERE origin = 'manual' AND date = '2019-03-14'")
    assert corrected == pytest.approx((24 * 16.9 + 110) * 0.042791, abs=0.01)


@pytest.mark.slow
@pytest.mark.parametrize("page", ["operation.md", "store.md", "pv.md", "papers.md"])
def test_commands(demo, tmp_path, page):
    shutil.copytree(demo.root, tmp_path / "demo", symlinks=True)
    (tmp_path / "demo/benchmarks").symlink_to(ROOT / "benchmarks")
    assert all(shell(text, tmp_path / "demo") for _, _, text in blocks(page, "sh"))


def test_the_readme_shows_real_output(demo):
    ((_, _, text),) = blocks("README.md", "console")
    command, output = text.removeprefix("$ .venv/bin/").split('"\n', 1)
    assert shell(f'{command}"', demo.root) == output


@pytest.mark.parametrize("query", [text for _, _, text in blocks("cookbook.md", "sql")], ids=lambda text: text[:40])
def test_cookbook_queries_have_answers(demo, query):
    assert demo.sql(query)


def test_cookbook_python(demo):
    ((_, _, program),) = blocks("cookbook.md", "python")
    assert subprocess.check_output([sys.executable, "-c", program], cwd=demo.root, text=True).count("15339") == 2


@pytest.mark.parametrize(("name", "text"), [(label, text) for _, label, text in blocks("formats.md") if label])
def test_format_examples(name, text):
    parsed = read(text)
    assert (parsed.format, parsed.problems) == (name, [])


def test_the_tables_page_is_up_to_date():
    assert runpy.run_path(ROOT / "docs/make_tables.py")["page"]() == PAGES["tables.md"], "run `make docs`"


def test_every_key_and_flag_is_documented():
    models = [config.Config, config.Station, config.Calibration, config.Source, config.Fetch, config.Checks]
    names = {
        key for model in [*models, pv_system.PvSystem, pv_system.Module, pv_system.Losses] for key in model.model_fields
    }
    text = "".join(PAGES[page] for page in ("configuration.md", "adaptive.md", "levels.md", "hours.md"))
    assert [name for name in {*names, *flags.OPTIONAL} if f"`{name}`" not in text] == []


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_somewhere(page):
    folder = ROOT if page == "README.md" else ROOT / "docs"
    assert [path for path in re.findall(r"\]\(([^)#:]+)[)#]", PAGES[page]) if not (folder / path).exists()] == []


@pytest.mark.parametrize("page", PAGES)
def test_anchors_are_headings(page):
    def anchors(name):
        headings = re.findall(r"^#+ (.+)", PAGES[name], re.MULTILINE)
        return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}

    links = re.findall(r"\]\(([^)#:]*)#([^)]+)\)", PAGES[page])
    assert [(path, anchor) for path, anchor in links if anchor not in anchors(Path(path or page).name)] == []


def test_pages_on_use_do_not_name_the_scoring_records():
    naming = {page for page, text in PAGES.items() if "../shared" in text}
    assert naming <= {"validation.md", "performance.md", "architecture.md"}
