"""A loss that returns every year, from dust or shade."""

import numpy as np

from sunledger.models.arrays import Array
from sunledger.models.levels import faults, history, spells
from sunledger.models.levels.faults import MAX_WIDTH, SETTLE_SIZE, Fault
from sunledger.models.levels.panel import Panel
from sunledger.models.levels.reference_series import ReferenceSeries
from sunledger.models.statistics.intervals import Z_90


def with_yearly_losses(
    panel: Panel, references: list[ReferenceSeries], past: history.History, found: list[Fault]
) -> list[Fault]:
    """Each spell of loss takes the place of whatever the months showed on its days."""
    record, remote = panel.record, [one for one in references if one.remote]
    error, below, above = past.daily()
    kt = panel.kt[0] / np.exp(error + past.level.best)
    for spell in spells.recurring_spells(record, kt, remote, history.listed_changes(record)):
        found = [*faults.without(found, spell.start, spell.stop), _of_spell(spell, error, below, above, len(remote))]
    return found


def _of_spell(spell: spells.Spell, error: Array, below: Array, above: Array, reference_count: int) -> Fault:
    days = slice(spell.start, spell.stop)
    errors, reach = error[days] + spell.errors, Z_90 * spell.spread
    evidence = (
        f"reads {np.expm1(errors.mean()):+.0%}, and {np.expm1(errors.min()):+.0%} at worst; {spell.note}; "
        f"{spell.agreeing} of {reference_count} neighbours and satellites show it"
    )
    low, high = -np.hypot(below[days].min(), reach), np.hypot(above[days].max(), reach)
    known = spell.agreeing >= min(2, reference_count) and high - low <= max(MAX_WIDTH, -errors.mean())
    return Fault(spell.start, spell.stop, spell.kind, errors, low, high, evidence, None if known else SETTLE_SIZE)
