"""What a table says of its own values: which rows count, and which values are no observations."""

import re
from collections.abc import Iterable, Iterator, Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sunledger.models.arrays import Array
from sunledger.models.config.source import Codes, Column
from sunledger.models.data import units
from sunledger.models.data.parsed import Series
from sunledger.tasks.read import advice, plausible, shares
from sunledger.tasks.read.cells.grid import Grid
from sunledger.tasks.read.cells.numbers import read_numbers
from sunledger.tasks.read.products import product
from sunledger.tasks.read.profiles import headings
from sunledger.tasks.read.table.block import Block
from sunledger.tasks.read.table.columns import Measure
from sunledger.tasks.read.table.values import read_variable
from sunledger.tasks.read.vocabulary import resembles

# Codes that mean the same at every provider, as do the words of `_WORKED_OUT`. Figures never do.
_NO_OBSERVATION = re.compile(
    r"[em]|est\b.*|(gap.?)?fill.*|model.*|miss.*|adjusted|manual|generated|calc.*|derived|"
    r"satellite|erbs|page|dirint|bad([ _].*)?|invalid|rejected|fail.*|erroneous|cumul.*|accumul.*"
)
_OBSERVATION = re.compile(r"|-+|0|n|none|na|ok|good([ _].*)?|valid.*|pass.*|obs.*|meas.*|t|trace|station|pyranometer")
_WORKED_OUT = re.compile(r"(gap.?|in)fill|filled|estim|interpol|modell?ed|forecast|predict|angstro|hargreaves")
_YES, _NO = {"1", "1.0", "y", "yes", "t", "true", "x", "*"}, {"0", "0.0", "n", "no", "f", "false"}
_QUALIFIERS = ("period", "origin", "flag")
CODES_SHOWN = 8
A_DAY = (1, 24, 1440, 86400)  # as a period column may give it

Verdict = tuple[pa.Array, Array, str]  # a code for each row, whether it is a bad one, and the kind of code


def wanted_rows(block: Block) -> Array:
    """The rows with figures, and with what `where` asks for."""
    rows = block.rows[block.grid.numeric_counts[block.rows] > 0]
    for name, texts in block.source.where.items():
        index = block.find(name, "`where`")
        rows = rows[_among(block.grid.column(rows, index), texts)]
        block.use(index, "flag", reason="`where` picks the rows by it")
    return rows


def observations(block: Block, measure: Measure, rows: Array) -> Array:
    """A value for each row; NaN for one that is not the measure's, or that the table marks as no observation.

    That is the first line. Radiation with a period column has two more: the totals of several days, and their days.
    """
    own = rows if measure.rows is None else rows[measure.rows]
    name, what, source = block.header.label(measure.index), measure.what, block.source
    verdicts = list(_verdicts(block, measure, own))
    if source.marks:
        figures, marks = _part_marks(block.grid, own, measure.index, source.marks)
        values = read_variable(figures, np.arange(len(figures)), 0, name, what, source)
        verdicts.insert(0, (marks, _among(marks, source.marks.bad), "code"))
    else:
        values = read_variable(block.grid, own, measure.index, name, what, source)
    totals = _totals(verdicts, values) if what.key in units.RADIATION else []
    values = _without(verdicts, block, name, own, values)
    if (over := block.column(what.key).mean_over) and what.unit in units.POWER:
        block.use(index := block.find(over, "`mean_over`"), "period", reason=f"the seconds that {name} is the mean of")
        values = values * read_numbers(block.grid, own, index, over, source, ceiling=1e5) / units.DAY_SECONDS
    if measure.rows is None:
        return np.array([values, *totals]) if totals else values[None]
    spread = np.full((1 + len(totals), len(rows)), np.nan)
    spread[:, measure.rows] = [values, *totals]
    return spread


def _totals(verdicts: Sequence[Verdict], values: Array) -> list[Array]:
    """The values whose only fault is to hold several days, and how many each holds."""
    for cells, longer, _ in (verdict for verdict in verdicts if verdict[2] == "period"):
        lengths = _figures(cells)
        others = np.unique(lengths[~longer & (lengths > 0)])
        days = lengths / (others[0] if len(others) else 1)
        sound = longer & (days % 1 == 0) & np.isin(others, A_DAY).all()
        for codes, bad, kind in verdicts:
            if kind != "period":
                sound &= ~bad | pc.match_substring(codes, "cumul", ignore_case=True).to_numpy(zero_copy_only=False)
        return [np.where(sound, values, np.nan), np.where(sound, days, np.nan)]
    return []


def unflagged(block: Block, measure: Measure, rows: Array, values: Array) -> Array:
    """One column of a sheet, without the values that another column marks as no observations."""
    return _without(_verdicts(block, measure, rows), block, block.header.label(measure.index), rows, values)


def is_plausible(block: Block, measure: Measure, series: Series) -> bool:
    """The values can veto a heading, but not a person."""
    key = series.variable
    if key in units.SHARES:  # even our own heading and a profile's are often put over another unit
        is_given = block.source.columns.get(key, Column()).unit
        cause = None if is_given else shares.objection(key, series.unit, series.value * series.scale)
    elif block.vouches_for(measure.index, key) or block.column(key).unit:
        return True
    else:
        station = block.station_of(series.label)
        cause = plausible.objection(series, station.latitude if station else None)
    if not cause:
        return True
    remedy = advice.adopt_or_mend(block.content.path, columns={key: block.header.pointer(measure.index, unit="UNIT")})
    block.note(f'column "{block.header.label(measure.index)}" is not read as {key}: {cause} {remedy}')
    block.skip(measure.index, f"its values are not those of {key}")
    return False


def _without(verdicts: Iterable[Verdict], block: Block, name: str, rows: Array, values: Array) -> Array:
    for codes, bad, kind in verdicts:
        if (lost := bad & ~np.isnan(values)).any():
            count = "1 value" if lost.sum() == 1 else f"{lost.sum():,} values"
            fault = "as those of another period" if kind == "period" else "as estimated, replaced or bad"
            message = f'the provider marks {count} in column "{name}" {fault} ({kind} {_listed(codes.filter(lost))}).'
            shared = " The adaptive method shares radiation of several days among them." * (kind == "period")
            block.note(f"{message} Such values are not read as observations.{shared}", rows[lost.argmax()])
            values = np.where(lost, np.nan, values)
    return values


def _verdicts(block: Block, measure: Measure, rows: Array) -> Iterator[Verdict]:
    """One from each thing that qualifies the values."""
    grid, header, profile = block.grid, block.header, block.description.profile
    name, flag = header.names[measure.index], block.column(measure.what.key).flag
    if flag:
        owners = header.owners or [""] * header.width
        own = [n for n, owner in enumerate(owners) if owner == owners[measure.index]]
        beside = {"before": [measure.index - 1], "after": [measure.index + 1], None: own}[flag.side]
        index = headings.find(flag.name.replace("{}", name), header.names, (n for n in beside if n in own))
        if index is None and block.source.columns.get(measure.what.key, flag) is not flag and not profile:
            index = block.find(flag.name, "`flag`")
        if index is not None:
            block.use(index, "flag", reason=f"the quality of {name}")
            cells = grid.column(rows, index)
            yield cells, _is_bad(cells, flag) if flag.listed else _by_word(block, index, measure, cells), "code"
    if profile and profile.flag_rows:
        above = grid.column(rows - 1, measure.index)
        yield above, np.isin(rows - 1, block.flag_rows) & _is_bad(above, profile.flag_rows), "code"
    for kind in _QUALIFIERS[bool(header.across) :]:  # in a sheet, the layout is the period
        for index in header.columns.get(kind, ()):
            if not (flag and kind == "flag") and _qualifies(block, index, measure):
                block.use(index, kind)
                cells = grid.column(rows, index)
                bad = _other_period(block, index, cells) if kind == "period" else _by_word(block, index, measure, cells)
                yield cells, bad, kind
    if measure.what.key in units.RADIATION and not flag and not block.description.format:
        yield from _remarks(block, rows)


def _remarks(block: Block, rows: Array) -> Iterator[Verdict]:
    """Under any heading, a column of words may say that a row's radiation was worked out: "estimated from sunshine"."""
    for index in block.wordy_columns:
        cells = block.grid.column(rows, index)
        remarks = [text for text in cells.unique().to_pylist() if _says_worked_out(text)]
        if bad := [text for text in remarks if resembles(re.split(" (?:from|by|with) ", text)[0]) in (None, "ghi")]:
            block.use(index, "origin", reason="its cells")
            yield cells, _among(cells, bad), "origin"


def _says_worked_out(text: str) -> bool:
    return bool(_WORKED_OUT.match(units.fold(text)) or product("", text, []))


def _qualifies(block: Block, index: int, measure: Measure) -> bool:
    """A qualifier is of the column that it names. Else an origin is the radiation's, and a flag of what precedes it."""
    header = block.header
    is_origin = index in header.columns.get("origin", ())
    if is_origin and re.search("observed|measured", units.fold(header.names[measure.index])):
        return False
    qualifiers = [n for kind in _QUALIFIERS for n in header.columns.get(kind, ())]
    stems = [re.split(r"[ _]*[(\[]", units.fold(name))[0].replace("_", " ") for name in header.names]
    words = set(stems[index].split())
    shared = {n: len(words & set(stem.split())) for n, stem in enumerate(stems) if n not in qualifiers}
    if most := max(shared.values(), default=0):
        return shared.get(measure.index) == most
    if is_origin and header.columns.keys() & set(units.RADIATION):
        return measure.what.key in (*units.RADIATION, *units.COMPONENTS)
    if sum(stems[n] == stems[index] for n in qualifiers) > 1:
        return index == measure.index + 1
    keys = {*units.UNITS_OF, "value"} - set(units.SHARES)
    variables = [n for key, own in header.columns.items() if key in keys for n in own]
    return measure.index < index or index < min(variables, default=header.width)


def _other_period(block: Block, index: int, cells: pa.Array) -> Array:
    """The total of several days is no day's value. In any other unit, the commonest period is the table's own."""
    lengths = _figures(cells)
    counts_up = len(lengths) > 2 and np.mean(np.diff(lengths) == 1) > 0.9  # as days since sowing do
    if np.isnan(lengths).all() or counts_up:
        return np.zeros(len(cells), bool)
    distinct, counts = np.unique(lengths[~np.isnan(lengths)], return_counts=True)
    in_days = re.search(r"day|jour|dia|tag", units.fold(block.header.heading(index))) or np.isnan(lengths).mean() > 0.5
    in_days = in_days or (distinct[0] == 1 and distinct[-1] <= 7)
    return np.asarray(lengths > 1 if in_days else ~np.isnan(lengths) & (lengths != distinct[counts.argmax()]))


def _by_word(block: Block, index: int, measure: Measure, cells: pa.Array) -> Array:
    """The codes that say in plain words that a value is no observation. Those that say nothing plain are named."""
    codes = [code.strip() for code in cells.unique().to_pylist()]
    question = units.fold(block.header.names[index])  # a heading may be one, which each cell answers
    against = _YES if re.search("estimated|filled|interpolated|imputed", question) else set()
    against = _NO if re.fullmatch(r"(is.)?valid\W*", question) else against
    bad = [
        c for c in codes if units.fold(c) in against or _NO_OBSERVATION.fullmatch(units.fold(c)) or _says_worked_out(c)
    ]
    answers = _YES | _NO if against else set()
    unknown = [c for c in codes if c not in bad and units.fold(c) not in answers]
    if unknown := [code for code in unknown if not _OBSERVATION.fullmatch(units.fold(code))]:
        header = block.header
        flag = {"name": header.names[index], "bad": ["CODE"]}
        remedy = {measure.what.key: header.pointer(measure.index, flag=flag)}
        fault = f'column "{header.label(index)}" flags "{header.label(measure.index)}" with codes that are not known'
        outcome = "so its values are read. Name any bad ones."
        block.note(f"{fault} ({_listed(pa.array(unknown))}), {outcome}", columns=remedy)
    return _among(cells, bad)


def _part_marks(grid: Grid, rows: Array, index: int, marks: Codes) -> tuple[Grid, pa.Array]:
    """Cells such as 21.7E: the figures as a grid of one column, and the marks."""
    options, written = "|".join(re.escape(mark) for mark in (*marks.good, *marks.bad)), grid.column(rows, index)
    figure = pc.replace_substring_regex(written, rf"(\d\.?) *(?:{options})$", r"\1")
    mark = pc.struct_field(pc.extract_regex(written, rf"\d\.? *(?P<mark>{options})$"), "mark")
    cells = pa.concat_arrays([figure, pa.array([""])])
    figures = Grid(cells, np.arange(len(cells)), grid.lines[rows], grid.delimiter, grid.sheet, grid.problems)
    return figures, mark.fill_null("")


def _is_bad(cells: pa.Array, codes: Codes) -> Array:
    bad = _among(cells, codes.bad) | (~_among(cells, codes.good) if codes.good else False)
    return np.asarray(bad if codes.at_least is None else bad | ~(_figures(cells) >= codes.at_least))


def _among(cells: pa.Array, codes: Sequence[str]) -> Array:
    """A spreadsheet may have made 8.0 of the code 8."""
    encoded = cells.dictionary_encode()
    whole = pc.replace_substring_regex(encoded.dictionary, r"^(-?\d+)[.,]0*$", r"\1")
    wanted = pa.array(codes, pa.string())
    found = pc.or_(pc.is_in(whole, wanted), pc.is_in(encoded.dictionary, wanted))
    return np.asarray(found.take(encoded.indices).to_numpy(zero_copy_only=False))


def _figures(cells: pa.Array) -> Array:
    figure = pc.struct_field(pc.extract_regex(cells, r"^(?P<n>-?\d+(?:[.,]\d+)?(?:e-?\d+)?)"), "n")
    return np.asarray(pc.replace_substring(figure, ",", ".").cast(pa.float64()).to_numpy(zero_copy_only=False))


def _listed(codes: pa.Array) -> str:
    return ", ".join(sorted(code[:20] or "blank" for code in codes.unique().to_pylist())[:CODES_SHOWN])
