"""The columns of each side table, and the other headings that people give them."""

from dataclasses import dataclass
from typing import Literal

Kind = Literal["text", "date", "yes_no", "number", "latitude", "longitude", "height", "hours"]
NUMERIC = ("number", "latitude", "longitude", "height", "hours")


@dataclass(frozen=True)
class Field:
    key: str
    kind: Kind = "text"
    synonyms: str = ""  # separated by commas
    strict: bool = False  # lost to a misspelt heading, it would change results: so refuse, rather than warn
    spare: bool = False  # it only stands in for another field, so nothing is said of columns that resemble it

    @property
    def headings(self) -> list[str]:
        return [self.key, *filter(None, self.synonyms.split(", "))]


@dataclass(frozen=True)
class Layout:
    anchor: str  # the key whose heading marks the header row
    fields: tuple[Field, ...]
    implied_end: str | None = None  # the key for the last day of a row that names only a month or a year
    as_typed: tuple[str, ...] = ()  # the keys under which NA or a dash is a word like any other


LAST_RESORT = ("x", "y", "z", "point", "easting", "northing")  # how headings begin that yield to any other
_ID = "station_id, station code, station number, station no, site id, site code, stn, stn id"
_HEIGHT_UNIT = ", ".join(
    form.format(height, unit)
    for form in ("{} {}", "{1} of {0}")
    for height in ("elevation", "elev", "altitude", "alt", "height")
    for unit in ("unit", "units", "uom")
)

STATIONS = Layout(
    "latitude",
    (
        Field("id", "text", f"{_ID}, code, codigo, stations id, belongs to"),
        Field("wmo_id", "text", "wmo, wmo code, wmo number, wmo no, wmo index, wmo station id", spare=True),
        Field("wigos_id", "text", "wigos, wsi, wigos station identifier", spare=True),
        Field("icao_id", "text", "icao, icao code", spare=True),
        Field("aliases", "text", "alias, id alias, aka, other ids, other names, former name, old name, old id"),
        Field("station", "text", "site, estacion, estacao", spare=True),
        Field("name", "text", "site name, nom, nombre, nome, stationsname, название"),
        Field(
            "latitude",
            "latitude",
            "lat, latitud, breite, geo breite, широта, y, y coord, y coordinate, point y, northing",
            strict=True,
        ),
        Field(
            "longitude",
            "longitude",
            "lon, long, lng, longitud, länge, laenge, geo laenge, долгота, x, x coord, x coordinate, point x, easting",
            strict=True,
        ),
        Field(
            "elevation_m",
            "height",
            "elevation, elev, altitude, alt, height, masl, altitud, höhe, hoehe, stationshoehe, высота, z",
            strict=True,
        ),
        Field("elevation_unit", "text", _HEIGHT_UNIT, spare=True),
        Field("utc_offset", "hours", "utc, gmt offset, time zone, timezone, tz", strict=True),
        Field("coastal", "yes_no", "coast", strict=True),
        Field("simulated", "yes_no", strict=True),
        Field("closed", "yes_no", "closed on, closed date, date closed, year closed", strict=True),
        Field("horizon", "text", "skyline", strict=True),
        Field("calibrations", "text", "calibration", strict=True),
        Field("pv", strict=True),
        Field("sites", spare=True),
        Field(
            "start",
            "date",
            "from, since, begin, valid from, date from, opened, opening, opening datetime, von datum",
            spare=True,
        ),
        Field("end", "date", "to, until, valid to, date to, closing, closing datetime, bis datum", spare=True),
    ),
    as_typed=("id", "station", "name"),
)

_STATION_AND_DATES = (
    Field("station_id", "text", _ID),
    Field("station", "text", "site, station name", spare=True),
    Field("id", spare=True),
    Field("start_date", "date", "start, from, from date, date from, begin, first day, first date, début, desde"),
    Field("date", "date", spare=True),
    Field(
        "end_date",
        "date",
        "end, to, to date, date to, until, till, through, stop, finish, last day, last date, fin, hasta, bis",
        strict=True,
    ),
)

CORRECTIONS = Layout(
    "action",
    (
        *_STATION_AND_DATES,
        Field("action"),
        Field("value", "number", "amount, valeur, valor"),
        Field("new_value", "number", "corrected value, correct value, corrected, new, replacement, should be"),
        Field("factor", "number", "scale factor, correction factor, multiplier"),
        Field("days", "number", "number of days, no of days, n days, duration days"),
        Field("original", "number", "original value, old value, previous value, was"),
        Field("variable", "text", "element, parameter, param, var, quantity, column, field", strict=True),
        Field("unit", "text", "units, value unit, uom, unité, unidad", strict=True),
        Field("instrument", "text", "sensor", strict=True),
        Field("reason", "text", "why"),
        Field("note", "text", "notes, comment, comments, remark, remarks", spare=True),
    ),
    implied_end="end_date",
    as_typed=("station_id", "station", "id", "reason", "note"),
)

EVENTS = Layout(
    "event",
    (
        *_STATION_AND_DATES,
        Field("event_date", "date", "day, when, fecha", spare=True),
        Field("event", "text", "event type, type, kind, what, action, activity, evento"),
        Field("note", "text", "notes, comment, comments, remark, remarks, reason, description, details"),
        Field(
            "instrument",
            "text",
            "sensor, device, equipment, variable, element, parameter, instrument type, sensor type, instrument name",
            spare=True,
        ),
    ),
    implied_end="period_end",
    as_typed=("station_id", "station", "id"),
)

LAYOUTS = {"stations": STATIONS, "corrections": CORRECTIONS, "events": EVENTS}
