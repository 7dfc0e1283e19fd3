"""Each stage of a run as Prefect tasks over batches of stations, with the scratch that it fills and frees."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from threading import Thread
from typing import Any

from sunledger.flows.runtime.runner import Runner
from sunledger.models.data.summary import Summary
from sunledger.tasks import publish, validate
from sunledger.tasks.check import Compared, Screened
from sunledger.tasks.run import batches, building, intake
from sunledger.tasks.run.batches import Conversions, Results
from sunledger.tasks.run.closing import Outline
from sunledger.tasks.run.job import Job
from sunledger.tasks.run.plan import EraPlan, Plan, make_plan
from sunledger.tasks.run.scratch import Failures, Shelf
from sunledger.tasks.run.survey import Inputs, Survey, take_survey

LEAST_FILES, LEAST_STATIONS, LEAST_PARTS = 40, 24, 2  # to a batch: less is not worth a worker process


class Stages:
    def __init__(self, job: Job, run: Runner) -> None:
        self.job, self.run = job, run
        self.failures = Failures.within(job.scratch)
        self.converted = Conversions(self._shelf(), self._shelf())

    def read(self) -> Survey:
        notes = self.run.each("read", intake.read_files, intake.unread(self.job), least=LEAST_FILES)
        return self.run.once("survey", take_survey, notes)

    def convert(self, stations: Sequence[Inputs]) -> list[Outline]:
        work = batches.convert_stations
        return self.run.each("convert", work, stations, self.converted, self.failures, least=LEAST_STATIONS)

    def plan(self, survey: Survey, changed: Sequence[Outline]) -> Plan:
        return self.run.once("plan", make_plan, survey, changed)

    def screen(self, era: EraPlan) -> Results[Screened]:
        screened = Results[Screened](self._shelf(), self._shelf())
        shared = (era.layout, self.converted, screened, self.failures)
        self.run.each(f"screen {era.name}", batches.screen_stations, era.to_screen, *shared, least=LEAST_STATIONS)
        return screened

    def check(self, era: EraPlan, screened: Results[Screened]) -> Results[Compared]:
        checked = Results[Compared](self._shelf(), self._shelf())
        shared = (era.layout, screened, checked, self.failures)
        self.run.each(f"check {era.name}", batches.check_stations, era.to_check, *shared, least=LEAST_STATIONS)
        _free(screened)
        return checked

    def fill_and_summarise(self, era: EraPlan, checked: Results[Compared]) -> list[building.Loss]:
        shared = (era.layout, self.converted, checked, self.failures)
        losses = self.run.each(f"fill {era.name}", building.build_parts, era.to_build, *shared, least=LEAST_PARTS)
        _free(checked)
        return losses

    def guard_record(self, plan: Plan, losses: Sequence[building.Loss]) -> None:
        self.run.once("guard the record", publish.guard_removals, plan, {loss.key: loss.days for loss in losses})

    def validate(self, plan: Plan) -> publish.Validated:
        _free(self.converted)
        self.run.once("list files", publish.stage_run_tables, plan, self.failures.problems())
        with ThreadPoolExecutor(1) as background:  # flushing waits for the disk, and validating for the processor
            hashes = background.submit(publish.seal, self.job)
            passed = self.run.once("validate", validate.validate_release)
        return publish.Validated(hashes.result(), passed)

    def publish(self, plan: Plan, validated: publish.Validated) -> Summary:
        failures = self.failures.problems()
        return self.run.once("publish", publish.publish, plan, failures, validated, validate.office_verdicts)

    def _shelf(self) -> Shelf[Any]:
        return Shelf.within(self.job.scratch)


def _free(scratch: Results[Any] | Conversions) -> None:
    """Deleting waits for the disk, so the next stage goes on meanwhile."""
    Thread(target=scratch.clear).start()
