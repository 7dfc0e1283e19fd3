"""Commands that start a workspace or add to it."""

import shlex
import sys
from importlib.resources import files
from pathlib import Path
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


def init(
    workspace: Folder = HERE,
    folder: Annotated[
        Path | None, typer.Option("--from", metavar="DIR", help="Draft the stations from here, not from data/raw/.")
    ] = None,
    database: Annotated[
        str | None, typer.Option(metavar="URL", help="Draft the stations, and a `pull` entry, from Climsoft.")
    ] = None,
) -> None:
    """Start a workspace with a commented configuration, and draft the stations of the files that are there."""
    place = Workspace.at(workspace)
    if place.config_file.exists():
        raise ConfigError(
            f"{place.config_file} already exists, and is left as it is. Edit it, or choose another folder."
        )
    if folder and database:
        raise ConfigError("--from and --database each draft the stations. Give one of them.")
    if folder and not folder.is_dir():
        raise ConfigError(f"--from: there is no folder {folder}. Check the path.")
    text = (files("sunledger") / "starter.yaml").read_text("utf-8")
    steps = [f"List your stations in {place.config_file}", f"Put each station's files in {place.raw / '<station id>'}"]
    if database:
        from sunledger.tasks.pull.databases import draft_from_database

        drafted = draft_from_database(database)
        text, steps = drafted.fill(text), drafted.steps(place.config_file)
    elif folder or any(place.raw.glob("*")):
        from sunledger.tasks.inspection.draft import draft_stations

        draft = draft_stations(place, folder or place.raw)
        text, steps = draft.fill(text), draft.steps(place.config_file)
        if folder and not folder.resolve().is_relative_to(place.raw):
            steps.append(f"Copy what is in {folder} into {place.raw}, keeping its folders.")
    for needed in (place.raw, place.processed):
        needed.mkdir(parents=True, exist_ok=True)
    with place.config_file.open("xb") as config:
        config.write(text.encode())
    for number, step in enumerate([*steps, "Run `sunledger adopt`, then `sunledger run`, in the workspace."], 1):
        print(f"{number}. {render.printable(step)}")


def adopt(
    path: Annotated[Path | None, typer.Argument(help="A file or folder under data/raw/. By default, all.")] = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Show what would be decided, and write nothing.")] = False,
    workspace: Folder = HERE,
) -> None:
    """Work out how to read the files that a run cannot, test that against the sun, and write it into profiles/."""
    from sunledger.tasks.adopt import adopt

    adoption = adopt(Workspace.at(workspace), path, dry_run)
    print(render.printable(adoption.describe(dry_run), keep="\n"))
    raise typer.Exit(3 if adoption.unread else 0)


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


def pull(workspace: Folder = HERE) -> None:
    """Bring new data from the databases and servers under `pull` into data/raw/. `run` then takes it in."""
    from sunledger.flows.runtime.session import prefect_session
    from sunledger.tasks.configuration.loading import load_config

    place = Workspace.at(workspace)
    if not load_config(place).pull:
        raise ConfigError(f"{place.config_file} names nothing to pull. Add a database or a folder under `pull`.")
    with prefect_session():
        from sunledger.flows.pull import pull

        print(pull(str(place.root)))


def fetch(
    workspace: Folder = HERE,
    base_url: Annotated[str | None, typer.Option(metavar="URL", help="Instead of fetch.base_url.")] = None,
) -> None:
    """Download NASA POWER daily values for the stations into data/raw/."""
    from sunledger.flows.runtime.session import prefect_session
    from sunledger.tasks.configuration.loading import load_config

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
