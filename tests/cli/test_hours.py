"""Loggers' faults, direct normal and diffuse, scored from outside on real records."""

import pytest
from scorers import score


@pytest.mark.slow
@pytest.mark.parametrize("check", ["faults", "real", "direct", "diffuse"])
def test_hours(shared, check):
    score(shared / "tools/hours.py", check)
