"""The validate stage."""

from sunledger.tasks.validate.office import office_verdicts
from sunledger.tasks.validate.suites import preload, validate_release

__all__ = ["office_verdicts", "preload", "validate_release"]
