"""Commands that start a workspace or add to it."""

import shlex
import sys
from importlib.resources import files
from typing import Annotated

import typer

from sunledger import api
from sunledger.cli import render
from sunledger.cli.options import HERE, AllowRemoval, Folder
from sunledger.models.data.summary import Summary
from sunledger.models.errors import ConfigError
from sunledger.tasks.store.workspace import Workspace


def demo(workspace: Folder = HERE) -> None:
    """Lay sample inputs in an empty workspace, run, and show the results."""
    from sunledger import demo

    demo.lay(Workspace.at(workspace))
    summary = api.run(workspace)
    print_summary(summary)
    connection = api.connect(workspace)
    for title, query in demo.SHOWN.items():
        print(f"\n{title}")
        render.result(connection.execute(query), "table")
    there = "" if workspace == HERE else f" --workspace {shlex.quote(str(workspace))}"
    print(f"\nNext:\n  sunledger report{there}\n  sunledger explain{there} dagoretti 2001-03-29")
    raise typer.Exit(summary.exit_status)


def init(workspace: Folder = HERE) -> None:
    """Start an empty workspace with a commented configuration."""
    place = Workspace.at(workspace)
    if place.config_file.exists():
        raise ConfigError(
            f"{place.config_file} already exists, and is left as it is. Edit it, or choose another folder."
        )
    for folder in (place.raw, place.processed):
        folder.mkdir(parents=True, exist_ok=True)
    place.config_file.write_bytes((files("sunledger") / "starter.yaml").read_bytes())
    print(f"1. List your stations in {place.config_file}")
    print(f"2. Put each station's files in {place.raw / '<station id>'}")
    print("3. Run `sunledger run` in the workspace.")


def run(
    workspace: Folder = HERE,
    full: Annotated[bool, typer.Option("--full", help="Ignore earlier work and redo every station.")] = False,
    allow_removal: AllowRemoval = False,
    dask: Annotated[str | None, typer.Option(metavar="ADDRESS", help="Use this Dask scheduler's workers.")] = None,
) -> None:
    """Read data/raw/, check, fill, validate and publish."""
    summary = api.run(workspace, full=full, allow_removal=allow_removal, dask=dask)
    print_summary(summary)
    raise typer.Exit(summary.exit_status)


def fetch(
    workspace: Folder = HERE,
    base_url: Annotated[str | None, typer.Option(metavar="URL", help="Instead of fetch.base_url.")] = None,
) -> None:
    """Download NASA POWER daily values for the stations into data/raw/."""
    from sunledger.flows.runtime.session import prefect_session
    from sunledger.tasks.run.configuration import load_config

    place = Workspace.at(workspace)
    if not load_config(place).stations:
        raise ConfigError(f"{place.config_file} lists no stations to fetch for. Add them under `stations`.")
    with prefect_session():
        from sunledger.flows.fetch import fetch

        print(fetch(str(place.root), base_url))


def serve(
    workspace: Folder = HERE,
    port: Annotated[int, typer.Option(min=1, max=65535, help="For the Prefect UI, on 127.0.0.1.")] = 4200,
) -> None:
    """Run on the configured schedule, with the Prefect UI, until stopped."""
    from sunledger.flows.serve import serve

    serve(Workspace.at(workspace), port)


def print_summary(summary: Summary) -> None:
    for message in summary.attention:
        print(render.printable(message, keep="\n"), end="\n\n", file=sys.stderr)
    print(summary)
