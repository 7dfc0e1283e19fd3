"""Options that several commands share."""

from pathlib import Path
from typing import Annotated, Literal

import typer

HERE = Path()
Folder = Annotated[Path, typer.Option("--workspace", "-w", metavar="DIR", help="The folder with sunledger.yaml.")]
ReleaseId = Annotated[str | None, typer.Option("--release", metavar="ID", help="A release other than the current one.")]
AllowRemoval = Annotated[bool, typer.Option("--allow-removal", help="Let a station lose more than 31 observed days.")]
Form = Annotated[Literal["table", "csv", "json"], typer.Option("--format", help="How to print it.")]
