"""The list of what needs attention, gathered so that no station and no kind of line drowns the rest."""

from typing import Any

Row = dict[str, Any]
_SHADE = {"kind": "Site's shade", "rank": 5}  # it is a row of `breaks`, but no fault


def gathered(rows: list[Row]) -> list[list[Row]]:
    """The rows of one kind about one station go together, in their order.

    Breaks that are still in the figures come before those that are adjusted, and shade comes last.
    """
    breaks = iter(
        sorted((row for row in rows if row["kind"] == "Break"), key=lambda row: ", adjusted:" in row["message"])
    )
    rows = [next(breaks) if row["kind"] == "Break" else row for row in rows]
    groups: dict[Any, list[Row]] = {}
    for n, row in enumerate(rows):
        shown = row | _SHADE if row["kind"] == "Break" and row["message"].startswith("Shade") else row
        groups.setdefault((shown["kind"], row["station_id"]) if row["station_id"] else n, []).append(shown)
    return sorted(groups.values(), key=lambda group: group[0]["kind"] == _SHADE["kind"])
