"""Joining the open period's rows to those of the closed years."""

import re

import pyarrow as pa
import pyarrow.compute as pc

from sunledger.tasks.store import tables
from sunledger.tasks.store.tables import Tables

CONTINUED = ("daily", "annual", "sensor_levels", "mass_curves", "breaks", "fill_skill", "problems")
DAILY_COLUMNS = [  # those that the tables of a whole record are made from
    *("station_id", "date", "ghi_mj", "ghi_observed_mj", "origin", "qc", "qc_flags", "ghi_low_mj", "ghi_high_mj"),
    *("dhi_mj", "dhi_method", "tmax_c", "tmin_c"),
]
_CUMULATIVE = ("cumulative_days", "cumulative_mj", "cumulative_own_mj", "cumulative_reference_mj")
_OPENING_LETTERS = 24  # of a message, less its figures: enough to tell one doubt from another


def continued(opened: Tables, closed: Tables) -> tuple[Tables, Tables]:
    """The open rows, carried on from the closed; and `daily`, `annual` and `sensor_levels` from first to last."""
    opened = dict(opened)
    for name in opened.keys() & closed.keys():
        if name in ("fill_skill", "problems"):
            opened[name] = after(name, opened[name], closed[name])
    if "mass_curves" in closed and "mass_curves" in opened:
        opened["mass_curves"] = _carried_on(opened["mass_curves"], closed["mass_curves"])
    if "daily" in closed and "breaks" in opened:  # an error throughout the open period is not one throughout the record
        kinds = opened["breaks"]["kind"]
        last = closed["breaks"]["kind"][-1].as_py() if "breaks" in closed else None
        renamed = pc.replace_substring(kinds, "offset", "offset" if last == "offset" else "step")
        opened["breaks"] = opened["breaks"].set_column(opened["breaks"].column_names.index("kind"), "kind", renamed)

    def joined(name: str, columns: list[str]) -> pa.Table:
        found = [rows[name].select(columns) for rows in (closed, opened) if name in rows]
        return pa.concat_tables(found or [tables.build(name, {}).select(columns)])

    whole = {name: joined(name, tables.arrow_schema(name).names) for name in ("annual", "sensor_levels")}
    return opened, {"daily": joined("daily", DAILY_COLUMNS).combine_chunks(), **whole}


def after(name: str, rows: pa.Table, closed: pa.Table | None) -> pa.Table:
    """The rows that the closed ones do not already cover."""
    if closed is None or not len(rows):
        return rows
    if name == "fill_skill":
        return rows.filter(pc.invert(pc.is_in(rows["fill_method"], closed["fill_method"].combine_chunks())))
    if name == "problems":
        said = set(map(_gist, closed["message"].to_pylist()))
        return rows.filter(pa.array([_gist(message) not in said for message in rows["message"].to_pylist()]))
    column = next(column for column in ("date", "end_date", "year") if column in rows.column_names)
    return rows.filter(pc.greater(rows[column], pc.max(closed[column])))


def _gist(message: str) -> str:
    return re.sub(r"[^a-z]", "", message)[:_OPENING_LETTERS]


def _carried_on(curves: pa.Table, closed: pa.Table) -> pa.Table:
    for name in _CUMULATIVE:
        if (total := closed[name][-1]).is_valid:
            curves = curves.set_column(curves.column_names.index(name), name, pc.add(curves[name], total))
    return curves
