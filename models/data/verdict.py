"""What one of an office's own expectations found."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Verdict:
    suite: str  # its file
    table: str
    expectation: str
    severity: str
    rows: int
    passed: bool
    found: str = ""  # what was wrong, with examples

    @property
    def warns(self) -> bool:
        return not self.passed and self.severity == "warning"

    def __str__(self) -> str:
        return f'{self.suite}: "{self.expectation}" {"holds" if self.passed else f"fails: {self.found}"}'
