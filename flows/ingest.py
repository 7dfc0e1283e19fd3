"""The main job, and rebuilding a release from its archive."""

from dataclasses import replace

from prefect import flow

from sunledger.flows.pull import pull_first
from sunledger.flows.runtime.artifacts import leave_summary, leave_warning, named_state, notify_of_crash
from sunledger.flows.runtime.notifications import notify_of_release, notify_on_failure
from sunledger.flows.runtime.runner import Runner, runner, threads
from sunledger.flows.stages import Stages
from sunledger.models.data.summary import Summary
from sunledger.tasks.run.job import Job, version_notice
from sunledger.tasks.run.opening import open_job, open_rebuild
from sunledger.tasks.run.quiet_stations import with_silences
from sunledger.tasks.store.workspace import Workspace


def pipeline(job: Job, run: Runner) -> Summary:
    stages = Stages(job, run)

    # Read the files that changed, and find the stations that they bear on.
    survey = stages.read()
    plan = stages.plan(survey, stages.convert(survey.changed))
    stages.convert(plan.also_needed)

    # The closed years fit the models, and the open period applies them. A new day needs only the second.
    for era in (plan.closed, plan.open):
        screened = stages.screen(era)  # each station alone
        checked = stages.check(era, screened)  # against its neighbours
        losses = stages.fill_and_summarise(era, checked)

    stages.guard_record(plan, losses)
    validated = stages.validate(plan)
    return stages.publish(plan, validated)


@flow(name="sunledger-ingest", task_runner=threads(), persist_result=False, on_crashed=[notify_of_crash])
def ingest(workspace: str = ".", full: bool = False, allow_removal: bool = False, pull: bool = False) -> Summary:
    """Turn a workspace's raw files into a validated release. A schedule sets `pull`, to bring new ones first."""
    place = Workspace.at(workspace)
    failed_pulls = pull_first(place) if pull else ()
    with notify_on_failure(place, leave_warning), open_job(place, full, allow_removal) as job, runner(job) as run:
        summary = job.unchanged() or pipeline(job, run)
    summary = replace(summary, attention=(*failed_pulls, *summary.attention))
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
