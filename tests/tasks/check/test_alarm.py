"""Early warning, on made-up records whose failures are known."""

import numpy as np
import pytest
from networks import adaptive, days, network

from sunledger.models.levels.recent import recent_failure
from sunledger.models.levels.reference_series import ReferenceSeries

WARNED = "SELECT station_id FROM problems WHERE message LIKE 'its sensor has just gone wrong%'"


def shadow(day):
    """Takes up to 45%, from day 130 to day 270 of each year."""
    return 1 - 0.45 * np.sin(np.pi * np.clip((day - 130) / 140, 0, 1))


def under_one_sky(length, noises=(0.1, 0.1, 0.1)):
    """A station's clearness, and references that miss it by so much on a dull day."""
    rng = np.random.default_rng(5)
    sky = 0.78 * rng.beta(2, 0.8, length)
    kt, *others = (sky * np.exp(rng.normal(0, noise * (1.1 - sky / 0.78))) for noise in (0.1, *noises))
    return kt, [ReferenceSeries("neighbours", *np.zeros((3, 1)), one) for one in others]


@pytest.mark.parametrize("factor", [0.78, 1, 1.25])
def test_a_failure_is_told_from_a_shadow_through_the_year(factor):
    """The weeks just after the shadow are the hardest: what they are set against is then changing fast."""
    right = []
    for day in range(0, 365, 10):
        kt, references = under_one_sky(3 * 365 + day)
        kt *= shadow(np.arange(len(kt)) % 365)
        kt[-21:] *= factor
        failure = recent_failure(kt, references)
        sized = abs(np.log(factor) - (failure.size if failure else 0)) < 0.08
        right.append(sized and (not failure or abs(len(kt) - 21 - failure.start) <= 4))
    assert np.mean(right) >= (1 if factor == 1 else 0.85)


@pytest.mark.parametrize("years", [1, 2, 4])
def test_the_anniversary_of_a_failure_is_no_failure(years):
    kt, references = under_one_sky(years * 365 + 200)
    kt[-365 - 21 :] *= 0.6
    assert recent_failure(kt, references) is None


def test_the_best_neighbour_failing_is_not_the_stations_failure():
    kt, references = under_one_sky(1200, (0.02, 0.4, 0.4))
    references[0].expected[-21:] *= 0.6
    assert recent_failure(kt, references) is None


def test_a_failure_just_after_a_long_gap_and_a_small_one_after_six_weeks():
    kt, references = under_one_sky(1500)
    small = np.append(kt[:-42], 0.88 * kt[-42:])
    assert recent_failure(small, references).start == pytest.approx(1500 - 42, abs=3)
    kt[-300:-21] = np.nan
    assert recent_failure(kt, references) is None
    kt[-21:] *= 0.8
    assert np.exp(recent_failure(kt, references).size) == pytest.approx(0.8, abs=0.02)


@pytest.mark.parametrize("length", [1, 30, 125])
def test_a_short_record_is_not_judged(length):
    kt, references = under_one_sky(length)
    kt[-21:] *= 0.5
    assert recent_failure(kt, references) is None


@pytest.mark.parametrize(("factor", "warned"), [(1, []), (0.75, ["a"])])
def test_a_station_in_its_yearly_shadow_is_warned_only_of_a_real_failure(site, factor, warned):
    first, *others = (record[:"2004-06-20"].copy() for record in network(3, 4))
    first["ghi_mj"] *= shadow(first.index.day_of_year.to_numpy())
    first.loc["2004-05-31":, "ghi_mj"] *= factor
    assert adaptive(site, first, *others).column(WARNED) == warned
    assert not warned or (days(site).qc["2004-06-05":] == "suspect").all()


def test_early_rain_on_a_dusty_dome_raises_no_alarm(site):
    first, *others = (record[:"2004-09-10"].copy() for record in network(3, 4))
    day, washed = first.index.day_of_year.to_numpy(), np.where(first.index.year == 2004, 232, 270)
    dusty = (day > 130) & (day < washed)
    first.loc[dusty, "precip_mm"], first.loc[day == washed, "precip_mm"] = 0, 20
    first["ghi_mj"] *= 1 - 0.45 * dusty * (day - 130) / 140
    assert adaptive(site, first, *others).column(WARNED) == []
