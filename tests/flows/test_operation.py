"""Schedules and clusters, with real servers on loopback."""

import os
import re
import shlex
import shutil
import signal
import subprocess
from contextlib import ExitStack
from pathlib import Path

import httpx
import pytest
from conftest import NAIROBI, Site
from processes import BIN, all_gone, eventually, free_port, running
from samples import weather

from sunledger.flows.runtime.server_process import own_server
from sunledger.flows.runtime.session import await_own_server

pytestmark = pytest.mark.slow
DAY = "date,ghi_mj\n2001-01-01,20\n"
ROOT = Path(__file__).parents[2]


def ask(port, path, method="POST"):
    try:
        return httpx.request(method, f"http://127.0.0.1:{port}{path}", json={}, trust_env=False, timeout=30)
    except httpx.TransportError:
        return None


def test_a_worker_picks_up_a_dropped_file_on_prefect_yamls_schedule(site, tmp_path):
    port = free_port()
    site.configure(schedule="* * * * *", fetch={"base_url": "http://127.0.0.1:1"})
    shutil.copy(ROOT / "prefect.yaml", site.root)
    environment = {
        "PREFECT_HOME": str(tmp_path / "home"),
        "PREFECT_API_URL": f"http://127.0.0.1:{port}/api",
        "PREFECT_SERVER_UI_ENABLED": "false",
        "PREFECT_WORKER_QUERY_SECONDS": "2",
    }
    server = [BIN / "prefect", "server", "start", "--host", "127.0.0.1", "--port", port]
    steps = re.findall(r"^prefect (.+)$", (ROOT / "docs/operation.md").read_text("utf-8"), re.MULTILINE)
    *setting_up, worker = [[BIN / "prefect", "--no-prompt", *shlex.split(step)] for step in steps]
    with ExitStack() as stack:
        stack.enter_context(running(server, tmp_path / "server.log", **environment))
        eventually(lambda: ask(port, "/api/health", "GET"))
        for step in setting_up:  # as the manual gives them, with no waiting in between
            subprocess.run(step, cwd=site.root, env=os.environ | environment, check=True)
        stack.enter_context(running(worker, tmp_path / "worker.log", tmp_path, **environment))
        deployed = {one["name"]: len(one["schedules"]) for one in ask(port, "/api/deployments/filter").json()}
        assert deployed == {"ingest": 1, "fetch": 1, "pull": 0, "reprocess": 0}
        site.put("a/dropped.csv", DAY)
        eventually(lambda: site.place.current() and site.sql("FROM daily"))

        assert site.cli("reprocess", **environment).stdout.endswith(
            f"byte-identical to that of {site.place.releases()[-2].id}.\n"
        )
        assert "sunledger-reprocess" in ask(port, "/api/flows/filter").text
        assert [run for run in ask(port, "/api/flow_runs/filter").json() if not run["deployment_id"]]


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_serve_shows_a_refusal_and_stops_cleanly(tmp_path, stop):
    """In a folder whose name means something in a URL, and whose Prefect settings are for another server."""
    port, log, site = free_port(), tmp_path / "log", Site(tmp_path / "parent" / "a%41 [1]'s?b")
    (site.root / ".env").write_text(f"PREFECT_SERVER_API_AUTH_STRING=a:b\nPREFECT_API_URL=http://127.0.0.1:{port}/api")
    site.configure(schedule="* * * * *").put("a/good.csv", DAY).put("a/bad.csv", "nothing")
    with running(site.command("serve", "--port", port), log, site.root) as process:
        artifacts = eventually(lambda: (answer := ask(port, "/api/artifacts/filter")) and answer.json())
        assert "a/bad.csv" in artifacts[0]["data"]
        assert "<html" in httpx.get(f"http://127.0.0.1:{port}/", follow_redirects=True, trust_env=False).text
        if stop == signal.SIGINT:
            site.put("a/later.csv", DAY.replace("01,", "02,"))
            eventually(lambda: site.one("SELECT count(*) FROM daily") == 2)
        family = process.children(recursive=True)
        listening = {c.laddr.ip for c in family[0].net_connections() if c.status == "LISTEN"}
        process.send_signal(stop)
        assert (process.wait(90), listening) == (0, {"127.0.0.1"})
        assert all_gone(family)
    assert (site.place.processed / ".prefect/prefect.db").is_file()
    assert list(site.root.parent.iterdir()) == [site.root]
    assert "has no password" in log.read_text()
    assert "Traceback" not in log.read_text()


def test_a_run_reports_to_the_server_in_prefects_profile(site, tmp_path):
    port, home = free_port(), tmp_path / "home"
    home.mkdir()
    profile = f'active = "office"\n[profiles.office]\nPREFECT_API_URL = "http://127.0.0.1:{port}/api"\n'
    (home / "profiles.toml").write_text(profile)
    with own_server(str(tmp_path), str(port)) as url:
        await_own_server(url)
        assert site.put("a/x.csv", DAY).cli("run", PREFECT_HOME=str(home)).returncode == 0
        assert [run["state_type"] for run in ask(port, "/api/flow_runs/filter").json()] == ["COMPLETED"]


def test_a_run_minds_neither_anothers_password_nor_a_socks_proxy_nor_a_stopped_server(site, monkeypatch):
    closed = f"127.0.0.1:{free_port()}"
    settings = f"PREFECT_SERVER_API_AUTH_STRING=a:b\nPREFECT_API_AUTH_STRING=c:d\nPREFECT_API_URL=http://{closed}/api"
    (site.root / ".env").write_text(settings)
    monkeypatch.chdir(site.root)
    done = site.put("a/x.csv", DAY).cli("run", ALL_PROXY=f"socks5://{closed}")
    assert (done.returncode, site.one("SELECT ghi_mj FROM daily")) == (0, 20)
    assert "uses its own server instead" in done.stderr


@pytest.mark.parametrize("kill", [False, True])
def test_dask_gives_the_tables_of_a_local_run(site, tmp_path, kill):
    site.configure([NAIROBI | {"id": f"s{n}", "longitude": n / 3} for n in range(72)], method="adaptive")
    for n in range(72):
        site.put(f"s{n}/x.csv", weather(6, n, sky_seed=1).to_csv())
    local = site.place.release(site.run().release).manifest()["tables"]
    port, log = free_port(), tmp_path / "run.log"
    address, loopback = (
        f"tcp://127.0.0.1:{port}",
        ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"],
    )
    with ExitStack() as stack:
        stack.enter_context(running([BIN / "dask", "scheduler", "--port", port, *loopback], tmp_path / "scheduler.log"))
        command = [BIN / "dask", "worker", address, "--nthreads", 1, "--no-nanny", *loopback]
        workers = [stack.enter_context(running(command, tmp_path / f"worker{n}.log", tmp_path)) for n in range(2)]
        eventually(lambda: all("Registered to" in (tmp_path / f"worker{n}.log").read_text() for n in range(2)))
        run = stack.enter_context(running(site.command("run", "--full", "--dask", address), log))
        if kill:
            eventually(lambda: list(site.place.processed.glob(".work/*/checked-*")) or run.poll() is not None)
            workers[0].kill()
        assert run.wait(300) == 0
    assert len(site.place.releases()) == 2
    assert site.place.current().manifest()["tables"] == local
    assert "Traceback" not in log.read_text()
