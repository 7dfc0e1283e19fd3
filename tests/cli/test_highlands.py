"""Mountains and sparse networks, scored from outside on real records."""

import pytest
from scorers import score


@pytest.mark.slow
@pytest.mark.parametrize("check", ["histories", "real", "recent", "sparse", "humidity"])
def test_highlands(shared, check):
    score(shared / "tools/highlands.py", check)
