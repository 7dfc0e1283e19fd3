import os
import subprocess
import sys
from pathlib import Path

import pytest
import yaml
from hypothesis import HealthCheck, settings

import sunledger
from sunledger.flows.ingest import pipeline
from sunledger.tasks.run.opening import open_job
from sunledger.tasks.store.workspace import Workspace

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

SHARED = Path(__file__).resolve().parents[2] / "shared"
NAIROBI = {"id": "a", "latitude": -1.3, "longitude": 36.75, "elevation_m": 1795}


class DirectRunner:
    """Runs the real pipeline's stages in turn, without Prefect's start-up. The suites run only when asked."""

    def __init__(self, job, validate):
        self.job, self.validate = job, validate

    def each(self, name, work, items, *shared, least):
        return work(self.job, items, *shared) if items else []

    def once(self, name, work, *arguments):
        return work(self.job, *arguments) if self.validate or name != "validate" else []


class Site:
    """A workspace under test."""

    def __init__(self, root):
        self.root = Path(root)
        self.place = Workspace.at(root)
        self.place.raw.mkdir(parents=True, exist_ok=True)
        if not self.place.config_file.exists():
            self.configure()

    def configure(self, stations=(NAIROBI,), **keys):
        settings = {"stations": list(stations), "method": "classic", "settle_seconds": 0, **keys}
        self.place.config_file.write_text(yaml.safe_dump(settings, allow_unicode=True), "utf-8")
        return self

    def put(self, path, content):
        file = self.place.raw / path
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_bytes(content if isinstance(content, bytes) else content.encode())
        return self

    def run(self, validate=False, **options):
        with open_job(self.place, **options) as job:
            return job.unchanged() or pipeline(job, DirectRunner(job, validate))

    def sql(self, query, release=None):
        return sunledger.connect(self.root, release=release).execute(query).fetchall()

    def one(self, query):
        (row,) = self.sql(query)
        return row[0] if len(row) == 1 else row

    def column(self, query):
        return [row[0] for row in self.sql(query)]

    def command(self, name, *arguments):
        return [sys.executable, "-m", "sunledger", name, "--workspace", str(self.root), *map(str, arguments)]

    def cli(self, name, *arguments, **environment):
        done = subprocess.run(
            self.command(name, *arguments), capture_output=True, text=True, env=os.environ | environment
        )
        assert "Traceback" not in done.stderr, done.stderr
        return done


@pytest.fixture
def site(tmp_path):
    return Site(tmp_path / "work space [1]'s")


@pytest.fixture(scope="session")
def shared():
    if not SHARED.is_dir():
        (pytest.fail if os.environ.get("CI") else pytest.skip)("../shared is absent")
    return SHARED


@pytest.fixture(scope="session")
def demo(tmp_path_factory):
    """The demo, run once through the command line. Tests only read it."""
    root = tmp_path_factory.mktemp("demo")
    done = subprocess.run([sys.executable, "-m", "sunledger", "demo"], cwd=root, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    found = Site(root)
    found.output = done
    return found
