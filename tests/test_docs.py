"""The manual's commands, queries and examples run as printed."""

import os
import re
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from processes import BIN
from samples import read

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
