"""How one file would be read, without running anything."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from sunledger.models.arrays import Array
from sunledger.models.data import units
from sunledger.models.data.parsed import ColumnUse, Series
from sunledger.tasks.inspection.loose_files import config_if_any, read_loose
from sunledger.tasks.inspection.preview import Days, preview
from sunledger.tasks.read import advice
from sunledger.tasks.read.vocabulary import STANDARD
from sunledger.tasks.store.workspace import Workspace

PROBLEMS_SHOWN = 20
_TIMES = ("year", "month", "day", "hour", "minutes", "sun_minutes", "source_line")


class Inspection:
    def __init__(self, workspace: Workspace, file: Path) -> None:
        self.config = config_if_any(workspace)
        self.path, self.parsed = read_loose(workspace, file, self.config)
        self.source = self.config.source_for(self.path)
        self.preview = preview(self.path, self.parsed, self.config)
        self.owners = {  # by the identity of a series or reference
            id(part): piece.station.id for piece in self.preview.pieces for part in [*piece.series, *piece.references]
        }

    def problems(self) -> list[str]:
        found = [*self.preview.routing, *self.preview.problems]
        more = [f"... and {len(found) - PROBLEMS_SHOWN:,} more."] if len(found) > PROBLEMS_SHOWN else []
        return [f"{problem.severity}: {problem}" for problem in found[:PROBLEMS_SHOWN]] + more

    def describe(self) -> str:
        lines = [f"File     {self.path}", f"Format   {self.parsed.format}"]
        for (owner, sheet), group in self._groups().items():
            lines.append(f"Station  {owner or 'not known yet'}" + (f' (sheet "{sheet}")' if sheet else ""))
            for series in group:
                times = series.time[~np.isnan(series.value)]
                span = f"{times.min()} to {times.max()}"
                lines.append(f"  {series.variable:<11} {_spread(series.value * series.scale)} {series.unit}, {span}")
        for reference in self.parsed.references:
            site, columns = reference.site, reference.columns
            years = columns["year"][~np.isnan(columns["year"])]
            period = f"{years.min():.0f} to {years.max():.0f}" if len(years) else "typical or long-term"
            lines.append(
                f"Site     {self.owners.get(id(reference), 'not known yet')} at {site.latitude:g}, {site.longitude:g}"
            )
            lines.append(f"  dataset {reference.dataset}, {reference.grain}, {period}")
            lines += [
                f"  {k:<13} {_spread(v)}" for k, v in columns.items() if k not in _TIMES and not np.isnan(v).all()
            ]
        lines += [_daily_mean(days) for days in self.preview.days if days.mean_mj is not None]
        lines += ["Columns", *map(_column_use, self.parsed.columns)] if self.parsed.columns else []
        return "\n".join([*lines, "", "A `sources` entry to start from:", advice.entry(self.path, **self._entry())])

    def rows(self) -> tuple[list[str], Iterator[Sequence[Any]]]:
        """The column names, and a row for each line and time. Daily values are in standard units."""
        blocks: list[dict[str, Array]] = []
        for (owner, _), group in self._groups().items():
            on_same_rows: dict[bytes, list[Series]] = {}
            for series in group:
                on_same_rows.setdefault(series.time.tobytes() + series.line.tobytes(), []).append(series)
            for together in on_same_rows.values():
                lead = together[0]
                block = {"station": np.full(len(lead.time), owner or ""), "date": lead.time.astype(str)}
                block |= dict(map(_standard, together))
                order = np.argsort(lead.time, kind="stable")
                blocks.append({name: values[order] for name, values in (block | {"source_line": lead.line}).items()})
        for reference in self.parsed.references:
            station = np.full(len(reference.columns["month"]), self.owners.get(id(reference), ""))
            blocks.append({"station": station, **reference.columns})
        names = sorted(
            dict.fromkeys(name for block in blocks for name in block), key=lambda name: name == "source_line"
        )
        return names, (
            row
            for block in blocks
            for row in zip(*(_cells(block.get(name), len(block["station"])) for name in names), strict=True)
        )

    def _groups(self) -> dict[tuple[str | None, str | None], list[Series]]:
        groups: dict[tuple[str | None, str | None], list[Series]] = {}
        for series in self.parsed.series:
            groups.setdefault((self.owners.get(id(series), series.label), series.sheet), []).append(series)
        return groups

    def _entry(self) -> dict[str, Any]:
        keys = self.source.model_dump(mode="json", exclude_defaults=True, exclude={"files"})
        owners = set(self.owners.values())
        if not owners or (len(owners) == 1 and owners <= {station.id for station in self.config.stations}):
            keys["station"] = next(iter(owners), "STATION ID")
        if self.parsed.format in ("day_by_month", "month_by_day") and len(self.parsed.mapping) == 1:
            keys |= {"layout": self.parsed.format, "variable": next(iter(self.parsed.mapping))}
        if self.parsed.mapping:
            keys["columns"] = self.parsed.mapping | keys.get("columns", {})
        return keys


def _daily_mean(days: Days) -> str:
    whole = f", over {days.count:,} whole day{'s' * (days.count > 1)}" if days.count else ""
    owner = f" at {days.station}" if days.station else ""
    return f"Mean     {days.mean_mj:.2f} MJ/m² a day{owner}{whole}"


def _column_use(column: ColumnUse) -> str:
    heading = f'"{column.heading}"' if column.heading else "(no heading)"
    sheet = f' in sheet "{column.source_sheet}"' if column.source_sheet else ""
    use = " in ".join(filter(None, [column.read_as, column.unit])) if column.read_as else "not read"
    return f"  {column.position or '':>3} {heading + sheet:<28} {use}" + (
        f" ({column.reason})" if column.reason else ""
    )


def _standard(series: Series) -> tuple[str, Array]:
    values = series.value * series.scale
    if series.sub_daily or series.variable not in STANDARD or series.unit == units.RELATIVE_SUNSHINE:
        return f"{series.variable} ({series.unit})", values
    return STANDARD[series.variable], units.to_standard(values, series.unit)


def _cells(values: Array | None, size: int) -> list[Any]:
    if values is None or values.dtype.kind != "f":
        return [""] * size if values is None else list(values.tolist())
    return ["" if value != value else f"{value:.10g}" for value in values.tolist()]


def _spread(values: Array) -> str:
    present = values[~np.isnan(values)]
    return f"{len(present):,} values, {present.min():g} to {present.max():g}, mean {present.mean():.5g}"
