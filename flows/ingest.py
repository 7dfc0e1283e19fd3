"""The main job, and rebuilding a release from its archive."""

from concurrent.futures import ThreadPoolExecutor

from prefect import flow

from sunledger.flows.runtime.artifacts import leave_summary, leave_warning, named_state, notify_of_crash
from sunledger.flows.runtime.notifications import notify_of_release, notify_on_failure
from sunledger.flows.runtime.runner import Runner, runner, threads
from sunledger.models.data.parsed import Problem
from sunledger.models.data.summary import Summary
from sunledger.tasks import publish, validate
from sunledger.tasks.run import batches, building, intake, plan, survey
from sunledger.tasks.run.job import Job, version_notice
from sunledger.tasks.run.opening import open_job, open_rebuild
from sunledger.tasks.run.quiet_stations import with_silences
from sunledger.tasks.store.workspace import Workspace


def pipeline(job: Job, run: Runner) -> Summary:
    notes = run.each("read", intake.read_files, intake.unread(job), least=40)
    surveyed = run.once("survey", survey.take_survey, notes)
    outlines = run.each("convert", batches.convert_stations, surveyed.conversion(surveyed.changed), least=24)
    todo = run.once("plan", plan.make_plan, surveyed, outlines)
    outlines += run.each("convert", batches.convert_stations, todo.conversion, least=24)

    failures = [outline.failure for outline in outlines if outline.failure]
    failures += _check(run, todo.closed, failures)
    closed = run.each("fill closed years", building.build_closed_parts, todo.closed.to_build, failures, least=2)
    failures = failed_before = [*failures, *(failure for batch in closed for failure in batch.failures)]
    failures = failures + _check(run, todo.open, failures)
    shared = (todo.open.layout, failures, failed_before)
    built = run.each("fill and summarise", building.build_open_parts, todo.open.to_build, *shared, least=2)
    batches.discard(job, "checked", "converted", "received")
    failures = [*failures, *(failure for batch in built for failure in batch.failures)]

    run.once("guard the record", publish.guard_removals, todo, built)
    run.once("list files", publish.stage_run_tables, todo, failures)
    with ThreadPoolExecutor(1) as background:  # flushing waits for the disk, and validating for the processor
        sealed = background.submit(publish.seal, job)
        passed = run.once("validate", validate.validate_release)
    return run.once("publish", publish.publish, todo, failures, passed, sealed.result(), validate.office_verdicts)


def _check(run: Runner, era: plan.EraPlan, earlier: list[Problem]) -> list[Problem]:
    """Each station alone, then against its neighbours. Returns the stations that failed."""
    what = "closed years" if era.layout.era == "closed" else "open period"
    failures = run.each(f"screen {what}", batches.screen_stations, era.to_screen, era.layout, earlier, least=24)
    batches.discard(run.job, "checked")
    failures += run.each(f"check {what}", batches.check_stations, era.to_check, [*earlier, *failures], least=24)
    batches.discard(run.job, "screened")
    return failures


@flow(name="sunledger-ingest", task_runner=threads(), persist_result=False, on_crashed=[notify_of_crash])
def ingest(workspace: str = ".", full: bool = False, allow_removal: bool = False) -> Summary:
    """Turn a workspace's raw files into a validated release."""
    place = Workspace.at(workspace)
    with notify_on_failure(place, leave_warning), open_job(place, full, allow_removal) as job, runner(job) as run:
        summary = job.unchanged() or pipeline(job, run)
    return named_state(leave_summary(notify_of_release(summary, place)))


@flow(name="sunledger-reprocess", task_runner=threads(), persist_result=False)
def reprocess(
    workspace: str = ".", release: str | None = None, recalibrate: bool = False, make_current: bool = False
) -> Summary:
    """Rebuild a release from its archived inputs and settings, or with today's calibrations."""
    place = Workspace.at(workspace)
    with open_rebuild(place, release, recalibrate, make_current) as job:
        original = place.release(release)
        if notice := version_notice(original.id, original.manifest()["versions"]):
            leave_warning(notice)
        with runner(job) as run:
            return named_state(leave_summary(with_silences(pipeline(job, run), place)))
