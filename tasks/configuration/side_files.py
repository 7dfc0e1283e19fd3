"""Which file holds the corrections or the events, and which others only look as if they might."""

import re
from pathlib import Path

from sunledger.models.errors import ConfigError, RefusedError
from sunledger.tasks.store.workspace import SIDE_TABLE, Workspace

_ALIKE = re.compile(  # corrections (1).csv, Copy of events.xlsx, corrections.csv.txt
    r"(?![.~])(.*[\W_])?(?P<table>correction|event)s?([\W\d_].*)?(\.(csv|tsv|txt|xls[xmb]?|ods|numbers))"
    r"|(?P<bare>correction|event)s?",
    re.IGNORECASE,
)


def find_table(workspace: Workspace, table: str) -> Path | None:
    """The table's file, in any case and format. Of several, only the standard name has a claim."""
    found = [
        path
        for path in _files(workspace.root)
        if (name := SIDE_TABLE.fullmatch(path.name)) and name[1].lower() == table
    ]
    found = [path for path in found if path.name == f"{table}.csv"] or found
    if len(found) > 1:
        names = " and ".join(path.name for path in found)
        raise ConfigError(f"{names} could each be the {table}. Put all the rows in one, and move the rest elsewhere.")
    return found[0] if found else None


def unread_tables(workspace: Workspace, read: list[Path]) -> list[str]:
    """The files that are named like a side table, and lie near the configuration, but are not read."""
    near = (path for folder in (workspace.root, workspace.raw.parent) for path in _files(folder))
    alike = (path for path in near if path not in read and _ALIKE.fullmatch(path.name))
    return [path.relative_to(workspace.root).as_posix().encode(errors="replace").decode() for path in alike]


def refuse_misplaced(name: str, data: bytes) -> None:
    """Among the raw files, a correction's value could be taken for a reading."""
    from sunledger.tasks.read import sidecar

    found = _ALIKE.fullmatch(Path(name).name)
    table = f"{(found['table'] or found['bare']).lower()}s" if found else None
    if table and sidecar.has_header(name, data, sidecar.LAYOUTS[table]):
        raise RefusedError(
            f"it seems to be a table of {table}, which does not apply from data/raw/. Move it beside sunledger.yaml, "
            f"as {table}{Path(name).suffix}. If it holds readings, rename it."
        )


def _files(folder: Path) -> list[Path]:
    return sorted(path for path in folder.glob("*") if path.is_file())
