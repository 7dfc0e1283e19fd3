"""A release with a made-up history of its sensor's level, whose right answers can be worked by hand."""

from datetime import date

import numpy as np
import pandas as pd
from conftest import NAIROBI
from samples import weather

from sunledger.tasks import summarise
from sunledger.tasks.store import tables

REMEDY = "compare it with a <b>calibrated</b> sensor"
PERIODS = [
    {"start_date": date(2002, 1, 1), "end_date": date(2002, 12, 31), "kind": "drift", "factor": 0.8, "adjusted": True}
    | {"factor_low": 0.76, "factor_high": 0.84, "remedy": None},
    {"start_date": date(2005, 1, 1), "end_date": date(2006, 12, 31), "kind": "step", "factor": 0.75, "adjusted": False}
    | {"factor_low": 0.7, "factor_high": 0.8, "remedy": REMEDY},
]
EVENTS = [
    {"date": date(2005, 1, 3), "end_date": None, "event": "sensor_change", "note": "<i>new</i> dome"},
    {"date": date(2003, 1, 1), "end_date": None, "event": "cleaning", "note": None},
    {"date": date(2003, 6, 1), "end_date": date(2004, 6, 1), "event": "trusted", "note": None},
]


def history():
    """Six years of 20 MJ/m² a day: 2002 was adjusted, and 2005 and 2006 read 15 and are suspect."""
    dates = pd.date_range("2001-01-01", "2006-12-31")
    adjusted, suspect = dates.year == 2002, dates.year >= 2005
    value = np.where(suspect, 15.0, 20.0)
    days = {
        "date": dates.date.tolist(),
        "ghi_mj": value,
        "ghi_kwh": value / 3.6,
        "ghi_observed_mj": np.where(adjusted, 16.0, value),
        "ghi_low_mj": np.where(adjusted, 19.0, np.nan),
        "ghi_high_mj": np.where(adjusted, 21.0, np.nan),
        "origin": np.where(adjusted, "adjusted", "observed").tolist(),
        "qc": np.where(adjusted | suspect, "suspect", "pass").tolist(),
        "qc_flags": [["break"] if flagged else [] for flagged in adjusted | suspect],
    }
    year, month = np.repeat(np.arange(2001, 2007), 12), np.tile(np.arange(1, 13), 6)
    kinds = [year == 2002, year >= 2005]
    factor = np.select(kinds, [0.8, 0.75], 1.0)
    months = {
        "year": year,
        "month": month,
        "factor": factor,
        "factor_low": np.select(kinds, [0.76, 0.7], 0.98),
        "factor_high": np.select(kinds, [0.84, 0.8], 1.02),
        "observed_ratio": factor + np.random.default_rng(0).normal(0, 0.02, len(factor)),
        "status": np.select(kinds, ["adjusted", "suspect"], "sound").tolist(),
    }
    built = {
        "daily": tables.build("daily", days, station_id="a", h0_mj=36.0),
        "sensor_levels": tables.build("sensor_levels", months, station_id="a"),
        "breaks": tables.from_rows("breaks", PERIODS, station_id="a", evidence="made up"),
        "sensor_events": tables.from_rows("sensor_events", EVENTS, station_id="a"),
    }
    return {name: tables.to_rows(table) for name, table in built.items()}


def run_with_history(site, monkeypatch):
    """Run the pipeline, with the history in place of what the station's own days would give."""
    era, whole_record, made_up = summarise.era, summarise.whole_record, history()
    events = {"sensor_events": made_up.pop("sensor_events")}
    monkeypatch.setattr(summarise, "era", lambda *given: era(*given) | made_up)
    monkeypatch.setattr(summarise, "whole_record", lambda *given: whole_record(*given) | events)
    station = NAIROBI | {"simulated": True, "pv": [{"name": "roof", "tilt": 10, "azimuth": 0}]}
    site.configure([station]).put("a/x.csv", weather(6)[:"2006"].to_csv()).run()
    return site
