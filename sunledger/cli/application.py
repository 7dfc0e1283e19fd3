"""The command line. Each command imports what it needs when it runs, so that the quick ones stay quick."""

import gc
import logging
import os
import sys
from collections.abc import Callable
from typing import Annotated

import typer

from sunledger.cli import estimate, history, ingest, outputs, query
from sunledger.flows.runtime import memory
from sunledger.flows.runtime.termination import ending_on_sigterm
from sunledger.models.errors import SunledgerError

app = typer.Typer(
    help="Turn raw solar radiation records into a clean, traceable daily archive.",
    epilog="Exit status: 0 done; 1 failed, nothing published; 2 wrong call or configuration; 3 a file was refused.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
_COMMANDS: dict[Callable[..., None], str] = {  # each line fits the list in `--help` whole
    ingest.demo: "Try Sunledger on a sample workspace.",
    ingest.init: "Start a workspace, and draft its stations from the files.",
    ingest.adopt: "Work out how to read the files that a run cannot.",
    ingest.run: "Read data/raw/, check, fill, validate and publish.",
    ingest.pull: "Bring new data from the office's databases and servers.",
    ingest.fetch: "Download NASA POWER for the stations.",
    ingest.serve: "Run on a schedule, with the Prefect UI.",
    query.inspect: "Show how a file or a folder would be read.",
    query.sql: "Query the tables.",
    outputs.explain: "Tell where one day's value came from.",
    outputs.report: "Write the HTML report, with its review queue.",
    outputs.export: "Write a table, a query or a station's days to a file.",
    estimate.estimate: "Give the solar resource and PV yield at a site.",
    history.releases: "List the releases, oldest first.",
    history.diff: "Show what changed between two releases, and why.",
    history.reprocess: "Rebuild a release from its archived inputs.",
    history.rollback: "Make another release the current one.",
    history.prune: "Remove old releases to free space.",
    history.verify: "Check every stored file against its hash.",
}
for _command, _line in _COMMANDS.items():
    app.command(short_help=_line)(_command)


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"sunledger {version('sunledger')}")
        raise typer.Exit


@app.callback()
def _before_any_command(
    context: typer.Context,
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version and exit.")
    ] = False,
) -> None:
    if context.invoked_subcommand in ("demo", "run", "reprocess"):
        context.with_resource(ending_on_sigterm())


def main() -> None:
    log = logging.getLogger("sunledger")
    log.addHandler(logging.StreamHandler())
    log.setLevel(logging.INFO)
    log.propagate = False
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="backslashreplace")
    memory.reserve_sparingly()
    try:
        with memory.explaining_shortage():
            app(prog_name="sunledger")
    except SunledgerError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(error.exit_status)
    except BrokenPipeError:  # as after `| head`
        os._exit(0)
    except OSError as error:
        print(f"error: {error}. Check the path, its permissions and the disk's free space.", file=sys.stderr)
        sys.exit(1)
    finally:
        gc.freeze()  # or Python spends a second at exit, collecting the libraries
