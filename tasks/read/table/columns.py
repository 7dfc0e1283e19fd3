"""Deciding which column holds which variable, and in what unit."""

import numpy as np

from sunledger.models.arrays import Array
from sunledger.models.config import Column
from sunledger.models.data.units import ENERGY, RADIATION, UNITS_OF, fold
from sunledger.tasks.read import advice
from sunledger.tasks.read.content import Content
from sunledger.tasks.read.table.block import Block
from sunledger.tasks.read.vocabulary import STANDARD, Meaning, meaning, stated_unit, unit_options

_PLAUSIBLE = {"degC": 55.0, "h": 24.0, "mm": 500.0}  # an assumed unit must keep 99% of the values under this


def variable_columns(block: Block, content: Content) -> dict[int, Meaning]:
    """The columns to read. A unit is left as None where only the values can tell whether the usual one fits."""
    header, source = block.header, content.source
    for key, column in source.columns.items():
        if column.located and key not in header.columns:
            wanted = f"at position {column.position}" if column.position else f'"{column.name}"'
            present = ", ".join(header.names)[:400] if header.height else f"no headings, and {header.width} columns"
            message = f"there is no column {wanted} for {key}. The header has: {present}."
            raise block.grid.refusal(header.row, f"{message} Correct `columns` in the file's `sources` entry.")
    options = {
        key: {index: _stated(block, index, key, source.columns.get(key, Column())) for index in indexes}
        for key, indexes in header.columns.items()
        if key in UNITS_OF
    }
    if not options and "value" in header.columns:
        what = sheet_variable(block, content)
        return {header.columns["value"][0]: what}

    measured = any(what.unit for key in RADIATION for what in options.get(key, {}).values())
    chosen: dict[int, Meaning] = {}
    for key, candidates in options.items():
        standard = {i: what for i, what in candidates.items() if fold(header.names[i]) == STANDARD.get(key)}
        candidates = standard or {i: what for i, what in candidates.items() if what.unit} or candidates
        totals = {i: what for i, what in candidates.items() if what.unit in ENERGY}
        if block.is_toa5 and len(candidates) == 2 and len(totals) == 1:  # one sensor, as a mean and as a total
            candidates = totals
        index, what = next(iter(candidates.items()))
        name = header.label(index)
        if len(candidates) > 1:
            fault = f"columns {_quoted([header.names[i] for i in candidates])} could each be {key}."
            remedy = advice.mend(content.path, columns={key: "THE RIGHT ONE"})
            if "position" in header.pointer(index):
                fault += f" They are at positions {', '.join(str(i + 1) for i in candidates)}."
                remedy = advice.mend(content.path, columns={key: {"position": "NUMBER"}})
        elif what.unit is None and key in (*RADIATION, "dhi"):
            fault = f'column "{name}" does not state its unit (one of {", ".join(UNITS_OF[key])}).'
            remedy = advice.mend(content.path, columns={key: header.pointer(index) | {"unit": "UNIT"}})
        else:
            chosen[index] = what
            continue
        if key in RADIATION and (not measured or what.unit or key in source.columns):
            raise block.grid.refusal(header.row, f"{fault} {remedy}")
        block.grid.note(header.row, f"{fault} Not read. {remedy}")
        for index in candidates:
            block.skip(index, f"several columns could be {key}" if len(candidates) > 1 else "it states no unit")
    return chosen


def sheet_variable(block: Block, content: Content, key: str | None = None) -> Meaning:
    """The one variable that a whole table holds: from `variable`, or else from its title."""
    titled, source = block.variable(), content.source
    key = key or source.variable or (titled.key if titled else None)
    if key is None:
        remedy = advice.mend(content.path, variable="VARIABLE")
        fault = f"nothing says which variable the table holds (one of {', '.join(STANDARD)})."
        raise block.grid.refusal(block.header.row, f"{fault} {remedy}")
    titled = titled if titled and titled.unit in UNITS_OF[key] else Meaning(key)
    column = source.columns.get(key, Column())
    unit = column.unit or titled.unit or (None if key in ("ghi", "dhi") else UNITS_OF[key][0])
    if unit is None:
        remedy = advice.mend(content.path, variable=key, columns={key: {"unit": "UNIT"}})
        fault = f"the table does not state its unit (one of {', '.join(UNITS_OF[key])})."
        raise block.grid.refusal(block.header.row, f"{fault} {remedy}")
    return Meaning(key, unit, column.scale if column.unit or column.scale != 1 else titled.scale)


def assume_unit(block: Block, content: Content, index: int, what: Meaning, values: Array) -> Meaning | None:
    """Give a companion with no stated unit the usual one, openly, if its values allow that."""
    unit, name = UNITS_OF[what.key][0], block.header.label(index)
    present = np.abs(values[~np.isnan(values)])
    if not len(present):
        return None
    fits = np.quantile(present, 0.99, method="lower") <= _PLAUSIBLE.get(unit, 0)
    fits &= unit == "h" or _all_metric(block, content)
    remedy = advice.mend(
        content.path, columns={what.key: block.header.pointer(index) | {"unit": unit if fits else "UNIT"}}
    )
    options = f"{', '.join(UNITS_OF[what.key])}; add `scale: 0.1` for tenths"
    outcome = f"It is taken as {unit}." if fits else f"It may not be {unit}, so is not read ({options})."
    block.grid.note(block.header.row, f'column "{name}" does not state its unit. {outcome} {remedy}')
    return Meaning(what.key, unit) if fits else None


def _all_metric(block: Block, content: Content) -> bool:
    """Beside langleys or Fahrenheit, rain may well be in inches, and its values would not show it."""
    configured = [column.unit for column in content.source.columns.values()]
    headed = [found.unit for found in map(meaning, block.header.names) if found]
    return {"degF", "langley", "inch"}.isdisjoint(configured + headed)


def _stated(block: Block, index: int, key: str, column: Column) -> Meaning:
    """A column's unit: from the configuration, then its heading, then the row of units."""
    header = block.header
    if column.unit:
        return Meaning(key, column.unit, column.scale)
    own = meaning(header.names[index])
    found = [(own.unit, own.scale)] if own else []
    found += [(unit, scale) for _, unit, scale in unit_options(header.names[index]) if column.located]
    found += [stated_unit(cell) for cell in header.units[index : index + 1]]
    if key not in ("ghi", "dhi") and (column.located or len(UNITS_OF[key]) == 1):
        found.append((UNITS_OF[key][0], 1.0))
    if (titled := block.variable()) and titled.key == key:
        found.insert(len(found) - (key not in ("ghi", "dhi") and column.located), (titled.unit, titled.scale))
    unit, scale = next(((unit, scale) for unit, scale in found if unit in UNITS_OF[key]), (None, 1.0))
    return Meaning(key, unit, column.scale if column.scale != 1 else scale)


def _quoted(names: list[str]) -> str:
    return ", ".join(f'"{name}"' for name in names[:50])
