"""`kind: query`: the rows of any SELECT, as a file for each station and year."""

import csv
import datetime
import re
from collections import defaultdict
from collections.abc import Sequence
from decimal import Decimal
from pathlib import Path
from typing import Any

import sqlalchemy as sa

from sunledger.models.config import Config
from sunledger.models.config.pull import Pull
from sunledger.models.data.units import UNITS_OF
from sunledger.tasks.pull.databases.connection import as_text, batches
from sunledger.tasks.pull.databases.delivery import Delivery, path_part
from sunledger.tasks.pull.databases.stations import configured
from sunledger.tasks.read.route import Directory
from sunledger.tasks.read.vocabulary import meaning

MAX_SORTED_BYTES = 8_000_000  # its rows take about 25 times this in memory
UNDATED = "rows"
_YEAR_FIRST = re.compile(r"(1[89]|20)\d\d(?=$|[-/.]\d\d?[-/.]\d|[01]\d[0-3]\d$)")
_CLOCK = ("year", "month", "day", "day_of_year", "date", "time", "hour", "minute")


def read(connection: sa.Connection, entry: Pull, config: Config, delivery: Delivery) -> None:
    spools: dict[tuple[str, str], Path] = {}
    headings: Sequence[str] = ()
    places: dict[str, int] = {}
    valued, names = set(), set()
    for rows in batches(connection, entry.query or ""):
        headings = rows[0]._fields
        places = {what.key: n for n, name in reversed(list(enumerate(headings))) if (what := meaning(name))}
        station, dated = places.get("station", places.get("station_name")), places.get("date", places.get("year"))
        values = set(range(len(headings))) - {n for key, n in places.items() if key not in (*UNITS_OF, "value")}
        groups = defaultdict(list)
        for row in rows:
            cells = [_cell(value) for value in row]
            found = None if dated is None else _YEAR_FIRST.match(cells[dated])
            groups["" if station is None else cells[station], found[0] if found else UNDATED].append(cells)
        for key, own in groups.items():
            spool = spools.setdefault(key, delivery.scratch / f"{len(spools)}.rows")
            with spool.open("a", encoding="utf-8", newline="") as file:
                csv.writer(file, lineterminator="\n").writerows(own if file.tell() else [headings, *own])
            if any(cells[n] for cells in own for n in values):  # a run refuses a file that gives it nothing
                valued.add(key)
            if "station_name" in places:
                names.add((key[0], own[-1][places["station_name"]]))
    if not valued:
        raise delivery.refusal("the query gives no rows with values. If its table was emptied by mistake, restore it.")

    paths = {(label, year): f"{path_part(label)}/{year}.csv".lstrip("/") for label, year in valued}
    directory = Directory(config.stations)
    wanted = {"", *(label for label, name in names if directory.find(name))}
    wanted |= {label for (label, _), path in paths.items() if config.source_for(f"{entry.name}/{path}").station}
    wanted |= configured({label for label, _ in paths} - wanted, config, delivery).keys()
    is_ordered = re.search(r"\border\s+by\b", entry.query or "", re.IGNORECASE)
    for (label, year), path in paths.items():
        if label in wanted:
            if year != UNDATED and not is_ordered:
                _sort(spools[label, year], [places[key] for key in _CLOCK if key in places])
            spools[label, year].replace(delivery.file(path))
    if not delivery.files:
        raise delivery.refusal("the query gives no rows of a configured station.")


def _cell(value: Any) -> str:
    if isinstance(value, Decimal | float):  # 1.230 could be read as a thousand and more
        return repr(float(value)).removesuffix(".0")
    if isinstance(value, datetime.timedelta):  # as MariaDB gives a time of day
        minutes, seconds = divmod(int(value.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    return as_text(value)


def _sort(spool: Path, clock: list[int]) -> None:
    """A database may give the same rows in another order each time, which must not count as a change."""
    if spool.stat().st_size > MAX_SORTED_BYTES:
        return
    with spool.open("r+", encoding="utf-8", newline="") as file:
        headings, *rows = csv.reader(file)
        rows.sort(key=lambda row: ("".join(row[n].zfill(4) for n in clock), row))
        file.seek(0)
        csv.writer(file, lineterminator="\n").writerows([headings, *rows])
