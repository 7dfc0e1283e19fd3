"""The main job."""

from prefect import flow
from prefect.task_runners import ThreadPoolTaskRunner

from sunledger.flows.runtime import WORKERS, Runner, runner
from sunledger.models.summary import Summary
from sunledger.tasks import batches, intake, plan, publish, validation
from sunledger.tasks.job import Job, open_job
from sunledger.tasks.store.workspace import Workspace


@flow(name="sunledger-ingest", task_runner=ThreadPoolTaskRunner(max_workers=WORKERS + 1), persist_result=False)
def ingest(workspace: str = ".", full: bool = False, allow_removal: bool = False) -> Summary:
    """Turn a workspace's raw files into a validated release."""
    with open_job(Workspace.at(workspace), full, allow_removal) as job, runner(job) as run:
        return job.unchanged() or pipeline(job, run)


def pipeline(job: Job, run: Runner) -> Summary:
    notes = run.each("read", intake.read_files, plan.changed_files(job), least=40)
    todo = run.once("plan", plan.make_plan, notes)
    run.each("read neighbours", intake.read_files, todo.to_read, least=40)

    failures = run.each("convert", batches.convert_stations, todo.to_convert, least=32)
    failures += run.each("check", batches.check_stations, todo.to_check, failures.copy(), least=32)
    built = run.each("fill and summarise", batches.build_parts, todo.to_build, failures.copy(), least=2)
    failures += [failure for part in built for failure in part.failures]

    run.once("guard the record", publish.guard_removals, todo, built)
    run.once("list files", publish.stage_run_tables, todo, failures)
    groups = validation.new_files(job)
    outcomes = run.each("validate", validation.validate_files, groups, least=1 if run.pool else len(groups))
    return run.once("publish", publish.publish, todo, failures, validation.require_success(outcomes))
