"""Everything that one table settles, from its dates to its dataset."""

import re
from contextlib import suppress
from dataclasses import replace

import numpy as np

from sunledger.models.config import Source, Station
from sunledger.models.data.units import DAY_SECONDS, SHARES, fold
from sunledger.tasks.adopt import quality, rows
from sunledger.tasks.adopt.clock import settle_clock
from sunledger.tasks.adopt.companions import Context, find_companion
from sunledger.tasks.adopt.findings import Doubt, Findings, UnsettledError
from sunledger.tasks.adopt.lexicon import listed, sense
from sunledger.tasks.adopt.radiation import Reading, find_radiation
from sunledger.tasks.adopt.stamps import Stamps, find_stamps
from sunledger.tasks.adopt.sun import Sky
from sunledger.tasks.adopt.tables import Table
from sunledger.tasks.read.products import product
from sunledger.tasks.read.route import Directory
from sunledger.tasks.read.vocabulary import meaning

LONGEST_STEP_S = 3 * 3600
ORDERED_SHARE = 0.95  # of the rows, in which Tmax is not below Tmin


def examine(table: Table, path: str, source: Source, directory: Directory) -> Findings:
    """A doubt about the rows, the clock or the dataset leaves nothing settled. One about a column leaves out that."""
    findings = Findings(table)
    try:
        with np.errstate(all="ignore"):
            _examine(findings, path, source, directory)
    except UnsettledError as error:
        return Findings(table, doubts=[error.doubt])
    return findings


def _examine(findings: Findings, path: str, source: Source, directory: Directory) -> None:
    stamps = find_stamps(findings, source)
    kept = rows.counted_rows(findings, stamps, source)
    home = directory.find(source.station) or directory.find(findings.table.grid.sheet) or directory.of_folder(path)
    owners = rows.owners(findings, stamps, kept, home, directory)
    kept &= owners.astype(bool)
    table, stamps, stations = findings.table.only(kept), stamps.only(kept), owners[kept]
    sky = _sky(stamps, list(stations))

    readings = _readings(findings, table, Context(sky, stations[0].elevation_m or 0), source)
    for key, reading in readings.items():
        try:
            _take(findings, key, reading, table)
        except UnsettledError as error:
            findings.doubts.append(replace(error.doubt, variable=key))
    if findings.tested:
        _take_shares(findings, table, source)
    if not sky.daily:
        findings.keys["sub_daily"] = True
        settle_clock(findings, stamps, source, stations[0], readings["ghi"].lag_h if "ghi" in readings else None)
    elif stamps.has_clock and stamps.label == "end":
        findings.keys |= {"sub_daily": True, "interval_label": "end"}
    if findings.tested and not source.dataset:
        _settle_dataset(findings, path)


def _sky(stamps: Stamps, stations: list[Station]) -> Sky:
    step_s = stamps.step_s
    if LONGEST_STEP_S < step_s < 0.9 * DAY_SECONDS or step_s > 7 * DAY_SECONDS:
        raise UnsettledError(f"its rows are {step_s / 3600:,.0f} hours apart, so are neither days nor a logger's.")
    latitude, longitude = np.array([(station.latitude, station.longitude) for station in stations]).T
    return Sky(stamps.time, latitude, longitude, step_s if step_s <= LONGEST_STEP_S else DAY_SECONDS)


def _readings(findings: Findings, table: Table, context: Context, source: Source) -> dict[str, Reading]:
    """Rain comes before temperature, since millimetres speak against Fahrenheit."""
    found: dict[str, Reading] = {}
    for key in ("ghi", "sunshine", "precip", "tmax", "tmin", *([] if context.sky.daily else ["temperature"])):
        if key in source.columns and source.columns[key].located and source.columns[key].unit:
            continue
        context = replace(context, metric="precip" in found and found["precip"].unit.name == "mm")
        taken = [reading.field for reading in found.values()]
        try:
            reading = find_radiation(table, context.sky) if key == "ghi" else find_companion(key, table, context, taken)
        except UnsettledError as error:
            findings.doubts.append(replace(error.doubt, variable=key))
        else:
            found |= {key: reading} if reading else {}
    if {"tmax", "tmin"} <= found.keys():
        high, low = found["tmax"], found["tmin"]
        spread = quality.figures(high.field) - quality.figures(low.field)
        if high.unit != low.unit or (spread[~np.isnan(spread)] >= 0).mean() < ORDERED_SHARE:
            findings.doubts.append(
                Doubt(f'"{high.field.title}" is not above "{low.field.title}", in one unit.', variable="tmax")
            )
            del found["tmax"], found["tmin"]
        else:
            found.pop("temperature", None)  # the means of intervals would only blunt their extremes
    return found


def _take_shares(findings: Findings, table: Table, source: Source) -> None:
    """The sun cannot test humidity or cloud, so only a heading that a run would believe gives them."""
    named = [(field, meaning(field.title)) for field in table.fields]
    for key in (key for key in SHARES if key not in source.columns):
        own = [(field, what.unit) for field, what in named if what and what.key == key and what.unit]
        if len(own) == 1:
            ((field, unit),) = own
            with suppress(UnsettledError):
                flag = quality.flag_for(field, table)
                findings.use(key, field, unit=unit, **({"flag": flag[0]} if flag else {}))
                findings.evidence.append(f'"{field.title}" is {key} in {unit}, as its heading says.')
                findings.local |= bool(flag) or field.title != field.heading


def _take(findings: Findings, key: str, reading: Reading, table: Table) -> None:
    field, unit = reading.field, reading.unit
    flag = quality.flag_for(field, table)
    findings.use(key, field, unit=unit.name)
    findings.evidence.append(f'"{field.title}" is {key} in {unit}, {reading.evidence}.')
    if unit.scale != 1:
        findings.columns[key]["scale"] = unit.scale
    if reading.mean_over:
        findings.columns[key]["mean_over"] = reading.mean_over.heading
    if flag:
        findings.columns[key]["flag"] = flag[0]
        findings.evidence.append(flag[1])
    if codes := [f"{code:.10g}" for code in quality.missing_codes(field)]:
        findings.keys["missing"] = sorted({*findings.keys.get("missing", ()), *codes})
    findings.local |= bool(flag or field.legend) or sense(field.heading).unit != unit
    share = reading.mean_over.numbers / DAY_SECONDS if reading.mean_over else 1
    findings.tested[key] = (table.grid.lines[table.rows], quality.figures(field) * share)


def _settle_dataset(findings: Findings, path: str) -> None:
    """A product is known by its name. A mere hint of one leaves the question to a person."""
    table = findings.table
    if found := product(path, table.remarks, table.headings):
        if "ghi" not in findings.tested:
            raise UnsettledError(f'it is a product ("{found[1]}") in which no global radiation is settled.')
        if found[0] == "gridded":  # a run tells NASA POWER from the others by itself
            findings.keys["dataset"] = "gridded"
        findings.local = True
        findings.evidence.append(f'It is a model or satellite product, and no observation: it says "{found[1]}".')
        return
    clear_sky = [field.title for field in table.having("radiation") if re.search(r"(?i)clear|clr", field.title)]
    words = fold(f"{path.rpartition('/')[2]} {table.remarks}").replace("_", " ")
    hint = re.search(rf"\b({'|'.join(listed('maybe_products'))})\w*", words)
    if hint or clear_sky:
        cause = f'it may be measured or modelled, for it says "{hint[0] if hint else clear_sky[0]}".'
        raise UnsettledError(cause, dataset="STATION OR GRIDDED")
