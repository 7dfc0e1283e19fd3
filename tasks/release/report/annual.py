"""A station's annual means and its trend, as read and as mended."""

import calendar
from typing import Any

import numpy as np
import pyarrow as pa

from sunledger.models.arrays import group_mean
from sunledger.models.data.rows import NO_ROWS
from sunledger.tasks.assess.doubt import as_read_mj
from sunledger.tasks.store.tables import to_rows

WHOLE_YEAR_SHARE = 0.95  # judged: with more days missing, the season that they lie in can move the mean
NOT_STORED = "This release is from an earlier version, with no annual means or trends. A new run adds them."


def annual(daily: pa.Table, years: pa.Table, trends: list[dict[str, Any]], levels: pa.Table | None) -> dict[str, Any]:
    """The rows of `annual` that have a mean, and the trends that can be drawn through them."""
    as_read = _as_read(daily, levels)
    rows = [
        {
            "year": row["year"],
            "kind": _kind(row),
            "mended": round(row["ghi_mj"], 3),
            "as_read": round(as_read.get(row["year"], row["ghi_mj"]), 3),
            "low": _end(row, "low"),
            "high": _end(row, "high"),
        }
        for row in years.to_pylist()
        if row["ghi_mj"] is not None
    ]
    lines = {trend["series"]: _line(trend, rows) for trend in trends if not trend["reason"]}
    return {"years": rows, "lines": {series: line for series, line in lines.items() if line}}


def why_no_trend(trends: list[dict[str, Any]]) -> str | None:
    """Both series rest on the same days, so they share one reason."""
    return trends[0]["reason"] if trends else NOT_STORED


def _end(year: dict[str, Any], side: str) -> float | None:
    """Of the overall interval. Where the sensor's doubt is unknown, or the release is older, of the other."""
    end = year.get(f"overall_{side}_mj") or year[f"ghi_{side}_mj"]
    return None if end is None else round(float(end), 3)


def _kind(year: dict[str, Any]) -> str:
    if year["days_observed"] + year["days_filled"] < WHOLE_YEAR_SHARE * (365 + calendar.isleap(year["year"])):
        return "part"
    return "estimated" if year["days_filled"] > year["days_observed"] else "measured"


def _as_read(daily: pa.Table, levels: pa.Table | None) -> dict[int, float]:
    """The means of the years that have scaled or mended readings, with that undone. Filled days stay as they are."""
    origin, qc = (daily[name].cast(pa.string()).to_numpy() for name in ("origin", "qc"))
    scaled = (origin == "adjusted") | ((origin == "manual") & ((qc == "pass") | (qc == "suspect")))
    values = np.where(
        scaled, as_read_mj(to_rows(daily), to_rows(levels) if levels else NO_ROWS), daily["ghi_mj"].to_numpy()
    )
    years, place = np.unique(daily["date"].to_numpy().astype("datetime64[Y]").astype(int) + 1970, return_inverse=True)
    means = group_mean(place, values, len(years))
    return {int(years[n]): float(means[n]) for n in np.unique(place[scaled])}


def _line(trend: dict[str, Any], rows: list[dict[str, Any]]) -> dict[str, Any] | None:
    """A trend is only a slope, so it is drawn through the middle of the whole years that it spans."""
    ends = np.array([trend["first_year"], trend["last_year"]])
    whole = [(row["year"], row[trend["series"]]) for row in rows if row["kind"] != "part"]
    spanned = [(year, mean) for year, mean in whole if ends[0] <= year <= ends[1]]
    if not spanned:
        return None
    middle, level = np.mean(spanned, axis=0)
    decades = (ends - middle) / 10
    return {"x": ends.tolist(), "y": (level * (1 + trend["percent_per_decade"] / 100 * decades)).round(3).tolist()}
