"""One station's reference series: each one's estimate of its error, once the neighbours are mended."""

from dataclasses import dataclass

import numpy as np

from sunledger.models.arrays import Array, or_zero, ratio
from sunledger.models.config import Station
from sunledger.models.evidence.overlap import monthly_ratios
from sunledger.models.levels.joint import SATELLITE_BIAS, SOUND_SPREAD, Joint
from sunledger.models.levels.own import MAY_READ_LOW
from sunledger.models.levels.panel import Panel
from sunledger.models.levels.recurring import climate_gaps
from sunledger.models.statistics import smoothing
from sunledger.models.statistics.monthly_series import nan_median, noise, running_median
from sunledger.models.sun.horizon import sky_view

# What a reference gets wrong for a year or more at a time, which no number of months averages away.
NEIGHBOUR_WANDER = 0.013
WANDER_PER_NOISE = 0.35  # for a neighbour or the satellite: so much of its monthly noise
OWN_WANDER, OWN_WANDER_PER_NOISE = 0.012, 0.5
MENDED_WANDER = 0.17  # of the size of a neighbour's own estimated error
SATELLITE_WANDER = 0.02
SECOND_WANDER, SECOND_NOISE = 0.02, 0.008
SECOND_STRAYS, STRAY_MONTHS = 0.04, 3  # from the other references, and the months to either side that show it
ODD_CLIMATE = 0.05
FADED = 0.008  # sensors in service read a little lower than new ones, and the joint fit takes them as right
CLEAR_SKY = "the clear sky"
TYPICAL_MONTHS = 6  # references are weighted for judging a period of about this length
SHADED_ALL_YEAR = 0.04  # what a site with a winter shadow may lose in its best season too
ROUGH_SITE_BIAS = 0.04  # more for the satellite at a coast, and for each 1,500 m of height


@dataclass(frozen=True)
class ReferenceSeries:
    name: str
    error: Array  # for each month; NaN where it says nothing
    variance: Array
    wander: Array
    expected: Array  # each day's clearness at the station by this reference, to within a slowly changing factor
    remote: bool = True
    alike: bool = True  # whether it shares the station's climate


@dataclass(frozen=True)
class Anchor:
    """A reason to think that all the errors should be lowered by `shift`, with its spread to either side."""

    name: str
    shift: float
    below: float
    above: float


def reference_series(panel: Panel, joint: Joint, recurring: Array, by_weather: Array) -> list[ReferenceSeries]:
    """Each is set about the joint fit's own level for the station; the anchors say how firm that level is.

    `by_weather` is each day's clearness by the station's weather alone.
    """
    sensor, hidden, gaps = panel.members[0], recurring.mean(axis=0), climate_gaps(panel)[0]
    days, found = panel.record.calendar, []
    for n in range(1, len(panel.members)):
        offset = joint.climate[n] - joint.climate[0] + hidden[n] - hidden[0]
        theirs = joint.error[:, n]
        variance = panel.pairs.variance[:, 0, n]
        mended = np.abs(theirs) + np.abs(recurring[panel.month, n])
        wander = np.sqrt(NEIGHBOUR_WANDER**2 + WANDER_PER_NOISE**2 * variance + (MENDED_WANDER * mended) ** 2)
        scale = np.exp(-theirs - joint.climate[n] + joint.climate[0]).astype(np.float32).repeat(days.lengths)
        if hidden[n]:
            scale = scale * np.exp(-smoothing.through_the_year(recurring[:, n], days.day))
        error = panel.pairs.value[:, 0, n] + theirs + offset
        found.append(ReferenceSeries("neighbours", error, variance, wander, panel.kt[n] * scale, alike=gaps[n] < 0.06))

    if sensor.satellite_kt is not None:
        variance, offset = panel.satellite.variance[:, 0], float(joint.satellite_offset[0])
        wander = np.sqrt(SATELLITE_WANDER**2 + WANDER_PER_NOISE**2 * variance)
        error = panel.satellite.value[:, 0] - offset - hidden[0]
        found.append(ReferenceSeries("satellite", error, variance, wander, sensor.satellite_kt * np.exp(offset)))

    if own := sensor.own:
        wander = np.sqrt(OWN_WANDER**2 + OWN_WANDER_PER_NOISE**2 * own.variance)
        error, name = own.error - joint.own_offset[0] - joint.air, "its own weather and clear days"
        found.append(ReferenceSeries(name, error, own.variance, wander, by_weather, remote=False))
    return [reference for reference in found if not np.isnan(reference.error).all()]


def second_instrument(
    panel: Panel, others: list[ReferenceSeries], first: Array, second: Array
) -> list[ReferenceSeries]:
    """The station's other instrument. Either may be the one that changed, so the other references must bear it out."""
    record, by_others = panel.record, consensus(others)[0]
    error = monthly_ratios(first, second, record.calendar)
    offset = nan_median(error - by_others)
    error = error - offset
    own, theirs = (running_median(series, STRAY_MONTHS) for series in (error, by_others))
    # It has strayed where the others lie nearer to no change than to the change that it shows.
    usual = nan_median(theirs)
    strayed = (np.abs(own - theirs) > SECOND_STRAYS) & (np.abs(own - theirs) > np.abs(theirs - usual))
    error = np.where(strayed | np.isnan(theirs), np.nan, error)
    variance = (noise(error, panel.month[0]) ** 2 + SECOND_NOISE**2)[panel.month]
    if np.isnan(error + variance).all():
        return []
    kt = np.where(np.isnan(error)[record.calendar.period], np.nan, ratio(second, record.h0) * np.exp(offset))
    wander = np.full(len(error), SECOND_WANDER)
    return [ReferenceSeries("its second instrument", error, variance, wander, kt.astype(np.float32), remote=False)]


def weights(references: list[ReferenceSeries]) -> Array:
    """Shaped (reference, month); nil where a reference says nothing."""
    uncertainty = np.array([one.variance + TYPICAL_MONTHS * one.wander**2 + 0 * one.error for one in references])
    return np.asarray(or_zero(1 / uncertainty))


def consensus(references: list[ReferenceSeries]) -> tuple[Array, Array]:
    """The references' weighted mean in each month, and its variance were their noise independent."""
    share = weights(references)
    share = ratio(share, share.sum(axis=0))
    errors, variances = (
        or_zero(np.array([getattr(one, part) for one in references])) for part in ("error", "variance")
    )
    return (share * errors).sum(axis=0), (share**2 * variances).sum(axis=0)


def anchors(panel: Panel, joint: Joint, recurring: Array) -> list[Anchor]:
    """What fixes the level itself. A reference alone shows only how the error changes."""
    station, found = panel.record.station, []
    hemmed_in = _lost_all_year(station, recurring[:, 0])
    others = np.flatnonzero(~np.isnan(panel.pairs.value[:, 0]).all(axis=0))
    if len(others):
        excess, climate = joint.climate - joint.likely.mean, joint.likely.covariance
        odd = excess[others] - nan_median(excess[others])  # such a neighbour may be off throughout
        uncertainty = SOUND_SPREAD**2 + odd**4 / ODD_CLIMATE**2
        shared = climate[np.ix_(others, others)] + np.diag(uncertainty)
        share = np.linalg.solve(shared, climate[others, 0])
        share += (1 - share.sum()) / uncertainty / (1 / uncertainty).sum()  # only differences of climate are known
        contrast = np.append(1, -share)
        members = np.append(0, others)
        spread = np.sqrt(contrast @ climate[np.ix_(members, members)] @ contrast + uncertainty @ share**2)
        spread *= 1.5 if len(others) == 1 else 1  # a lone neighbour may itself be the one that is wrong
        found.append(Anchor("the neighbours", FADED - contrast @ excess[members], np.hypot(spread, hemmed_in), spread))
    if not np.isnan(panel.satellite.value[:, 0]).all():
        rough = station.coastal + (station.elevation_m or 0) / 1500
        spread = np.hypot(SATELLITE_BIAS, ROUGH_SITE_BIAS * rough)
        found.append(Anchor("the satellite", -joint.satellite_offset[0], np.hypot(spread, hemmed_in), spread))
    if (own := panel.members[0].own) and not recurring[:, 0].any():
        found.append(Anchor(CLEAR_SKY, -joint.own_offset[0], np.hypot(own.may_read_low, hemmed_in), MAY_READ_LOW))
    return found


def _lost_all_year(station: Station, season: Array) -> float:
    """How far a skyline may lower even the clearest days: by the sky that it hides, if it is declared."""
    declared = 1 - float(sky_view(station.horizon)) if station.horizon else 0
    return max(declared, SHADED_ALL_YEAR * bool(season.any()))
