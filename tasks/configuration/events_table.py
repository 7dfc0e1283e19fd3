"""events.csv, read into the stations' settings. Only what befell the radiation sensor is kept."""

import csv
import re
from pathlib import Path
from typing import Any

from sunledger.models.config import LAST_YEAR
from sunledger.models.data.units import fold
from sunledger.models.errors import ConfigError
from sunledger.tasks.configuration.side_tables import _rows, _Stations
from sunledger.tasks.configuration.yaml_text import Place

PULLED_EVENTS = ".instruments.csv"  # in the folder of a `pull` entry. Hidden, since it holds no readings
EVENT_WORDS = {  # each event, and what people type for it, less the subject
    "sensor_change": "change|changed|new|replaced?|replacement|swap|swapped|exchanged?|renewed|(re)?installed"
    "|(re)?installation|(re)?calibrat(ed?|ion)|moved?|relocat(ed?|ion)|resited|(re)?levell?ed|repaired|upgraded",
    "cleaning": "clean|cleaned|cleaning|wash|washed|washing|wiped|dusted",
    "trusted": "trust|trusted|(trust|trusted|reference)period|(trusted)?reference|knowngood",
    "obstacle": "obstacle|obstruction|obstructed|shaded|(new)?(tree|building|mast)(built|erected|grown)?"
    "|(shaded|obstructed)by(tree|building|mast)",
}
_FILLER = re.compile(r"\b(the|an?|of|was|were|is|has|have|been|got|and|old)\b")
_RADIATION = re.compile(
    r"\b(pyrano\w*|piranometro|solarimeter|actino\w+|radiometer|gunn?( ?bellani)?|bellani|gb|ghi|global|solar"
    r"|radiation|irradiance|kipp( zonen)?|eppley|hukseflux|apogee|li ?cor|psp|sp ?lite ?2?"
    r"|thermopile|(cmp?|smp|spn|sr|li|ms) ?\d+)s?\b"
)
_OTHER = re.compile(  # another instrument, or a part that has no bearing on global radiation
    r"\b(rain ?(gauge|fall)?|gauge|tipping bucket|pluvio\w+|precip\w*"
    r"|((max|min)(imum)? |(dry|wet) bulb |soil |grass )?(th?ermo|hygro|psychro|baro|anemo)\w*(met|gra)\w+"
    r"|(air |soil )?temp(erature)?|tmax|tmin|(relative )?humidity|rh|pressure|wind ?(vane|speed|direction)?|vane"
    r"|(stevenson )?screen|evapor\w+( pan)?|soil( moisture)?|sunshine( recorder)?|campbell stokes|heliograph"
    r"|(solar )?radiation (shield|screen)|solar panel|battery|modem|fence|pyrgeometer|pyrheliometer|hmp ?\d+\w?"
    r"|(diffuse|net|uv|par)( (pyranometer|radiometer|radiation))?)s?\b"
)
_GENERAL = re.compile(r"\b(sensor|instrument|probe|dome|glass|station|site|aws|(data ?)?logger|equipment|all)s?\b")
_SERIAL = re.compile(r"\b(s ?n|no|serial|\d+)\b")


def add_events(path: Path, stations: Any, places: dict[Place, str]) -> None:
    """Put each row under its station, after any events that the configuration itself lists."""
    listed = _Stations(stations, places)
    for line, cells in _rows(path, "events", listed.words):
        where = f"{path.name}, line {line}"
        if not _bears_on_radiation(cells.get("instrument", ""), where):
            continue
        date = cells.get("start_date") or cells.get("event_date") or cells.get("date")
        if date is None:
            raise ConfigError(f'{where}: the event has no date. Give one, in a column headed "date".')
        if event := _event(cells.get("event", ""), where):
            row = {"date": date, "end_date": _end(event, cells), "event": event, "note": cells.get("note")}
            listed.add("events", row, cells, where)


def add_pulled_events(raw: Path, entries: Any, stations: Any, places: dict[Place, str]) -> None:
    """The sensor changes that `pull` found, for the stations that are still listed and do not have them already."""
    listed = _Stations(stations, places)
    names = [entry.get("name") for entry in entries if isinstance(entry, dict)] if isinstance(entries, list) else []
    for name in names:
        path = raw / str(name) / PULLED_EVENTS
        rows = csv.DictReader(path.read_text("utf-8", "replace").splitlines() if path.is_file() else ())
        for cells in (cells for cells in rows if cells.get("station_id") in listed.ids):
            row = {"date": cells.get("date"), "event": "sensor_change"}
            own = listed.entries[listed.ids[cells["station_id"]]].get("events")
            known = [one for one in own if isinstance(one, dict)] if isinstance(own, list) else []
            if not any(row == {key: str(one.get(key)) for key in row} for one in known):
                where = f"data/raw/{name}/{PULLED_EVENTS}, line {rows.line_num}"
                listed.add("events", row | {"note": cells.get("note")}, cells, where)


def is_radiation_sensor(name: str) -> bool:
    is_sensor, is_other, _ = _subject(name)
    return is_sensor and not is_other


def _end(event: str, cells: dict[str, str]) -> str | None:
    """An obstacle that came in some month still stands after it. Only trust needs an open end spelt out."""
    end = cells.get("end_date")
    if event != "trusted" and end == f"{LAST_YEAR}-12-31":
        end = None
    return end if event == "obstacle" else end or cells.get("period_end")


def _subject(typed: str) -> tuple[bool, bool, str]:
    """Whether the words name a radiation sensor, whether another instrument, and what else they say."""
    text = _FILLER.sub(" ", " ".join(re.findall(r"[^\W_]+", fold(typed))))
    text, others = _OTHER.subn(" ", text)
    text, sensors = _RADIATION.subn(" ", text)
    return sensors > 0, others > 0, _GENERAL.sub(" ", text)


def _bears_on_radiation(instrument: str, where: str) -> bool:
    is_sensor, is_other, rest = _subject(instrument)
    if not is_sensor and not is_other and _SERIAL.sub("", rest).strip():
        remedy = "Write pyranometer or gunn_bellani if it measures radiation, and otherwise remove the row."
        raise ConfigError(f'{where}: the instrument "{instrument}" is not known. {remedy}')
    return is_sensor or not is_other


def _event(typed: str, where: str) -> str | None:
    """None for another instrument's event. Every word must be understood, so "not cleaned" is never a cleaning."""
    is_sensor, is_other, rest = _subject(typed)
    for event, verbs in EVENT_WORDS.items():
        if re.fullmatch(f"(new)?({verbs})", rest.replace(" ", "")):
            if is_other and event == "obstacle":  # a wind mast may be the obstacle, or what it shades
                break
            return event if is_sensor or not is_other else None
    cause = f'"{typed}" is not a known event' if typed else "the event is empty"
    raise ConfigError(f"{where}: {cause}. Write one of {', '.join(EVENT_WORDS)}, and put other words under note.")
