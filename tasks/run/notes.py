"""What each input file held, noted so that an unchanged file need not be read again."""

from dataclasses import dataclass, field, replace
from typing import Any

from sunledger.models.data.parsed import ColumnUse, Problem


@dataclass
class Share:
    """What a file gave one station."""

    digest: str
    days_by_year: dict[str, int]
    site: dict[str, Any] | None  # the station itself, where the file made it
    year_marks: dict[str, str] = field(default_factory=dict)  # to tell a record that is filed twice


@dataclass
class Note:
    path: str
    sha256: str | None
    status: str = "refused"
    format: str | None = None
    key: str = ""
    fault: str | None = None
    earlier: dict[str, str] = field(default_factory=dict)  # the older versions in use, oldest first, with their formats
    problems: list[Problem] = field(default_factory=list)
    columns: list[ColumnUse] = field(default_factory=list)
    shares: dict[str, Share] = field(default_factory=dict)

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "Note":
        problems = [Problem(**problem) for problem in stored["problems"]]
        shares = {key: Share(**share) for key, share in stored["shares"].items()}
        columns = [ColumnUse(**column) for column in stored.get("columns", [])]
        return replace(cls(**stored), problems=problems, columns=columns, shares=shares)
