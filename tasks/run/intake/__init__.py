"""The read stage: archived files to a note of what each held, and a parsed copy from which its stations load."""

from sunledger.tasks.run.intake.duplicates import filed_twice
from sunledger.tasks.run.intake.heavy import HEAVY_BYTES, given_up, is_heavy
from sunledger.tasks.run.intake.notes import Note, Share, all_notes
from sunledger.tasks.run.intake.parsed_copies import forget_others, pieces
from sunledger.tasks.run.intake.reading import read_files, unread

__all__ = [
    "HEAVY_BYTES",
    "Note",
    "Share",
    "all_notes",
    "filed_twice",
    "forget_others",
    "given_up",
    "is_heavy",
    "pieces",
    "read_files",
    "unread",
]
