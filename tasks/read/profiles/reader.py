"""Reading a table as its profile describes it."""

import re
from dataclasses import replace

import numpy as np

from sunledger.models.arrays import Array
from sunledger.models.config.profile import STAMP_KEYS, Profile
from sunledger.models.data.parsed import ColumnUse, Parsed, Problem, Series
from sunledger.models.data.units import UNITS_OF
from sunledger.tasks.read import advice
from sunledger.tasks.read.cells.dates import Stamps
from sunledger.tasks.read.content import Content
from sunledger.tasks.read.profiles import clock, quality
from sunledger.tasks.read.profiles.blocks import Block, Chosen, blocks, choose
from sunledger.tasks.read.profiles.places import Places
from sunledger.tasks.read.profiles.recognition import Match
from sunledger.tasks.read.profiles.vocabulary import read_with_headings
from sunledger.tasks.read.table.values import believable, holds_figures
from sunledger.tasks.read.vocabulary import resembles

HOUR = np.timedelta64(3600, "s")
MAX_DAILY_REPEATS = 2  # rows to a day: overlapping downloads give two, a logger more


def read_by_profile(match: Match, content: Content) -> tuple[Parsed, str]:
    """What the file holds, and the dataset that its profile takes it for."""
    profile, preamble = match.profile, match.tables[0].preamble
    said = (name for words, name in profile.dataset_if.items() if re.search(words, preamble, re.IGNORECASE))
    dataset = next(said, profile.dataset)
    if profile.headings_only:
        return read_with_headings(match, content), dataset
    parsed = Parsed(profile.name)
    for table in match.tables:
        places = Places(table.preamble, profile, content)
        for block in blocks(table, profile):
            _read_block(block, profile, places, content, parsed)
        parsed.problems += table.grid.problems
    for sheet in match.other_sheets:
        if (sheet.numeric_counts > 1).any():
            fault = f'sheet "{sheet.sheet}" is not read: the others are in the format {profile.name}, and it is not.'
            parsed.problems.append(Problem("warning", f"{fault} Save it as a file of its own."))
    parsed.columns = list(dict.fromkeys(parsed.columns))
    return parsed, dataset


def _read_block(block: Block, profile: Profile, places: Places, content: Content, parsed: Parsed) -> None:
    uses: dict[int, ColumnUse] = {}
    for owner in [owner for owner in dict.fromkeys(block.owners) if owner] or [""]:
        chosen = choose(block, owner, profile, content.source, content.path)
        if not profile.sub_daily:
            chosen.pop("temperature", None)  # a day's mean says nothing of its range
        uses |= _uses(block, chosen, profile)
        _read_columns(block, chosen, owner, profile, places, content, parsed)
    _mention_unread(block, uses, profile, content.path)
    unread = f"the profile {profile.name} does not use it"
    parsed.columns += [
        uses.get(n) or ColumnUse(n + 1, name, reason=unread, source_sheet=block.grid.sheet)
        for n, name in enumerate(block.names)
    ]


def _mention_unread(block: Block, uses: dict[int, ColumnUse], profile: Profile, path: str) -> None:
    """A column that someone added or renamed may hold a variable that the profile did not find."""
    found = {use.read_as for use in uses.values()}
    found |= {"temperature"} if not profile.sub_daily or "tmax" in found else set()
    found |= {"tmax", "tmin"} if profile.sub_daily and "temperature" in found else set()
    for n, name in enumerate(block.names):
        key = None if n in uses else resembles(name)
        if key in UNITS_OF and key not in found and holds_figures(block.grid, block.rows[:200], [n]).any():
            remedy = advice.mend(path, columns={key: {"name": name, "unit": "UNIT"}})
            block.grid.note(block.header, f'column "{name}" is not read, but may be {key}. If so, name it. {remedy}')


def _uses(block: Block, chosen: dict[str, Chosen], profile: Profile) -> dict[int, ColumnUse]:
    def use(index: int, key: str, unit: str | None, reason: str) -> ColumnUse:
        return ColumnUse(index + 1, block.names[index], key, unit, reason, block.grid.sheet)

    uses = {}
    for key, at in chosen.items():
        reason = "`sources` names it" if at.by_source else f"the profile {profile.name} names it"
        reason += f", with a scale of {at.column.scale:g}" if at.column.scale != 1 else ""
        uses[at.index] = use(at.index, key, at.column.unit, reason)
        if (flag := quality.flag_column(block, at)) is not None:
            uses[flag] = use(flag, "flag", None, f"the quality of {block.names[at.index]}")
    return uses


def _read_columns(
    block: Block,
    chosen: dict[str, Chosen],
    owner: str,
    profile: Profile,
    places: Places,
    content: Content,
    parsed: Parsed,
) -> None:
    variables = {key: at for key, at in chosen.items() if key in UNITS_OF}
    if not variables or not len(block.rows):
        return
    stamps = clock.stamps(block, chosen, profile, content)
    keep = _sound_rows(block, chosen, stamps, profile)
    if not len(keep):
        return
    block = replace(block, rows=block.rows[keep])
    time, in_utc = _times(stamps, keep, profile)
    given = content.source
    source = given.model_copy(update={"missing": (*given.missing, *profile.missing)})
    values = {key: quality.observations(block, key, at, profile, source) for key, at in variables.items()}
    label_at = given.interval_label or profile.interval_label
    offset = 0.0 if in_utc else profile.utc_offset if given.utc_offset is None else given.utc_offset

    for label, site, at in places.split(block, chosen, owner):
        own_time = _days_if_daily(block, time[at], profile, label_at, content.path)
        lines = block.grid.lines[block.rows[at]].astype(np.int32)
        if site:
            parsed.sites[label] = site
        for key, numbers in values.items():
            column = variables[key].column
            series = Series(label, key, column.unit or "", own_time, numbers[at], lines, column.scale, block.grid.sheet)
            series.running_total = bool(column.running_total)
            if series.sub_daily:
                series.utc_offset, series.interval_label = offset, label_at
                series.interval_s = profile.interval_minutes and 60 * profile.interval_minutes
            if series.sub_daily or key != "temperature":
                parsed.series.append(series)


def _sound_rows(block: Block, chosen: dict[str, Chosen], stamps: Stamps, profile: Profile) -> Array:
    """The positions of the rows that have a date, and a cell under each heading. The others are reported."""
    grid, rows, width = block.grid, block.rows, len(block.names)
    dated = ~np.isnat(stamps.dates)
    if profile.sub_daily and stamps.seconds is not None:
        dated &= ~np.isnan(stamps.seconds)
    when = [at.index for key, at in chosen.items() if key in STAMP_KEYS]
    valued = holds_figures(grid, rows, [at.index for key, at in chosen.items() if key in UNITS_OF])
    undated = rows[~dated & valued]

    def no_date(n: int) -> str:
        text = " ".join(str(grid.column(undated[n : n + 1], index)[0]) for index in when)[:60].strip()
        return f'"{text}" is not a date in the calendar. The row is left out; correct its date.'

    grid.complain(undated, no_date)
    widths = grid.widths[rows]
    # Some files leave off their last, empty columns throughout. In others a short row has lost a cell.
    usual = min(width, np.bincount(widths[dated], minlength=1).argmax())
    broken = dated & ((widths < usual) | grid.overlong(rows, width))
    remedy = "The row is left out. Look for a stray or lost delimiter."
    grid.complain(rows[broken], lambda n: f"{widths[broken][n]} cells under {width} headings. {remedy}")
    keep = np.flatnonzero(dated & ~broken)
    return np.asarray(keep[believable(grid, rows[keep], stamps.dates[keep])])


def _times(stamps: Stamps, keep: Array, profile: Profile) -> tuple[Array, bool]:
    """Days or instants, and whether the stamps' own offsets have put those in UTC."""
    if not profile.sub_daily:
        return stamps.dates[keep], False
    seconds = np.zeros(len(keep)) if stamps.seconds is None else stamps.seconds[keep]
    if stamps.offset is not None:
        seconds = seconds - np.nan_to_num(stamps.offset[keep], nan=np.nanmedian(stamps.offset))
    return stamps.dates[keep].astype("M8[s]") + seconds.astype("m8[s]"), stamps.offset is not None


def _days_if_daily(block: Block, time: Array, profile: Profile, label_at: str | None, path: str) -> Array:
    """One station's times, once they are seen to come as often as the profile says."""
    distinct = np.unique(time)
    if len(time) > MAX_DAILY_REPEATS * len(distinct) and (distinct == distinct.astype("M8[D]")).all():
        fault = f"it has many rows to a day with no time to tell them apart, unlike the format {profile.name}."
        remedy = f"Download it again, or read it as any table. {advice.mend(path, format='table')}"
        raise block.grid.refusal(block.rows[0], f"{fault} {remedy}")
    open_interval = profile.sub_daily and not profile.interval_minutes
    if open_interval and len(distinct) > 1 and np.median(np.diff(distinct)) >= 20 * HOUR:
        # A day's total that ends at its stamp belongs to the day that held most of its daylight.
        return np.asarray((time - 12 * HOUR * (label_at == "end")).astype("M8[D]"))
    return time
