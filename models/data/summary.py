"""What a run did."""

from dataclasses import dataclass

SENSOR_WRONG = "its sensor has just gone wrong"  # how that warning begins, so that it can be put first
READINGS_REVISED = "the readings under a correction have changed since release"  # in no table, so news looks here


@dataclass(frozen=True)
class Summary:
    """The release that a run left. Counts cover the whole release, not only what this run redid."""

    release: str
    tables: str  # the folder that holds them
    published: bool  # False when nothing had changed
    stations: int
    stations_redone: int
    files_read: int
    files_refused: int
    days_read: int
    days_suspect: int
    days_rejected: int
    days_adjusted: int
    days_filled: int
    days_missing: int
    errors: int
    warnings: int
    attention: tuple[str, ...]  # the messages to read first
    simulated: int = 0  # stations
    stations_failed: int = 0

    @property
    def exit_status(self) -> int:
        return 3 if self.files_refused or self.stations_failed else 0

    def __str__(self) -> str:
        opening = (
            f"Published release {self.release}"
            if self.published
            else f"Nothing has changed since release {self.release}"
        )
        stations = f"{self.stations:,}, {self.stations_redone:,} redone"
        stations += f", {self.stations_failed:,} failed" if self.stations_failed else ""
        stations += f" ({self.simulated:,} with simulated records)" if self.simulated else ""
        look = '; see sunledger sql "FROM problems"' if self.errors or self.warnings else ""
        return "\n".join(
            [
                f"{opening}.",
                f"  Stations  {stations}",
                f"  Files     {self.files_read:,} read, {self.files_refused:,} refused",
                f"  Readings  {self.days_read:,} days read, {self.days_suspect:,} suspect, "
                f"{self.days_rejected:,} rejected, {self.days_adjusted:,} adjusted",
                f"  Gaps      {self.days_filled:,} days filled, {self.days_missing:,} left missing",
                f"  Problems  {self.errors:,} errors, {self.warnings:,} warnings{look}",
                f"  Tables    {self.tables}",
            ]
        )
