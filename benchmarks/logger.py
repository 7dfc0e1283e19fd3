"""Time and memory on ten simulated years of one-minute rows, against a plain pandas script.

.venv/bin/python benchmarks/logger.py      needs ../shared/tools/network.py, and 1 GB of disk

The fixed start-up is the time of the same run on the file's first week.
"""

import shutil
import subprocess
import tempfile
from itertools import islice
from pathlib import Path

from network import NETWORK, SUNLEDGER, measure

FILE = "data/raw/logger/minutes.csv"
WEEK_ROWS = 7 * 1440


def show(name: str, *command: object) -> float:
    """Print a command's costs, and give its processor time."""
    seconds, used, memory = measure(*command)
    print(f"{name:<12}{seconds:6.1f} s {used:6.1f} CPU s {memory:6.2f} GB in all processes", flush=True)
    return used


def main(scratch: Path) -> None:
    decade, week = scratch / "decade", scratch / "week"
    subprocess.run([*NETWORK, "make-logger", str(decade)], check=True)
    (week / FILE).parent.mkdir(parents=True)
    shutil.copy(decade / "sunledger.yaml", week)
    with (decade / FILE).open() as rows:
        (week / FILE).write_text("".join(islice(rows, WEEK_ROWS + 1)))
    baseline = show("pandas", *NETWORK, "baseline-logger", decade)
    start_up = show("one week", *SUNLEDGER, "run", "--workspace", week)
    whole = show("ten years", *SUNLEDGER, "run", "--workspace", decade)
    print(f"beyond the start-up: {(whole - start_up) / baseline:.1f} times pandas")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder))
