"""The days on which Climsoft says that a radiation sensor came or went, as events."""

import csv
import datetime
import re
from collections.abc import Mapping

from sunledger.models.config import FIRST_YEAR, LAST_YEAR, Station
from sunledger.tasks.configuration.events_table import PULLED_EVENTS, is_radiation_sensor
from sunledger.tasks.pull.databases.delivery import Delivery

_NAMING = ("instrumentname", "abbreviation", "model")
_DATES = {"installed": "installationdatetime", "removed": "deinstallationdatetime"}


def write_events(instruments: list[dict[str, str]], stations: Mapping[str, Station], delivery: Delivery) -> None:
    earlier = delivery.workspace.raw / delivery.name / PULLED_EVENTS
    if not instruments and earlier.is_file():
        delivery.file(PULLED_EVENTS).write_bytes(earlier.read_bytes())
        message = "the table instrument is empty or absent, so its earlier events are kept. To drop them, delete {}."
        delivery.remark(message, f"data/raw/{delivery.name}/{PULLED_EVENTS}")
    events = set()
    for row in instruments:
        station, name = stations.get(row.get("installedat", "")), " ".join(row[key] for key in _NAMING if key in row)
        if not station or not is_radiation_sensor(name):
            continue
        name = " ".join(f"{name} {row.get('serialnumber', '')}".split())
        for verb, text in ((verb, row.get(key, "")) for verb, key in _DATES.items()):
            if day := _day(text):
                events.add((station.id, day.isoformat(), f"Climsoft: {name} {verb}"))
            elif re.search("[1-9]", text) and not text.startswith("9999"):
                message = "instruments' dates that are unclear make no events: {}. Write them as 2015-03-31."
                delivery.remark(message, f'"{text}" of {name} at {station.id}')
    if events:
        with delivery.file(PULLED_EVENTS).open("w", encoding="utf-8", newline="") as file:
            csv.writer(file, lineterminator="\n").writerows([("station_id", "date", "note"), *sorted(events)])


def _day(text: str) -> datetime.date | None:
    """The one day that the text can mean."""
    days = set()
    for form in ("%Y-%m-%d", "%d-%m-%Y", "%m-%d-%Y", "%d-%b-%Y"):
        try:
            days.add(datetime.datetime.strptime(re.sub("[/.]", "-", re.split("[ T]", text)[0]), form).date())
        except ValueError:
            continue
    return next((day for day in days if len(days) == 1 and FIRST_YEAR <= day.year <= LAST_YEAR), None)
