"""Files in which a word or a column changes what a value means, through the command line."""

import shlex
import subprocess
import sys

import pytest

READING = """
    bracket_tilted bracket_outgoing bracket_estimated daylight_mean tilted_beside_global sun_possible
    title_par title_tilted title_directa title_net_rows toa5_max_only
    own_csv_export flag_column period_column moved_in_file heading_to_9am sun_card_24 sun_hh_mm
    toaci1 hourly_then_daily formula_nocache climsoft_synoptic climsoft_agromet climsoft_web
"""


@pytest.mark.slow
def test_the_cases_of_reading_are_right(shared):
    command = shlex.join([sys.executable, "-m", "sunledger"])
    done = subprocess.run(
        [sys.executable, shared / "tools/field.py", "meanings", "--command", command], capture_output=True, text=True
    )
    right = {line.split()[1] for line in done.stdout.splitlines() if line.startswith("ok ")}
    assert set(READING.split()) - right == set(), done.stdout + done.stderr
