"""Joining the open period's rows to those of the closed years."""

import re

import numpy as np

from sunledger.models.arrays import Coded
from sunledger.models.data.rows import NO_ROWS, Rows, Tables, stack

_CUMULATIVE = ("cumulative_days", "cumulative_mj", "cumulative_own_mj", "cumulative_reference_mj")
_WHOLE = ("daily", "annual", "sensor_levels")  # the tables of a whole record are made from these
_ONE_ROW_FOR_EACH = {"fill_skill": "fill_method", "fitted_models": "stage"}
_OPENING_LETTERS = 24  # of a message, less its figures: enough to tell one doubt from another

CONTINUED = (*_WHOLE, "mass_curves", "breaks", "fill_skill", "problems")
COLUMNS_READ = {  # of the closed years' larger tables
    "daily": (
        *("date", "ghi_mj", "ghi_observed_mj", "origin", "qc", "qc_flags", "ghi_low_mj", "ghi_high_mj"),
        *("dhi_mj", "dhi_method", "tmax_c", "tmin_c", "sunshine_h", "fill_method"),
    ),
    "readings": ("date",),
    "mass_curves": ("year", *_CUMULATIVE),
}


def continued(opened: Tables, closed: Tables) -> tuple[Tables, Tables]:
    """The open rows, carried on from the closed; and `daily`, `annual` and `sensor_levels` from first to last."""
    opened = dict(opened)
    for name in opened.keys() & {"fill_skill", "problems"}:
        opened[name] = after(name, opened[name], closed[name])
    if len(closed["mass_curves"]) and len(opened.get("mass_curves", NO_ROWS)):
        opened["mass_curves"] = _carried_on(opened["mass_curves"], closed["mass_curves"])
    if len(closed["daily"]) and len(opened.get("breaks", NO_ROWS)) and "offset" not in closed["breaks"].values("kind"):
        kinds = opened["breaks"].coded("kind")  # an error throughout the open period is not one throughout the record
        renamed = ["step" if kind == "offset" else kind for kind in kinds.labels]
        opened["breaks"] = opened["breaks"].replacing(kind=Coded(kinds.codes, renamed))

    def joined(name: str) -> Rows:
        rows = opened.get(name, NO_ROWS)
        return stack([closed[name], rows.select(COLUMNS_READ.get(name, list(rows.columns)))])

    return opened, {name: joined(name) for name in _WHOLE}


def after(name: str, rows: Rows, closed: Rows) -> Rows:
    """The rows that the closed ones do not already cover."""
    if not len(closed) or not len(rows):
        return rows
    if column := _ONE_ROW_FOR_EACH.get(name):
        return rows.pick(rows.among(column, closed.values(column)) < 0)
    if name == "problems":
        known = set(map(_gist, closed.values("message")))
        return rows.pick(np.array([_gist(message) not in known for message in rows.values("message")]))
    column = next(column for column in ("date", "end_date", "year") if column in rows.columns)
    return rows.pick(rows.array(column) > closed.array(column).max())


def _gist(message: str) -> str:
    return re.sub(r"[^a-z]", "", message)[:_OPENING_LETTERS]


def _carried_on(curves: Rows, closed: Rows) -> Rows:
    totals = {name: closed.array(name)[-1] for name in _CUMULATIVE}
    return curves.replacing(**{name: curves.array(name) + total for name, total in totals.items() if total == total})
