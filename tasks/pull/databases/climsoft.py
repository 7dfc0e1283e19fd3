"""Reading Climsoft 4 or Climsoft Web. One unsorted pass sorts the rows onto disk, so memory holds a station's year."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import sqlalchemy as sa

from sunledger.models.arrays import Array
from sunledger.models.config import FIRST_YEAR, LAST_YEAR, Config, Station
from sunledger.models.config.pull import Pull
from sunledger.models.data.units import DAY_MINUTES, DAY_SECONDS, fold
from sunledger.tasks.pull.databases import elements, instruments
from sunledger.tasks.pull.databases.connection import as_text, batches, records, table
from sunledger.tasks.pull.databases.delivery import Delivery, path_part
from sunledger.tasks.pull.databases.elements import Element
from sunledger.tasks.pull.databases.sheets import FLAGS, ROW, sheets
from sunledger.tasks.pull.databases.stations import configured

_LETTERS = {"": "good", "n": "good", "m": "missing", "t": "trace", "e": "estimated", "d": "dubious"}
_LETTERS |= {"g": "generated", "c": "cumulative"}
_WEB_STATUS = {"failed": 0, "passed": 2}  # and 1 for a value that has not been checked
_REQUIRED = 4  # of a schema's columns
MONTH_MINUTES = 28 * DAY_MINUTES


@dataclass(frozen=True)
class Schema:
    observations: str
    elements: str
    stations: str
    columns: tuple[str, ...]  # station, element, time, value, flag, period, status


SCHEMAS = {
    "climsoft": Schema(
        "observationfinal",
        "obselement",
        "station",
        ("recordedfrom", "describedby", "obsdatetime", "obsvalue", "flag", "period", "qcstatus"),
    ),
    "climsoft_web": Schema(
        "observations",
        "elements",
        "stations",
        ("station_id", "element_id", "date_time", "value", "flag_id", "interval", "qc_status"),
    ),
}


def read(connection: sa.Connection, entry: Pull, config: Config, delivery: Delivery) -> None:
    schema, is_web = SCHEMAS[entry.kind], entry.kind == "climsoft_web"
    columns = table(connection, schema.observations)
    if lacking := [name for name in schema.columns[:_REQUIRED] if name not in columns]:
        fault = f"the account sees no table {schema.observations} with the column {lacking[0]}."
        raise delivery.refusal(f"{fault} Check `kind`, the database in `url`, and that the account may SELECT from it.")
    if "flag" in columns:  # as Climsoft Web once had
        columns.setdefault("flag_id", columns["flag"])
    selected = [columns.get(name, sa.null()) for name in schema.columns]
    station, element, live = selected[0], selected[1], _live(columns)

    present = connection.execute(sa.select(station, element).where(*live).distinct())
    pairs = [(label, int(number)) for label, number in present if label is not None and number is not None]
    listed = records(connection, schema.elements)
    if not pairs or not (listed or entry.elements):
        empty = schema.elements if pairs else schema.observations
        raise delivery.refusal(f"the table {empty} is empty. If it was emptied by mistake, restore it.")
    wanted = {one.id: one for one in elements.chosen(listed, {n for _, n in pairs}, entry.elements, delivery)}
    labels = {label: as_text(label) for label, number in pairs if number in wanted}
    stations = configured(set(labels.values()), config, delivery)
    statement = sa.select(*selected).where(
        *live, element.in_(list(wanted)), station.in_([raw for raw, label in labels.items() if label in stations])
    )

    spool = Spool(delivery, wanted, _flags(connection, entry, is_web), stations, is_web)
    for rows in batches(connection, statement) if stations else ():
        spool.add(rows)
    for (label, year), path in spool.paths.items():
        zone = stations[label].zone if is_web else None
        for name, sheet in sheets(np.fromfile(path, ROW), list(wanted.values()), label, zone, delivery):
            sheet.to_csv(delivery.file(f"{path_part(label)}/{year}{name}.csv"), index=False, lineterminator="\n")
        path.unlink()
    if not delivery.files:
        raise delivery.refusal(f"{schema.observations} has no observations of a configured station.")
    instruments.write_events(records(connection, "instrument"), stations, delivery)


def _live(columns: Mapping[str, sa.ColumnClause[Any]]) -> list[sa.ColumnElement[bool]]:
    """The rows that are at the surface, and not deleted."""
    tests: dict[str, Callable[[sa.ColumnClause[Any]], sa.ColumnElement[bool]]] = {
        "deleted": lambda column: column.is_not(sa.true()),
        "level": lambda column: sa.func.coalesce(sa.cast(column, sa.String), "0").in_(["0", "0.0", "surface"]),
        "obslevel": lambda column: sa.func.lower(sa.func.trim(sa.func.coalesce(column, ""))).in_(["", "surface"]),
    }
    return [test(columns[name]) for name, test in tests.items() if name in columns]


def _flags(connection: sa.Connection, entry: Pull, is_web: bool) -> dict[str, str]:
    """What each code means. Climsoft Web's are the ids of a table, which an office may add to."""
    given: dict[str, str] = {code.lower(): word for code, word in entry.flags.items()}
    known = _LETTERS | {word: word for word in FLAGS}
    for row in records(connection, "flags") if is_web else ():
        name, letter = row.get("name", "").lower(), row.get("abbreviation", "").lower()
        word = given.get(letter) or next((word for word in FLAGS if word in name), None if name else known.get(letter))
        known |= {row["id"]: word} if word else {}
    return known | given


class Spool:
    """The rows of each station and year, each set in a file of ROWs."""

    def __init__(
        self,
        delivery: Delivery,
        wanted: Mapping[int, Element],
        flags: Mapping[str, str],
        stations: Mapping[str, Station],
        is_web: bool,
    ) -> None:
        self.delivery, self.flags, self.stations, self.is_web = delivery, flags, stations, is_web
        self.hourly = [one.id for one in wanted.values() if one.hourly]
        self.extremes = [one.id for one in wanted.values() if one.variable in ("tmax", "tmin")]
        self.any_case = {fold(label): label for label in stations}  # MariaDB takes "a" and "A" for one id
        self.paths: dict[tuple[str, int], Path] = {}

    def add(self, batch: Sequence[sa.Row[Any]]) -> None:
        station, element, time, value, flag, period, status = (np.array(c, object) for c in zip(*batch, strict=True))
        owner, ids = _coded(station)
        labels = [label if label in self.stations else self.any_case[fold(label)] for label in ids]
        rows = np.zeros(len(batch), ROW)
        rows["element"], rows["value"] = element, _numbers(value)
        rows["time"] = pd.to_datetime(time, utc=True, errors="coerce", format="ISO8601").tz_localize(None).to_numpy()
        at, codes = _coded(flag)
        rows["flag"] = np.array([FLAGS.index(self._flag(code)) for code in codes])[at]
        if self.is_web:
            self._as_web(rows, period, status)
            self._to_local(rows, owner, labels)
        else:
            rows["status"], rows["period"] = np.nan_to_num(_numbers(status)), np.fmax(_numbers(period), 1)
            rows["minutes"] = np.where(np.isin(rows["element"], self.hourly), 0, DAY_MINUTES)

        # A sample that ends at midnight is of the year before.
        years = (rows["time"] - (rows["minutes"] < DAY_MINUTES).astype("m8[s]")).astype("M8[Y]").astype(int) + 1970
        dated = (years >= FIRST_YEAR) & (years <= LAST_YEAR)
        undated = {labels[n] for n in np.unique(owner[~dated])}
        self.delivery.remark("rows with impossible dates are left out at {}. Correct them in the database.", *undated)
        is_monthly = self.is_web & (rows["period"] * DAY_MINUTES >= MONTH_MINUTES)  # as likely a mean as a total
        keys = np.where(dated & ~is_monthly, owner * 10_000 + years, -1)
        order = np.argsort(keys, kind="stable")
        for group in np.split(order, np.flatnonzero(np.diff(keys[order])) + 1):
            if (key := int(keys[group[0]])) >= 0:
                new = self.delivery.scratch / f"{len(self.paths)}.rows"
                with self.paths.setdefault((labels[key // 10_000], key % 10_000), new).open("ab") as file:
                    file.write(rows[group].tobytes())

    def _flag(self, code: str) -> str:
        if code.lower() not in self.flags:
            remedy = "If one is harmless, give the entry `flags: {CODE: good}`."
            self.delivery.remark("values with flags that are not known are no observations: {}. " + remedy, code)
        return self.flags.get(code.lower(), "bad")

    def _as_web(self, rows: Array, interval: Array, status: Array) -> None:
        at, words = _coded(status)
        rows["status"] = np.array([_WEB_STATUS.get(word.lower(), 1) for word in words])[at]
        rows["flag"][rows["status"] == _WEB_STATUS["failed"]] = FLAGS.index("failed")
        minutes = np.nan_to_num(_numbers(interval), nan=DAY_MINUTES)
        minutes[np.isin(rows["element"], self.extremes) & (minutes == DAY_MINUTES / 2)] = DAY_MINUTES
        rows["minutes"], rows["period"] = np.fmin(minutes, DAY_MINUTES), np.fmax(minutes / DAY_MINUTES, 1)

    def _to_local(self, rows: Array, owner: Array, labels: list[str]) -> None:
        """Clocks mostly run ahead of the sun, so a day stamped at 23:00 by longitude is stamped at local midnight."""
        stations = [self.stations[label] for label in labels]
        rows["time"] += np.array([round(one.zone * 3600) for one in stations], "m8[s]")[owner]
        unzoned = np.array([one.utc_offset is None for one in stations])[owner] & (rows["minutes"] == DAY_MINUTES)
        to_midnight = -rows["time"].astype(int) % DAY_SECONDS
        midnight = unzoned & (to_midnight <= 7200) & (to_midnight % 900 == 0)
        rows["time"][midnight] += to_midnight[midnight].astype("m8[s]")
        message = "daily values near midnight are dated as if at the local midnight: {}. Give each its `utc_offset`."
        self.delivery.remark(message, *(labels[n] for n in np.unique(owner[midnight])))


def _coded(cells: Array) -> tuple[Array, list[str]]:
    """Each cell's place among the distinct texts. NULL has the last."""
    at, distinct = pd.factorize(cells)
    texts: Iterable[Any] = (*distinct, None) if (at < 0).any() else distinct
    return at, [as_text(text) for text in texts]


def _numbers(cells: Array) -> Array:
    return np.asarray(pd.to_numeric(cells, errors="coerce"), float)
