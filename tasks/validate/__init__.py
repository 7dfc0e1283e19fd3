"""The validate stage."""

from sunledger.tasks.validate.office import office_verdicts
from sunledger.tasks.validate.suites import batch_size, new_files, preload, require_success, validate_files

__all__ = ["batch_size", "new_files", "office_verdicts", "preload", "require_success", "validate_files"]
