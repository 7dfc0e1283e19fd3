"""Building a batch of parts: filling and summarising their stations, and writing the Parquet."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from functools import partial
from itertools import groupby

import pyarrow as pa
import pyarrow.compute as pc

from sunledger.models.data.datasets import HOURLY_COLUMNS
from sunledger.models.data.parsed import Problem
from sunledger.models.data.record import Record
from sunledger.models.data.rows import NO_ROWS, Rows, Tables, stack
from sunledger.models.data.schema import TABLES
from sunledger.models.data.stages import Checked, Filled, Received
from sunledger.models.evidence import diffuse_fraction, mass_curves
from sunledger.models.evidence.twins import independent
from sunledger.tasks import check, fill, summarise
from sunledger.tasks.assess import MONTHLY_COLUMNS, Setting, assess, complete_months, remarks
from sunledger.tasks.check import Compared
from sunledger.tasks.run.batches import Conversions, Results
from sunledger.tasks.run.closed_years import ClosedYears, fitted_rows
from sunledger.tasks.run.job import Job
from sunledger.tasks.run.plan import Layout, Part, Work
from sunledger.tasks.run.scratch import Failures, one_thread
from sunledger.tasks.store import parts, tables
from sunledger.tasks.store.rows import StationRows


@dataclass(frozen=True)
class Loss:
    """Observed days that a station would lose."""

    key: str
    days: int


@one_thread
def build_parts(
    job: Job,
    batch: Sequence[Part],
    layout: Layout,
    converted: Conversions,
    checked: Results[Compared],
    failures: Failures,
) -> list[Loss]:
    """Fill and summarise the stations to redo. The others, and any that fail, keep their published rows."""
    builder = _Builder(job, layout, converted, checked, failures, ClosedYears(job, layout))
    return [loss for part in batch for loss in (builder.closed if layout.era == "closed" else builder.open)(part)]


@dataclass(frozen=True)
class _Builder:
    job: Job
    layout: Layout
    converted: Conversions
    checked: Results[Compared]
    failures: Failures
    closed_years: ClosedYears

    def closed(self, part: Part) -> list[Loss]:
        """The rows of the closed years, with the models that were fitted to them."""
        fresh: dict[str, Tables] = {}
        for work, received in self._sound(part):
            with self.failures.isolating(work.key, "closed"):
                fresh[work.key] = self._era_rows(work, received)
        previous = StationRows(self.job.current, part.members, self.job.damaged)
        for name in parts.BY_ERA:
            kept = previous.rows(name, [key for key in part.members if key not in fresh], era="closed")
            self._write(name, parts.part_file(part.number), _table(name, part, fresh, kept))
        return []

    def open(self, part: Part) -> list[Loss]:
        """The rows of the open period, and those of the whole record."""
        fresh, losses = dict[str, Tables](), []
        previous = StationRows(self.job.current, part.members, self.job.damaged)
        for work, received in self._sound(part):
            with self.failures.isolating(work.key, "open"):
                converted = self.converted.days.get(work.key)
                assert converted
                fresh[work.key] = self._open_rows(work, converted.record, received)
                closed_too = part.number in self.layout.closed_rebuilt
                losses.append(Loss(work.key, previous.days_lost(converted.record, closed_too)))
        for work in part.redo:
            if (failure := self.failures.get(work.key)) and failure.era == "open":
                fresh[work.key] = self._published_open_rows(work.key, previous)
        others = [key for key in part.members if key not in fresh]
        for name in TABLES:
            kept = previous.rows(name, others, era="open" if name in parts.BY_ERA else None)
            self._write_open(name, part.number, _table(name, part, fresh, kept))
        return losses

    def _sound(self, part: Part) -> list[tuple[Work, Received]]:
        unfailed = (work for work in part.redo if not self.failures.get(work.key))
        return [(work, received) for work in unfailed if (received := self.converted.received.get(work.key))]

    def _open_rows(self, work: Work, whole: Record, received: Received) -> Tables:
        before = {name: self._closed_rows(work.key, name) for name in summarise.CONTINUED}
        made, joined = summarise.continued(self._era_rows(work, received), before)
        problems = stack([_problem_rows([*received.problems, *remarks(whole.station)]), made.get("problems", NO_ROWS)])
        made |= summarise.whole_record(whole, joined["daily"], received.references, self.job.config)
        if whole.station.pv or received.logged:
            closed_hours = self.closed_years.rows(work.key, "hourly", HOURLY_COLUMNS)
            joined["hourly"] = stack([closed_hours, made.get("hourly", NO_ROWS).select(HOURLY_COLUMNS)])
        opened = made.get("monthly", NO_ROWS).select(MONTHLY_COLUMNS)
        joined["monthly"] = stack([self.closed_years.months(work.key), opened])
        setting = Setting(work.normal_period, partial(self._neighbours_months, work, whole), self.job.config.method)
        return made | assess(whole.station, joined, received.references, setting) | {"problems": problems}

    def _neighbours_months(self, work: Work, record: Record) -> list[Rows]:
        """Only their observed days, which the station's fingerprint covers. The classic method takes no neighbour."""
        if self.job.config.method == "classic":
            return []
        months = {key: self.closed_years.months(key) for key in (*work.closed_neighbours, *work.neighbours)}
        for other in self.checked.neighbours(work, record):
            assert other.ghi is not None
            closed = months[other.station.id]  # they come last, and so outrank the days that are looked back on
            months[other.station.id] = stack([complete_months(other.calendar, other.ghi), closed])
        return list(months.values())

    def _published_open_rows(self, key: str, previous: StationRows) -> Tables:
        """Of a station that failed after its closed years were made. The line may have moved, so they are cut again."""
        published = {name: tables.to_rows(rows) for name in TABLES for rows in previous.rows(name, [key]).values()}
        return {
            name: summarise.after(name, rows, self._closed_rows(key, name)) if name in parts.BY_ERA else rows
            for name, rows in published.items()
        }

    def _closed_rows(self, key: str, name: str) -> Rows:
        return self.closed_years.rows(key, name, summarise.COLUMNS_READ.get(name))

    def _era_rows(self, work: Work, received: Received) -> Tables:
        """The rows of the era's own days. Those before them are only looked back on."""
        if not work.has_days:
            return {}
        compared = self.checked.own.get(work.key)
        assert compared
        checked, filled, fit = self._fill(work, compared)
        relations = diffuse_fraction.UNTAUGHT
        if self.job.config.method == "adaptive":
            relations = summarise.learn_diffuse(checked, received, self.closed_years.fit(work, relations))
        doubted = check.mostly_doubted(checked)
        checked, filled = checked.since(work.start), filled.since(work.start)
        if received.logged:
            filled = fill.part_days.improve(filled, checked, received.logged)
        if len(checked.record.totals) and self.job.config.method == "adaptive":
            closed = self._closed_rows(work.key, "daily") if work.start else NO_ROWS
            filled = fill.totals.share(filled, checked, closed)
        made = summarise.era(checked, filled, received.of(checked.record), self.job.config, relations)
        problems = [*(checked.problems or check.mostly_rejected(checked.record) or doubted), *checked.disagreement]
        problems += check.unread.named(checked.record, after_closed=work.start > 0)
        if self.layout.era == "open" and checked.alarm:
            problems.append(checked.alarm)
        if self.layout.era == "closed" and self.job.config.method == "adaptive":
            made["fitted_models"] = fitted_rows(
                work.key, compared.fit, fit, *([relations] if relations.relations else [])
            )
        return made | {"problems": _problem_rows(problems)}

    def _fill(self, work: Work, compared: Compared) -> tuple[Checked, Filled, fill.FillFit]:
        checked, record = compared.checked, compared.checked.record
        if self.job.config.method == "classic":
            return checked, fill.classic.fill(record), fill.UNTAUGHT
        neighbours, taught = self.checked.neighbours(work, record), self.closed_years.fit(work, fill.UNTAUGHT)
        filled, fit = fill.adaptive.fill(checked, neighbours, taught, work.start, compared.local_fits)
        if (unserved := fill.regional.unserved(filled, record, work.start)).any():
            around = (other.checked.homogeneous for other in map(self.checked.own.get, work.neighbours) if other)
            filled = fill.regional.improve(filled, unserved, checked, independent(record, around))
        against_adjusted_neighbours = mass_curves.double(record, neighbours)
        return replace(checked, double_curve=against_adjusted_neighbours), filled, fit

    def _write_open(self, name: str, number: int, rows: pa.Table | None) -> None:
        if name == "reference_daily" and rows and (line := self.layout.closed_through):
            newer = pc.greater(rows["year"], line).fill_null(False)  # a new day then leaves the older file as it was
            self._write(name, parts.open_file(number), rows.filter(newer))
            rows = rows.filter(pc.invert(newer))
        self._write(name, parts.open_file(number) if name in parts.BY_ERA else parts.part_file(number), rows)

    def _write(self, name: str, file: str, rows: pa.Table | None) -> None:
        if rows:
            tables.write(rows, self.job.staging / name / file)


def _problem_rows(problems: Sequence[Problem]) -> Rows:
    return Rows.listing([asdict(problem) for problem in problems])


def _table(name: str, part: Part, fresh: dict[str, Tables], kept: Mapping[str, pa.Table]) -> pa.Table | None:
    """The part's rows of one table, by station. It takes the fresh ones out, to free their memory."""
    pieces = []
    for is_fresh, keys in groupby(part.members, fresh.__contains__):
        if not is_fresh:
            pieces += [kept[key] for key in keys if key in kept]
        elif len(rows := stack([fresh[key].pop(name, NO_ROWS) for key in keys])):
            pieces.append(tables.build(name, rows.columns))
    return pa.concat_tables(pieces) if pieces else None
