"""A container is a module with `kind(content)`, which is None for another's file, and `sheets(content)`."""

from dataclasses import dataclass

from sunledger.tasks.read.cells.grid import Grid
from sunledger.tasks.read.containers import workbook
from sunledger.tasks.read.content import Content

CONTAINERS = (workbook,)


@dataclass(frozen=True)
class Opened:
    kind: str  # the `format` in `files`, unless a profile describes it
    sheets: list[Grid]


def is_container(content: Content) -> bool:
    return any(container.kind(content) for container in CONTAINERS)


def open_container(content: Content) -> Opened | None:
    """None for text."""
    for container in CONTAINERS:
        if kind := container.kind(content):
            return Opened(kind, container.sheets(content))
    return None
