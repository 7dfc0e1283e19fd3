"""The command line. Each command imports what it needs when it runs, so that the quick ones stay quick."""

import gc
import logging
import os
import sys
from typing import Annotated

import typer

from sunledger.cli import estimate, history, ingest, outputs, query
from sunledger.models.errors import SunledgerError

app = typer.Typer(
    help="Turn raw solar radiation records into a clean, traceable daily archive.",
    epilog="Exit status: 0 done; 1 failed, nothing published; 2 wrong call or configuration; 3 a file was refused.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for _command in (
    *(ingest.demo, ingest.init, ingest.run, ingest.fetch, ingest.serve),
    *(query.inspect, query.sql, outputs.explain, outputs.report, outputs.export, estimate.estimate),
    *(history.releases, history.diff, history.reprocess, history.rollback, history.prune, history.verify),
):
    app.command()(_command)


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"sunledger {version('sunledger')}")
        raise typer.Exit


@app.callback()
def _before_any_command(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version and exit.")
    ] = False,
) -> None:
    pass


def main() -> None:
    log = logging.getLogger("sunledger")
    log.addHandler(logging.StreamHandler())
    log.setLevel(logging.INFO)
    log.propagate = False
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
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
