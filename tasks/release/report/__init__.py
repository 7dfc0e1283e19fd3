"""The HTML report."""

from sunledger.tasks.release.report.writing import write_report

__all__ = ["write_report"]
