"""NSRDB downloads and SAM CSV: two rows about the site, then hours from 0. pvlib's reader fails on plain SAM."""

import re

import numpy as np

from sunledger.models.data.parsed import Parsed
from sunledger.tasks.read.content import Content
from sunledger.tasks.read.reference import common

_COLUMNS = {
    "ghi_wm2": ("ghi", "gh", "global", "global horizontal"),
    "dni_wm2": ("dni", "dn", "beam", "direct normal"),
    "dhi_wm2": ("dhi", "df", "diffuse", "diffuse horizontal"),
    "temperature_c": ("temperature", "tdry", "temp", "dry bulb"),
    "wind_ms": ("wind speed", "wspd"),
}


def recognise(content: Content) -> bool:
    first = re.sub(r"^sep=.", "", content.head).lstrip().partition("\n")[0]
    named = all(re.search(rf"\b({word})\b", first) for word in ("lat|latitude", "lon|longitude", "time zone|tz"))
    return named and not re.search(r"\b(date|year)\b", first)


def read(content: Content) -> Parsed:
    table = common.Table(content, "sam", r"(?=.*\byear\b)(?=.*\bmonth\b).*\bhour\b")
    labels, values = [*table.above, [], []][:2]
    about = {name.lower(): value for name, value in zip(labels, values, strict=False)}

    def said(*names: str) -> str:
        return next((about[name] for name in names if name in about), "")

    if not any(name in table for name in _COLUMNS["ghi_wm2"]):
        raise table.refusal("it has no GHI column. Download it again with global radiation.")
    times = table.times("year", "month", "day", "hour")
    minute = np.nan_to_num(table.numbers("minute", "minute")) if "minute" in table else np.zeros(len(table.rows))
    tally = np.unique(minute, return_counts=True)[1]
    minutes = 60 // max((tally > tally.max(initial=0) / 2).sum(), 1)
    columns = times | {
        "year": common.real_years(times, said("source")),
        "hour": times["hour"] + minute // minutes * minutes / 60,
        "minutes": minutes,
        **table.optional(_COLUMNS),
    }
    dataset = "tmy"
    if "nsrdb" in said("source").lower():
        dataset = table.parsed.format = "nsrdb"
        if "minute" in table:  # the NSRDB gives instants, not means
            columns["sun_minutes"] = minute % minutes
    place = common.site(said("latitude", "lat"), said("longitude", "lon"), said("elevation", "elev"), said("city"))
    common.add(table.parsed, dataset, place, "hourly", columns, common.figure(said("time zone", "tz")))
    return table.parsed
