"""The quick ways give what the plain ways give."""

from copy import copy

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sunledger.models.config import Station
from sunledger.models.data.record import Record, calendar, finding
from sunledger.models.evidence import Evidence
from sunledger.models.statistics import regression, sequences, smoothing
from sunledger.models.statistics.intervals import Likelihood


@given(st.lists(st.sampled_from([1.0, 2.0, np.nan]), min_size=1, max_size=14), st.integers(1, 8))
def test_a_run_is_found_exactly_when_there_is_one(values, length):
    values = np.array(values)
    assert sequences.has_run(values, length) == (sequences.run_lengths(values)[0].max() >= length)


@pytest.mark.parametrize("inputs", [3, regression.FEW_ROWS + 4])
def test_a_day_is_predicted_by_the_other_folds(inputs):
    rng = np.random.default_rng(1)
    rows = np.vstack([np.ones(437), rng.normal(size=(inputs, 437))])
    target, trains = rows[1] + rng.normal(size=437), rng.random(437) < 0.9
    fitted = regression.cross_fit(rows, target, trains * 1.0, 20, 0)
    last = np.arange(437) // 20 % 5 == 1  # this fold has the unfinished block
    for learnt, predicted in ((trains & ~last, trains & last), (trains, ~trains)):
        slopes = np.linalg.lstsq(rows[:, learnt].T, target[learnt])[0]
        assert fitted[predicted] == pytest.approx(slopes @ rows[:, predicted], abs=1e-3)


def test_a_likelihood_finds_the_width_at_each_level():
    rng = np.random.default_rng(2)
    expected = rng.uniform(0.2, 0.7, 9000)
    kt = expected * np.exp(rng.normal(size=9000) * (0.8 - expected) / 3)
    score = Likelihood(kt, expected, np.zeros(9000, int)).score(kt)
    for days in (expected < 0.35, expected > 0.55):
        assert np.mean(np.abs(score[days]) > 2.015) == pytest.approx(0.1, abs=0.02)


def test_several_series_lose_their_seasons_as_each_would_alone():
    days, values = calendar(40, 800), np.random.default_rng(3).normal(5, 1, (2, 800))
    values[0, days.month == 3] = np.nan
    together = smoothing.anomaly(values, days)
    np.testing.assert_allclose(together, [smoothing.anomaly(row, days) for row in values])
    assert np.nanmean(together, axis=1) == pytest.approx([0, 0], abs=0.02)


@pytest.mark.parametrize("variable", ["ghi", "tmax", "tmin"])
def test_a_kept_fit_serves_only_while_its_inputs_stand(variable):
    rng, none = np.random.default_rng(4), np.full(700, np.nan)
    sky = rng.uniform(0.3, 0.7, 700)
    ghi, tmax, tmin = 35 * sky, 15 + 20 * sky + rng.normal(size=700), rng.normal(12, 1, 700)
    record = Record(Station(id="a", latitude=0, longitude=0), 0, ghi, ghi, tmax, tmin, none, none, none, none)
    model = ("temperature",)
    first = Evidence(record).predict(model)
    kept = record.fits[model][1]
    np.testing.assert_array_equal(Evidence(copy(record)).predict(model), first)
    assert record.fits[model][1] is kept

    record.note(finding("doubt", np.arange(700) < 50, False, getattr(record, variable), 0, 0, variable))
    afresh = copy(record)
    afresh.fits = {}
    np.testing.assert_array_equal(Evidence(record).predict(model), Evidence(afresh).predict(model))
