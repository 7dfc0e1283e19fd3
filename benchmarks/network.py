"""Whole-process time and memory on a simulated national network, against its plain pandas baseline.

.venv/bin/python benchmarks/network.py [--stations 1000]      needs ../shared/tools/network.py, and 6 GB of disk
"""

import argparse
import json
import shutil
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil

NETWORK = [sys.executable, str(Path(__file__).resolve().parents[2] / "shared/tools/network.py")]
SUNLEDGER = [sys.executable, "-m", "sunledger"]


def measure(*command: object) -> tuple[float, float]:
    """Seconds, and the peak of resident memory summed over every process, in GB."""
    subprocess.run(["sync"], check=True)
    began, peak = time.monotonic(), 0
    process = psutil.Popen([str(word) for word in command], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    while True:
        with suppress(psutil.Error):
            peak = max(peak, sum(one.memory_info().rss for one in [process, *process.children(recursive=True)]))
        with suppress(psutil.TimeoutExpired):
            if process.wait(0.5):
                sys.exit(f"failed: {command}")
            return time.monotonic() - began, peak / 1e9


def run(root: Path, method: str | None = None) -> tuple[float, float]:
    """Given a method, start from nothing."""
    if method:
        config = root / "sunledger.yaml"
        config.write_text(json.dumps(json.loads(config.read_text()) | {"method": method}))
        shutil.rmtree(root / "data/processed", ignore_errors=True)
    return measure(*SUNLEDGER, "run", "--workspace", root)


def stored_bytes(root: Path) -> int:
    """A file that several releases share counts once."""
    statuses = [path.stat() for path in (root / "data/processed").rglob("*") if path.is_file()]
    return sum({status.st_ino: status.st_size for status in statuses}.values())


def main(scratch: Path, count: int) -> None:
    large, small = scratch / "large", scratch / "small"
    for root, stations in ((large, count), (small, count // 10)):
        subprocess.run([*NETWORK, "make", str(root), "--stations", str(stations)], check=True)
    baseline = measure(*NETWORK, "baseline", large)[0]
    print(f"{'baseline':<34}{baseline:7.1f} s")

    def show(name: str, seconds: float, memory: float) -> float:
        print(f"{name:<34}{seconds:7.1f} s {seconds / baseline:6.2f} x {memory:6.2f} GB", flush=True)
        return seconds

    for method in ("classic", "adaptive"):
        whole = show(f"full, {method}", *run(large, method))
        print(f"  {whole / run(small, method)[0]:.1f} times the time of a tenth of the stations")
    show("nothing changed", *run(large))
    before = stored_bytes(large)
    subprocess.run([*NETWORK, "new-day", str(large)], check=True)
    time.sleep(2)  # or the run would wait for the files to settle
    show("a new day at every station", *run(large))
    print(f"  it adds {stored_bytes(large) / before - 1:.1%} to a store of {before / 1e9:.2f} GB")
    first = min(large.glob("data/raw/*/daily.csv"))
    first.write_text(first.read_text().replace("\n1995-01-01,", "\n1994-12-31,"))
    time.sleep(2)
    show("one station's old years changed", *run(large))
    query = "SELECT max(m) FROM (SELECT avg(ghi_mj) m FROM daily GROUP BY station_id, date_trunc('month', date))"
    show("monthly aggregate over daily", *measure(*SUNLEDGER, "sql", "--workspace", large, query))
    for name, flags in (("cold", ["-X", f"pycache_prefix={scratch / 'bytecode'}"]), ("warm", [])):
        show(f"demo, {name}", *measure(SUNLEDGER[0], *flags, *SUNLEDGER[1:], "demo", "--workspace", scratch / name))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--stations", type=int, default=1000)
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder), parser.parse_args().stations)
