"""A container is a module with `kind(content)`, which is None for another's file, and `sheets(content)`."""

from dataclasses import dataclass, replace
from weakref import WeakKeyDictionary

from sunledger.tasks.read.cells.grid import Grid
from sunledger.tasks.read.containers import netcdf, parquet, workbook
from sunledger.tasks.read.content import Content

CONTAINERS = (parquet, netcdf, workbook)  # any zip that holds no NetCDF is tried as a workbook
_UNPACKED: WeakKeyDictionary[Content, list[Grid]] = WeakKeyDictionary()  # recognising and reading both open a file


@dataclass(frozen=True)
class Opened:
    kind: str  # the `format` in `files`, unless a profile describes it
    sheets: list[Grid]

    @property
    def gridded(self) -> bool:
        """Whether the file's very structure shows a model or satellite product."""
        return self.kind == "netcdf" and any(sheet.row(0) == [netcdf.GRIDDED] for sheet in self.sheets)


def is_container(content: Content) -> bool:
    return any(container.kind(content) for container in CONTAINERS)


def open_container(content: Content) -> Opened | None:
    """None for text."""
    for container in CONTAINERS:
        if kind := container.kind(content):
            if content not in _UNPACKED:
                _UNPACKED[content] = container.sheets(content)
            return Opened(kind, [replace(sheet, problems=list(sheet.problems)) for sheet in _UNPACKED[content]])
    return None
