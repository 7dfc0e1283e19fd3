"""Files that only grew: kept as tails, and still found by the hash of the whole."""

import hashlib
import io
import random
import re
import subprocess
from pathlib import Path

import pandas as pd
import pytest

from sunledger import SunledgerError
from sunledger.tasks.store import archive, copies, disk, thinning, verify

BASE = b"date,ghi_mj\n" + b"2001-01-01,20.25\n" * 300


def days(count):
    return "date,ghi_mj\n" + "".join(f"{day:%Y-%m-%d},20\n" for day in pd.date_range("2001-01-01", periods=count))


@pytest.fixture
def keep(site, monkeypatch):
    """Archives each version in turn, as one file's history."""
    monkeypatch.setattr(disk, "flush", lambda _: None)

    def each(*versions):
        hashes = [None]
        for data in versions:
            hashes.append(copies.keep(site.place, io.BytesIO(data), hashes[-1], site.root, set()))
        return hashes[1:]

    return each


def test_many_mornings_stay_small_and_quick_to_load(site, keep):
    chance, versions = random.Random(1), [BASE]
    for _ in range(500):
        versions.append(versions[-1] + chance.randbytes(chance.randrange(10, 30)))
    hashes = keep(*versions)
    assert hashes == [hashlib.sha256(data).hexdigest() for data in versions]
    assert [archive.load(site.place, "x", sha256) for sha256 in hashes] == versions
    assert max(len(copies.lineage(site.place, sha256)) for sha256 in hashes) <= 11
    assert sum(path.stat().st_size for path in site.place.archive.glob("??/*")) < 0.03 * sum(map(len, versions))
    assert archive.size_and_start(site.place, hashes[-1]) == (len(versions[-1]), b"da")
    assert verify.verify(site.place) == (501, [])


@pytest.mark.parametrize("later", [BASE[:-1], BASE.replace(b"20.25", b"21.25", 1) + b"more", b""], ids=len)
def test_any_other_change_is_kept_whole(site, keep, later):
    assert copies.whole_file(site.place, keep(BASE, later)[1]).read_bytes() == later


def test_a_damaged_version_is_never_extended(site, keep):
    (first,) = keep(BASE)
    copies.whole_file(site.place, first).write_bytes(BASE[:-5])
    second = copies.keep(site.place, io.BytesIO(BASE + b"more"), first, site.root, set())
    assert copies.read(site.place, second) == BASE + b"more"
    with pytest.raises(SunledgerError, match=r"x\.csv .* is missing or damaged"):
        archive.load(site.place, "x.csv", first)


def test_the_manual_recovers_an_input_without_sunledger(site, keep):
    last = BASE + b"a\n" * 50 + b"\0b"
    sha256 = keep(BASE, last[:-2], last)[-1]
    assert len(copies.lineage(site.place, sha256)) == 3
    (script,) = re.findall(r"(?ms)^recover\(\).*?^}", (Path(__file__).parents[3] / "docs/store.md").read_text())
    assert subprocess.check_output(["sh", "-c", f"{script}\nrecover {sha256}"], cwd=site.place.archive) == last


def test_prune_keeps_the_bases_that_are_needed(site):
    for count in (400, 401, 402):
        site.put("a/x.csv", days(count)).run()
    assert thinning.prune(site.place, 1, [], inputs=True, dry_run=False)[1] == 1  # the third took in the second
    assert verify.verify(site.place)[1] == []
    (tail,) = site.place.archive.glob("??/*.tail")
    tail.write_bytes(b"?" + tail.read_bytes()[1:])
    with pytest.raises(SunledgerError, match="nothing was removed"):
        thinning.prune(site.place, 1, [], inputs=True, dry_run=False)
    assert len(list(site.place.archive.glob("??/*"))) == 2
