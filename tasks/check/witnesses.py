"""The references that a station's level is judged against, each as a monthly ratio about 1."""

from dataclasses import dataclass

import numpy as np

from sunledger.models.arrays import Array, group_count, group_quantiles, group_sum, ratio
from sunledger.models.evidence import Evidence, features
from sunledger.tasks.check.expected import envelope

MIN_MONTH_DAYS = 12


@dataclass
class Witness:
    name: str
    series: Array  # NaN in months that it cannot judge
    reference: Array | None  # its daily clearness, for dating a break to the day


def remote_witnesses(evidence: Evidence, kt: Array) -> list[Witness]:
    found = [_against(evidence, kt, name, donor) for name, donors in evidence.remote.items() for donor, _ in donors]
    return _long_enough(found)


def own_witnesses(evidence: Evidence, kt: Array) -> list[Witness]:
    """The station's weather, and its clearest days. A wet season has none, so they are set against that season's."""
    period = evidence.record.calendar.period
    size = int(period[-1]) + 1
    local = np.full(len(kt), np.nan)
    models = {
        tuple(name for name in model if name in features.LOCAL) for model in evidence.models_for(~np.isnan(kt), 3)
    }
    for model in sorted(models - {(), ("rain",)}, key=lambda model: (len(model), model)):
        local = np.where(np.isnan(evidence.predict(model)), local, evidence.predict(model))
    top = group_quantiles(period, ratio(kt, envelope(evidence.record, evidence.kt)), size, [0.93])[0]
    clear = Witness("clear sky", np.where(group_count(period, ~np.isnan(kt), size) >= 18, top, np.nan), None)
    return _long_enough([_against(evidence, kt, "weather model", local), clear])


def _against(evidence: Evidence, kt: Array, name: str, reference: Array) -> Witness:
    period, shared = evidence.record.calendar.period, ~np.isnan(kt + reference)
    size = int(period[-1]) + 1
    own, theirs = (group_sum(period, np.where(shared, values, 0), size) for values in (kt, reference))
    enough = group_count(period, shared, size) >= MIN_MONTH_DAYS
    return Witness(name, np.where(enough, ratio(own, theirs), np.nan), reference)


def _long_enough(found: list[Witness]) -> list[Witness]:
    return [witness for witness in found if (witness.series > 0).sum() >= 24]


def seasonless(series: Array, month: Array, fault: Array) -> tuple[Array, Array]:
    """A series over its usual value in each calendar month, and each month's precision.

    `fault` is the best guess so far of the station's own error, kept out of both.
    """
    sound = series / fault
    usual = group_quantiles(month, sound, 12, [0.5])[0]
    years = group_count(month, ~np.isnan(sound), 12)
    overall = np.nanmedian(sound)
    usual = np.nan_to_num(overall + (usual - overall) * np.maximum(years - 1, 0) / (years + 1), nan=overall)
    steps = np.abs(np.diff(ratio(sound, usual[month])))
    near = np.concatenate([(month[1:] + offset) % 12 for offset in (-2, -1, 0, 1)])
    noise = group_quantiles(near, np.tile(steps, 4), 12, [0.68])[0] / np.sqrt(2)
    precision = 1 / (np.nan_to_num(noise, nan=1.0) ** 2 + 0.005**2)
    flat = ratio(series, usual[month])
    return flat, np.where(np.isnan(flat), 0, precision[month])
