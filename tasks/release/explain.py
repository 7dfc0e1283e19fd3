"""One value's story, in plain words."""

import datetime
from collections.abc import Iterator
from typing import Any

from sunledger.models.config import Config, Station
from sunledger.models.data import pair, units
from sunledger.models.data.flags import COMPANION_CORRECTED, FLAGS, OF_SAMPLES
from sunledger.models.data.totals import SHARED
from sunledger.models.data.units import SHARES
from sunledger.models.errors import ConfigError, SunledgerError
from sunledger.models.sun import hargreaves
from sunledger.tasks.convert.instruments import calibration_on
from sunledger.tasks.fill import part_days
from sunledger.tasks.read.containers import open_container
from sunledger.tasks.read.content import Content
from sunledger.tasks.release.hours_story import hours_table, is_mended, mending_story
from sunledger.tasks.release.level_story import level_story
from sunledger.tasks.store import archive, query
from sunledger.tasks.store.workspace import Release, Workspace

Row = dict[str, Any]
_ORIGINS = {
    "observed": "as it was read",
    "adjusted": "the reading, scaled to mend a break",
    "filled": "an estimate",
    "manual": "from a correction",
}
_UNITS = {"ghi": "MJ/m²", "dhi": "MJ/m²", "tmax": "°C", "tmin": "°C", "sunshine": "h", "precip": "mm"}
_UNITS |= dict.fromkeys(SHARES, "%")
_LIMITS = (
    "below_zero",
    "above_h0",
    "near_zero",
    "above_clear_sky",
    "box_",
    "_limits",
    "_outlier",
    "tmax_below",
    "temperature_",
)


class Story:
    def __init__(self, workspace: Workspace, release: Release, key: str, date: datetime.date) -> None:
        self.workspace, self.release, self.date = workspace, release, date
        self.connection, self.manifest = query.open_release(release), release.manifest()
        self.config = Config.model_validate(self.manifest["configuration"])
        self.site = query.station_row(self.connection, key)
        days = self._on_day("daily")
        if not days:
            span = (
                f"runs from {self.site['first_date']} to {self.site['last_date']}"
                if self.site["first_date"]
                else "is empty"
            )
            raise ConfigError(f"{self.site['station_id']} has no day {date}: its record {span}.")
        self.day, self.checks = days[0], self._on_day("checks")
        self.mended = is_mended(self.day, self.checks)
        self.station: Station = next(one for one in self.config.stations if one.id == self.site["station_id"]).at(date)
        self.second = pair.FLAG in self.day["qc_flags"]

    def __str__(self) -> str:
        day, label = self.day, "[SIMULATED] " if self.site["simulated"] else ""
        lines = [f"{label}{self.site['name']}, {self.date}, in release {self.release.id}", ""]
        if day["ghi_mj"] is None:
            lines.append("There is no value: no reading was accepted, and the day has no sound evidence to fill from.")
        else:
            lines.append(f"The value is {day['ghi_mj']:.3f} MJ/m² ({day['ghi_kwh']:.3f} kWh/m²), {self._origin()}.")
        clearness = "" if day["kt"] is None else f", so clearness is {day['kt']:.3f}"
        lines.append(f"The top of the atmosphere got {day['h0_mj']:.3f} MJ/m²{clearness}.")
        periods = self._rows("breaks", "? BETWEEN start_date AND end_date ORDER BY start_date", self.date)
        parts = {
            "Reading": self._readings(),
            "Checks": self._checks(),
            "Second instrument": self._second(),
            "Samples": mending_story(day, self.checks),
            "Break" if periods else "Sensor": self._level(periods),
            "Correction": self._correction(),
            "Fill": self._fill(),
            "Diffuse": self._diffuse(),
            "Hours": hours_table(self._rows("hourly", "date = ? ORDER BY hour", self.date)),
        }
        for title, part in parts.items():
            if body := list(part):
                lines += ["", title, *(f"  {line}" for line in body)]
        return "\n".join(lines)

    def _origin(self) -> str:
        if self.second:
            return "from the second instrument"
        if self.day["origin"] != "adjusted" or not self.mended:
            return _ORIGINS[self.day["origin"]]
        return "made from mended samples" + ", and scaled to mend a break" * ("break" in self.day["qc_flags"])

    def _rows(self, table: str, where: str, *values: Any) -> list[Row]:
        return query.records(
            self.connection, f"FROM {table} WHERE station_id = ? AND {where}", self.site["station_id"], *values
        )

    def _on_day(self, table: str) -> list[Row]:
        return self._rows(table, "date = ?", self.date)

    def _readings(self) -> Iterator[str]:
        readings = self._on_day("readings")
        for reading in readings:
            sheet = f', sheet "{reading["source_sheet"]}"' if reading["source_sheet"] else ""
            stands_in = self.second and reading is self._stand_in(readings)
            role = "" if reading["used"] else "Used in its place: " if stands_in else "Not used: "
            yield f"{role}{reading['source_file']}{sheet}, line {reading['source_line']}:"
            yield f"    {self._raw_line(reading)}"
            yield from self._arithmetic(reading)
            if not (reading["used"] or stands_in) and reading["ghi_mj"] is not None:
                yield f"It lost to the reading above, {self._why_lost(reading, readings[0])}."
        if not readings and self.day["source_file"]:
            yield f"A logger's samples, which do not cover the day, in {self.day['source_file']}."
        elif not readings:
            yield "No file gave a reading for this day."
            yield from self._nearby_problems()

    def _stand_in(self, readings: list[Row]) -> Row:
        """The best reading of the instrument that lost the day, or the only instrument's."""
        others = (one for one in readings if one["instrument"] != readings[0]["instrument"])
        return next(others, readings[0]) if self.day["qc"] == "rejected" else readings[0]

    def _second(self) -> Iterator[str]:
        if not self.second:
            return
        day, reading = self.day, self._stand_in(self._on_day("readings"))
        why = "'s reading is rejected" if day["qc"] == "rejected" else " has no reading"
        yield f"The first instrument{why}, and the {reading['instrument']} read {reading['ghi_mj']:.3f} MJ/m²."
        if day["ghi_mj"] == reading["ghi_mj"]:
            yield "It is taken as read: no overlap of the two gives it another level."
        else:
            yield f"On the first one's level, by the days that both were read, that is {day['ghi_mj']:.3f} MJ/m²."
            if "break" in day["qc_flags"]:
                yield "That includes any scaling of the period."
        yield f"The 90% interval is {day['ghi_low_mj']:.2f} to {day['ghi_high_mj']:.2f} MJ/m²."

    def _raw_line(self, reading: Row) -> str:
        path, line = reading["source_file"], reading["source_line"]
        sha256 = reading["source_sha256"] or next(e["sha256"] for e in self.manifest["inputs"] if e["path"] == path)
        try:
            content = Content(
                path, archive.load(self.workspace, path, sha256), self.config.source_for(path), self.config.stations
            )
            opened = open_container(content)
        except SunledgerError as error:
            return f"({error})"
        if opened:
            sheet = next(grid for grid in opened.sheets if grid.sheet == reading["source_sheet"])
            return " | ".join(sheet.row(int((sheet.lines == line).nonzero()[0][-1])))  # titles share line 1
        return str(content.lines[line - 1])[:400]

    def _arithmetic(self, reading: Row) -> Iterator[str]:
        source = self.config.source_for(reading["source_file"])
        *scale, unit = reading["raw_unit"].split()
        raw = f"{reading['raw_value']:g}" + "".join(f" × {factor}" for factor in scale)
        if source.read_next_morning:
            yield "The register is read next morning, so that line is dated a day later."
        if source.burette_levels and unit == "ml":
            yield f"It holds burette levels; the rise since the day before is {raw} ml."
        calibration = calibration_on(self.station, reading["instrument"], self.date)
        named = f"the calibration of {calibration.start}" if calibration else "the standard constant"
        if reading["ghi_mj"] is None:
            yield f"{raw} ml could not be converted: no Gunn-Bellani calibration was in force."
            return
        if unit == "ml" and calibration:
            sums = f"({calibration.a:g} × {raw} ml + {calibration.b:g}) cal/cm² × {calibration.mj_per_cal:g}"
        elif unit == "counts":
            sums = f"{raw} counts × {calibration.mj_per_count if calibration else units.MJ_PER_COUNT:g}"
        else:
            sums = f"{raw} {unit} × {units.to_standard(1, unit):g}"
        yield f"{sums} = {reading['ghi_mj']:.3f} MJ/m²" + (f", by {named}." if unit in ("ml", "counts") else ".")
        if unit in units.POWER:
            yield "That is the mean over the day's 24 hours; for a logger, the line is the day's first."

    def _why_lost(self, loser: Row, winner: Row) -> str:
        if len({self.config.source_for(one["source_file"]).priority for one in (loser, winner)}) > 1:
            return "whose source has a higher priority"
        if loser["instrument"] != winner["instrument"]:
            return "since a pyranometer outranks a Gunn-Bellani"
        if (loser["source_file"], loser["source_sha256"]) != (winner["source_file"], winner["source_sha256"]):
            return "which is in a later file"
        return "which comes earlier in the file"

    def _nearby_problems(self) -> Iterator[str]:
        """A cell that could not be read has no date, but lies between the lines of the days around it."""
        around = [
            row
            for test, order in (("<", "DESC"), (">", "ASC"))
            for row in self._rows("readings", f"used AND date {test} ? ORDER BY date {order} LIMIT 1", self.date)
        ]
        if len({row["source_file"] for row in around}) == 1:
            lines = [row["source_line"] for row in around]
            sql = "FROM problems WHERE source_file = ? AND source_line BETWEEN ? AND ? LIMIT 3"
            for problem in query.records(self.connection, sql, around[0]["source_file"], min(lines), max(lines)):
                yield f"Nearby, {problem['source_file']}, line {problem['source_line']}: {problem['message']}"

    def _checks(self) -> Iterator[str]:
        fired = [check for check in self.checks if check["flag"] not in ("break", COMPANION_CORRECTED)]
        for check in fired:
            name, low, high, unit = check["flag"], check["low"], check["high"], _UNITS[check["variable"]]
            verb = "allows" if any(part in name for part in _LIMITS) else "expects"
            edges = [f"{prefix} {edge:.2f}" for prefix, edge in (("from", low), ("up to", high)) if edge is not None]
            if name in OF_SAMPLES:
                of_diffuse = " It concerns diffuse or direct radiation." * (check["variable"] == "dhi")
                yield f"{name} ({check['verdict']}): {FLAGS[name]}.{of_diffuse}"
                continue
            bounds = (
                f"; the other is {low:.2f}"
                if name.endswith("conflict")
                else f"; it {verb} {' '.join(edges)}" * bool(edges)
            )
            saw = "It had no value to judge" if check["value"] is None else f"It saw {check['value']:.2f} {unit}"
            yield f"{name} ({check['verdict']}): {FLAGS[name]}. {saw}{bounds}."
        if "break" in self.day["qc_flags"]:
            yield f"break (suspect): {FLAGS['break']}."
        verdicts = {"pass": "passed", "suspect": "is suspect, and kept", "rejected": "is rejected"}
        if self.mended and self.day["qc"] == "suspect":
            yield "The day is suspect, and its mended total is kept."
        elif self.day["qc"]:
            yield f"The reading {verdicts[self.day['qc']]}." if self.day["qc_flags"] else "No check fired."

    def _level(self, periods: list[Row]) -> Iterator[str]:
        months = self._rows("sensor_levels", "year = ? AND month = ?", self.date.year, self.date.month)
        events = self._rows("sensor_events", "true ORDER BY date")
        return level_story(self.day, periods, months, events, self.mended)

    def _correction(self) -> Iterator[str]:
        for one in self.station.corrections:
            covers = one.start_date <= self.date - datetime.timedelta(one.shift_days) <= one.last_date
            if covers and (one.variable != "ghi" or one.reason == self.day["correction"]):
                amounts = {"set": " to {} {}", "scale": " by {}", "shift": " by {:+.0f} days"}
                amount = amounts.get(one.action, "").format(one.value, one.unit or _UNITS[one.variable])
                what = f" {one.variable}" * (one.variable != "ghi")
                yield f'{one.place}: {one.action}{what}{amount}, because "{one.reason}".'
        for check in self.checks:
            if check["flag"] == COMPANION_CORRECTED:
                unit = _UNITS[check["variable"]]
                read = "has no reading" if check["value"] is None else f"was read as {check['value']:.2f} {unit}"
                now = "is not used" if check["low"] is None else f"is taken as {check['low']:.2f} {unit}"
                yield f"{check['variable']} {read}, and {now}."

    def _fill(self) -> Iterator[str]:
        day, method = self.day, self.day["fill_method"]
        if not method:
            return
        weather = {
            "Tmax": ("tmax_c", "°C"),
            "Tmin": ("tmin_c", "°C"),
            "sunshine": ("sunshine_h", "h"),
            "rain": ("precip_mm", "mm"),
            "humidity": ("rh_percent", "%"),
            "least humidity": ("rh_min_percent", "%"),
            "greatest humidity": ("rh_max_percent", "%"),
            "cloud": ("cloud_percent", "%"),
        }
        known = [
            f"{name} {day[column]:g} {unit}" for name, (column, unit) in weather.items() if day[column] is not None
        ]
        yield f"By {method}." + f" The day had {', '.join(known)}." * bool(known)
        if method == part_days.METHOD:
            yield "It weighs what the sound samples imply against any other estimate, each by its precision."
        if method == SHARED:
            yield "One reading holds this day and others. They share it in proportion to their estimates."
        if method == "hargreaves_annandale" and day["h0_mj"]:
            k, height, spread = self.site["hargreaves_k"], self.station.elevation_m or 0, day["tmax_c"] - day["tmin_c"]
            plain = hargreaves.annandale(day["h0_mj"], spread, height, k)
            yield f"{k} × (1 + 2.7e-5 × {height:g} m) × √{spread:.4g} K × {day['h0_mj']:.3f} = {plain:.3f} MJ/m²."
        if day["ghi_low_mj"] is None:
            yield "There is no interval: the station has too few readings to measure the error."
        else:
            yield f"The 90% interval is {day['ghi_low_mj']:.2f} to {day['ghi_high_mj']:.2f} MJ/m²."
        for skill in self._rows("fill_skill", "fill_method = ?", method):
            held = "" if skill["coverage"] is None else f", and its interval held {skill['coverage']:.0%} of them"
            yield f"On {skill['days']:,} unseen readings, its RMSE was {skill['rmse_mj']:.2f} MJ/m²{held}."

    def _diffuse(self) -> Iterator[str]:
        day = self.day
        if day["dhi_mj"] is None:
            return
        method = f", with the method `{day['dhi_method']}`" if day["dhi_method"] else ""
        yield f"{day['dhi_mj']:.3f} MJ/m²{method}."
        if day.get("dhi_low_mj") is not None:
            yield f"Its 90% interval is {day['dhi_low_mj']:.2f} to {day['dhi_high_mj']:.2f} MJ/m²."
        if day["dhi_observed_mj"] is not None and day["dhi_method"] != "measured":
            yield f"It was read as {day['dhi_observed_mj']:.3f} MJ/m²."
