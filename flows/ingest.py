"""The main job, and rebuilding a release from its archive."""

from concurrent.futures import ThreadPoolExecutor

from prefect import flow

from sunledger.flows.runtime.artifacts import leave_summary, leave_warning
from sunledger.flows.runtime.runner import Runner, runner, threads
from sunledger.models.data.summary import Summary
from sunledger.tasks import publish, validate
from sunledger.tasks.run import batches, intake, plan
from sunledger.tasks.run.job import Job
from sunledger.tasks.run.opening import open_job, open_rebuild
from sunledger.tasks.run.version_notice import version_notice
from sunledger.tasks.store.workspace import Workspace


def pipeline(job: Job, run: Runner) -> Summary:
    notes = run.each("read", intake.read_files, plan.changed_files(job), least=40)
    todo = run.once("plan", plan.make_plan, notes)
    run.each("read neighbours", intake.read_again, todo.to_read, least=40)

    failures = run.each("convert", batches.convert_stations, todo.to_convert, least=24)
    batches.discard(job, "pieces")
    failures += run.each("check", batches.check_stations, todo.to_check, failures.copy(), least=24)
    batches.discard(job, "screened")
    built = run.each("fill and summarise", batches.build_parts, todo.to_build, failures.copy(), least=2)
    batches.discard(job, "checked", "received")
    failures += [failure for part in built for failure in part.failures]

    run.once("guard the record", publish.guard_removals, todo, built)
    run.once("list files", publish.stage_run_tables, todo, failures)
    groups = validate.new_files(job)
    with ThreadPoolExecutor(1) as background:  # flushing waits for the disk, and validating for the processor
        sealed = background.submit(publish.seal, job)
        outcomes = run.each("validate", validate.validate_files, groups, least=validate.batch_size(groups))
    return run.once("publish", publish.publish, todo, failures, validate.require_success(outcomes), sealed.result())


@flow(name="sunledger-ingest", task_runner=threads(), persist_result=False)
def ingest(workspace: str = ".", full: bool = False, allow_removal: bool = False) -> Summary:
    """Turn a workspace's raw files into a validated release."""
    with open_job(Workspace.at(workspace), full, allow_removal) as job, runner(job) as run:
        return leave_summary(job.unchanged() or pipeline(job, run), job.workspace)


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
            return leave_summary(pipeline(job, run), job.workspace)
