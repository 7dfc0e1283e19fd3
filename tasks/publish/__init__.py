"""The publish stage: guard the record, finish the staged release, and swap it in."""

from sunledger.tasks.publish.release import Validated, publish, seal
from sunledger.tasks.publish.removals import guard_removals
from sunledger.tasks.publish.run_tables import stage_run_tables

__all__ = ["Validated", "guard_removals", "publish", "seal", "stage_run_tables"]
