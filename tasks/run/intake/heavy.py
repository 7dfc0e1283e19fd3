"""Files that may take more memory than there is."""

from dataclasses import replace

from sunledger.tasks.run.job import Job
from sunledger.tasks.store import archive
from sunledger.tasks.store.archive import Input

TOO_HEAVY = "memory ran out, or the process was killed, while it was read. Split it by year, or free some memory."
HEAVY_BYTES = 16 * 2**20  # read cell by cell, a table takes about 17 times its size
PACKED_HEAVY_BYTES = 2**20  # a gzip file or a workbook holds far more than it seems to


def given_up(file: Input) -> Input:
    """The file, to be refused unread. The fault changes its key, so the next run tries it again."""
    return replace(file, fault=TOO_HEAVY)


def is_heavy(job: Job, file: Input) -> bool:
    """Whether reading it could take enough memory to get a process killed."""
    size, start = archive.size_and_start(job.workspace, file.sha256) if file.sha256 else (0, b"")
    return size >= HEAVY_BYTES or (size >= PACKED_HEAVY_BYTES and start in (b"\x1f\x8b", b"PK"))
