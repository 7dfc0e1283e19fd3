"""Whole-process time and memory on a simulated national network, against its plain pandas baseline.

.venv/bin/python benchmarks/network.py [--stations 1000]      needs ../shared/tools/network.py, and 6 GB of disk
"""

import argparse
import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

import psutil

NETWORK = [sys.executable, str(Path(__file__).resolve().parents[2] / "shared/tools/network.py")]
SUNLEDGER = [sys.executable, "-m", "sunledger"]


class Cost(NamedTuple):
    seconds: float
    processor_seconds: float  # other work on the machine disturbs these least
    peak_gb: float  # resident, summed over every process


def measure(*command: object) -> Cost:
    subprocess.run(["sync"], check=True)
    began, used, peak = time.monotonic(), sum(os.times()[2:4]), 0
    process = psutil.Popen([str(word) for word in command], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    while True:
        with suppress(psutil.Error):
            peak = max(peak, sum(one.memory_info().rss for one in [process, *process.children(recursive=True)]))
        with suppress(psutil.TimeoutExpired):
            if process.wait(0.5):
                sys.exit(f"failed: {command}")
            return Cost(time.monotonic() - began, sum(os.times()[2:4]) - used, peak / 1e9)


def run(root: Path, method: str | None = None) -> Cost:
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
    baselines = [measure(*NETWORK, "baseline", large)]

    def show(name: str, cost: Cost, between_baselines: bool = False) -> None:
        """A shared machine's speed changes by the minute, so a main figure has a baseline on either side of it."""
        if between_baselines:
            baselines.append(measure(*NETWORK, "baseline", large))
        seconds, used, _ = (fmean(costs) for costs in zip(*baselines[-2:], strict=True))
        wall = f"{cost.seconds:6.1f} s {cost.seconds / seconds:5.2f} x"
        processor = f"{cost.processor_seconds:6.1f} CPU s {cost.processor_seconds / used:5.2f} x"
        beside = " and ".join(f"{one.seconds:.1f}" for one in baselines[-2:]) if between_baselines else ""
        print(f"{name:<34}{wall} {processor} {cost.peak_gb:5.2f} GB", beside and f" baseline {beside} s", flush=True)

    def new_day(root: Path) -> Cost:
        subprocess.run([*NETWORK, "new-day", str(root)], check=True)
        time.sleep(2)  # or the run would wait for the files to settle
        return run(root)

    for method in ("classic", "adaptive"):
        show(f"full, {method}", run(large, method), between_baselines=True)
    before = stored_bytes(large)
    show("a new day at every station", new_day(large), between_baselines=True)
    print(f"  it adds {stored_bytes(large) / before - 1:.1%} to a store of {before / 1e9:.2f} GB")
    show("nothing changed", run(large))
    show("a tenth of the stations, full", run(small, "adaptive"))
    show("a tenth of the stations, new day", new_day(small))
    first = min(large.glob("data/raw/*/daily.csv"))
    first.write_text(first.read_text().replace("\n1995-01-01,", "\n1994-12-31,"))
    time.sleep(2)
    show("one station's old years changed", run(large))
    query = "SELECT max(m) FROM (SELECT avg(ghi_mj) m FROM daily GROUP BY station_id, date_trunc('month', date))"
    show("monthly aggregate over daily", measure(*SUNLEDGER, "sql", "--workspace", large, query))
    for name, flags in (("cold", ["-X", f"pycache_prefix={scratch / 'bytecode'}"]), ("warm", [])):
        show(f"demo, {name}", measure(SUNLEDGER[0], *flags, *SUNLEDGER[1:], "demo", "--workspace", scratch / name))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--stations", type=int, default=1000)
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder), parser.parse_args().stations)
