"""The part of a day's story that concerns its sensor's level."""

import datetime
from collections.abc import Iterator, Sequence

from sunledger.models.data import pair
from sunledger.tasks.release import caveat
from sunledger.tasks.release.caveat import Row

NEAR = datetime.timedelta(days=31)  # the level is estimated by the month, so an event this near an edge bears on it
_EVENTS = {
    "sensor_change": "a sensor change",
    "cleaning": "a cleaning",
    "move": "a move",
    "trusted": "a trusted period",
    "obstacle": "an obstacle",
}


def level_story(
    day: Row, periods: Sequence[Row], months: Sequence[Row], events: Sequence[Row], mended: bool
) -> Iterator[str]:
    """From the day, the breaks and the row of `sensor_levels` that cover it, and all the station's events.

    `mended` is whether the day's total was made from mended samples.
    """
    for period in periods:
        yield caveat.period(period)
        yield f"The evidence: {period['evidence'].rstrip('.')}."
        if not period["adjusted"]:
            yield f"The period was not adjusted. {caveat.remedy(period)}"
    if "whole_record" in (day["qc_flags"] or ()) and all(
        period["adjusted"] or period["kind"] == "shade" for period in periods
    ):
        yield f"The level of the whole record is in doubt. {caveat.GENERAL_REMEDY}"
    for month in months:
        if month["factor"] is not None:
            yield f"In this month the sensor is taken as {month['status']}: {caveat.factor_text(month)}."
            yield from _if_suspect(day, month)
    if day["origin"] == "adjusted" and pair.FLAG not in day["qc_flags"] and (not mended or "break" in day["qc_flags"]):
        yield from _adjustment(day, mended)
    edges = [period[edge] for period in periods for edge in ("start_date", "end_date")]
    for event in events:
        covers_day = event["date"] <= day["date"] <= (event["end_date"] or event["date"])
        if covers_day or any(abs(event["date"] - edge) <= NEAR for edge in edges):
            yield _event(event)


def _if_suspect(day: Row, month: Row) -> Iterator[str]:
    if day["origin"] == "observed" and month["status"] == "suspect" and month["factor_low"] and month["factor_high"]:
        low, high = (day["ghi_mj"] / month[end] for end in ("factor_high", "factor_low"))
        yield f"By that factor, the day's radiation was {low:.2f} to {high:.2f} MJ/m². The reading is kept as it is."


def _adjustment(day: Row, mended: bool) -> Iterator[str]:
    read, value = day["ghi_observed_mj"], day["ghi_mj"]
    if mended:
        yield f"The total of the mended samples, divided by the day's factor, is {value:.3f} MJ/m²."
    elif value:
        yield f"{read:.3f} ÷ {read / value:.4f} = {value:.3f} MJ/m²."
    if day["ghi_low_mj"] is not None:
        yield f"The 90% interval is {day['ghi_low_mj']:.2f} to {day['ghi_high_mj']:.2f} MJ/m²."


def _event(event: Row) -> str:
    name = _EVENTS[event["event"]]
    when = f"on {event['date']}"
    if event["event"] in ("trusted", "obstacle"):
        when = f"from {event['date']}" + (f" to {event['end_date']}" if event["end_date"] else "")
    return f"The office lists {name} {when}" + (f': "{event["note"]}".' if event["note"] else ".")
