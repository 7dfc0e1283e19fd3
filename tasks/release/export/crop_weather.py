"""What the crop models' weather files share: one station's days, what they lack, and its climate's constants."""

import sys
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from sunledger.models.errors import ConfigError
from sunledger.tasks.release.export.coverage import Covered, covered
from sunledger.tasks.release.export.request import Request, Written, counted
from sunledger.tasks.store import disk

NEEDED = {
    "ghi_mj": "radiation",
    "tmax_c": "maximum temperature",
    "tmin_c": "minimum temperature",
    "precip_mm": "rain",
}
WHOLE_DAY = " AND ".join(f"{column} IS NOT NULL" for column in NEEDED)
MONTH_DAYS = 20  # a calendar month's mean temperature needs about two thirds of one month; our own choice

_MONTHLY_TEMPERATURE = f"""
SELECT avg((tmax_c + tmin_c) / 2) FROM daily WHERE station_id = ?
GROUP BY month(date) HAVING count(tmax_c + tmin_c) >= {MONTH_DAYS} ORDER BY month(date)
"""


@dataclass(frozen=True)
class CropWeather:
    request: Request
    station: Covered

    @classmethod
    def of(cls, request: Request) -> "CropWeather":
        if request.kwh:
            raise ConfigError("--unit: crop models take radiation in MJ/m². Leave it out.")
        station, *others = covered(request)
        if others:
            raise ConfigError(
                f"A crop model's weather file holds one station, and {len(others) + 1:,} have days. "
                f"Name one, as in: sunledger export {station.id}"
            )
        return cls(request, station)

    def ask(self, sql: str) -> list[tuple[Any, ...]]:
        """The rows of a query on `days`, which are the station's days that were asked for."""
        days = "WITH days AS (FROM daily WHERE station_id = ? AND date BETWEEN ? AND ?)"
        values = [self.station.id, self.station.first, self.station.last]
        return self.request.connection.execute(f"{days} {sql}", values).fetchall()

    def count(self, condition: str = "true") -> int:
        return int(self.ask(f"SELECT count(*) FROM days WHERE {condition}")[0][0])

    def lacking(self) -> str | None:
        """How many days lack what, as a sentence. None if every day is whole."""
        absent = {variable: self.count(f"{column} IS NULL") for column, variable in NEEDED.items()}
        if not any(absent.values()):
            return None
        each = ", ".join(f"{variable} on {counted(days, 'day')}" for variable, days in absent.items() if days)
        broken = self.count(f"NOT ({WHOLE_DAY})")
        return f'Station "{self.station.id}" lacks values on {broken:,} of {counted(self.count(), "day")}: {each}.'

    def climate(self) -> tuple[float, float] | None:
        """TAV and AMP: the mean and the range of the twelve months' mean temperatures, over the whole record."""
        rows = self.request.connection.execute(_MONTHLY_TEMPERATURE, [self.station.id]).fetchall()
        means = [mean for (mean,) in rows]
        return (sum(means) / 12, max(means) - min(means)) if len(means) == 12 else None

    def title(self) -> str:
        name = one_line(self.station.name)
        return f"{name} (SIMULATED)" if self.station.simulated and "simulated" not in name.lower() else name

    def provenance(self) -> list[str]:
        """Comment lines, which both formats start with an exclamation mark."""
        lines = [f"! Sunledger release {self.request.release_id}, station {one_line(self.station.id)}"]
        return lines + ["! SIMULATED: these records were made up, not measured."] * self.station.simulated

    def save(self, header: Sequence[str], row_sql: str, warnings: Sequence[str]) -> Written:
        """Write the header, then a line for each day."""
        rows = [row for (row,) in self.ask(f"SELECT {row_sql} FROM days ORDER BY date")]
        text = "\n".join([*header, *rows, ""])
        if self.request.output is None:
            sys.stdout.write(text)
        else:
            disk.write_whole(self.request.output, text.encode())
        estimates = self.count("origin NOT IN ('observed', 'missing')")
        days = f"{counted(len(rows), 'day')} ({self.station.first} to {self.station.last}"
        return Written(f"{days}; radiation marked as estimated on {estimates:,})", [*warnings, *self._cautions()])

    def _cautions(self) -> list[str]:
        (start, end), station = self.request.span, self.station
        cautions = []
        if start and start < station.first:
            cautions.append(f"The record starts on {station.first}, so the file does too.")
        if end and end > station.last:
            cautions.append(f"The record ends on {station.last}, so the file does too.")
        if suspect := self.count("origin = 'observed' AND qc = 'suspect'"):
            cautions.append(
                f"Radiation is suspect on {counted(suspect, 'day')}, and is written as it was read, with no mark. "
                "`sunledger export review` lists the doubts."
            )
        if self.climate() is None:
            cautions.append(
                f"TAV and AMP are not given, since a calendar month has under {MONTH_DAYS} days of temperatures. "
                "Enter them from the site's climate."
            )
        return cautions


def one_line(text: str) -> str:
    """A user's words, unable to start a line of their own."""
    return "".join(letter if letter.isprintable() else " " for letter in text)
