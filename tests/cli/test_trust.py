"""Levels over the years, early warning and steadiness, scored from outside on real records."""

import pytest
from scorers import score


@pytest.mark.slow
@pytest.mark.parametrize("check", ["histories", "sides", "levels", "real", "recent", "steady", "means", "ungauged"])
def test_trust(shared, check):
    score(shared / "tools/trust.py", check)
