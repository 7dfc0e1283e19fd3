"""Commands on releases."""

import sys
from typing import Annotated

import typer
from typer import Argument, Option

from sunledger.cli import ingest, render
from sunledger.cli.options import HERE, Folder, Form, ReleaseId
from sunledger.flows.runtime import memory
from sunledger.tasks.store.workspace import Workspace

CAUSES_SHOWN = 30
BRING_BACK = "`sunledger reprocess ID` brings one back."


def releases(
    workspace: Folder = HERE,
    form: Form = "table",
    thinned_too: Annotated[bool, Option("--all", help="Also those that were thinned.")] = False,
) -> None:
    """List the releases, oldest first."""
    from sunledger.tasks.store import history

    place = Workspace.at(workspace)
    render.rows(history.LISTED, history.listing(place, thinned_too), form)
    if count := sum(release.thinned for release in place.releases(thinned_too=True)):
        print(f"Thinned releases: {count:,}. `--all` lists them. {BRING_BACK}", file=sys.stderr)


def diff(
    a: Annotated[str, Argument(help="The earlier release: its id, or the start of it.")],
    b: Annotated[str, Argument(help="The later one.")] = "current",
    least: Annotated[float, Option(metavar="MJ", min=0, help="Pass over smaller changes of value.")] = 0.0,
    form: Form = "table",
    workspace: Folder = HERE,
) -> None:
    """Show which station-days changed, by how much, and why. csv and json list every day."""
    from sunledger.tasks.release import difference

    before, after = map(Workspace.at(workspace).release, (a, b))
    if form != "table":
        render.result(difference.changed_days(before, after, least).execute("FROM changes"), form)
        return
    causes = difference.changed_causes(before, after)
    more = [f"... and {len(causes) - CAUSES_SHOWN:,} more"] * (len(causes) > CAUSES_SHOWN)
    print(f"From {before.id} to {after.id}", *map(render.printable, [*causes[:CAUSES_SHOWN], *more]), sep="\n  ")
    connection = difference.changed_days(before, after, least)  # a thinned release can tell only the above
    ((count,),) = connection.execute("SELECT count(*) FROM changes").fetchall()
    tables = ", ".join(difference.changed_tables(before, after))
    print(f"{count:,} station-days changed. Tables that differ: {tables or 'none'}.")
    for query in (difference.BY_CAUSE, difference.LARGEST) if count else ():
        print()
        render.result(connection.execute(query), form)


def reprocess(
    name: Annotated[
        str | None, Argument(metavar="ID", help="The release to rebuild; by default the current one.")
    ] = None,
    recalibrate: Annotated[bool, Option("--recalibrate", help="Use today's calibrations instead of its own.")] = False,
    make_current: Annotated[bool, Option("--make-current", help="Also when rebuilding an older release.")] = False,
    release: ReleaseId = None,
    workspace: Folder = HERE,
) -> None:
    """Rebuild a release from its archived inputs, as a new release."""
    from sunledger.flows.runtime.session import prefect_session
    from sunledger.tasks.release import difference

    place = Workspace.at(workspace)
    original = place.release(name or release)
    original.manifest()
    memory.require_room()
    with prefect_session(meanwhile=memory.claim_blas_buffers):
        from sunledger.flows.ingest import reprocess

        summary = reprocess(str(place.root), original.id, recalibrate, make_current)
    ingest.print_summary(summary)
    rebuilt = place.release(summary.release)
    if tables := difference.changed_tables(original, rebuilt):
        print(f"These tables differ from those of {original.id}: {', '.join(tables)}.")
        print(*map(render.printable, difference.changed_causes(original, rebuilt)[:CAUSES_SHOWN]), sep="\n")
        print(f"See: sunledger diff {original.id} {rebuilt.id}")
    else:
        print(f"Every table is byte-identical to that of {original.id}.")
    if place.current() != rebuilt:
        print(f"The current release is unchanged. Query this one with --release {rebuilt.id}")
    raise typer.Exit(summary.exit_status)


def verify(workspace: Folder = HERE) -> None:
    """Check every stored file against its hash. Exits 1 and names those that are damaged."""
    from sunledger.tasks.store import verify

    place = Workspace.at(workspace)
    checked, found = verify.verify(place)
    for damage in found:
        print(render.printable(f"{damage.path.relative_to(place.root).as_posix()} {damage.fault}. {damage.remedy}"))
    print(f"Checked {checked:,} files: {f'{len(found):,} damaged or missing' if found else 'all are sound'}.")
    raise typer.Exit(1 if found else 0)


def rollback(name: Annotated[str, Argument(metavar="ID")], workspace: Folder = HERE) -> None:
    """Make another release the current one. Nothing is deleted."""
    from sunledger.tasks.store import history

    print(f"Release {history.rollback(Workspace.at(workspace), name).id} is now current.")
    print("The next run publishes from data/raw/ and the configuration again, so mend those first.", file=sys.stderr)


def prune(
    keep: Annotated[int, Option(min=0, help="How many of the newest releases to keep.")] = 10,
    inputs: Annotated[bool, Option("--inputs", help="Also remove the others' manifests and inputs, for good.")] = False,
    dry_run: Annotated[bool, Option("--dry-run", help="Only say what would go.")] = False,
    workspace: Folder = HERE,
) -> None:
    """Free space. The current release, those rolled back to, and those under `keep_releases` always stay."""
    from sunledger.tasks.configuration.loading import load_config
    from sunledger.tasks.store import thinning

    place = Workspace.at(workspace)
    gone, files, size = thinning.prune(place, keep, load_config(place).keep_releases, inputs, dry_run)
    verb = "Would remove" if dry_run else "Removed"
    print(f"{verb} {len(gone):,} releases and {files:,} archived inputs: {size / 1e6:,.1f} MB.", *gone, sep="\n  ")
    if gone:
        print("With --inputs none can be brought back." if inputs else f"Manifests stay. {BRING_BACK}", file=sys.stderr)
