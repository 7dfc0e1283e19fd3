"""The quick ways give what the plain ways give."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sunledger.models.data.calendar import calendar
from sunledger.models.statistics import regression, sequences, smoothing
from sunledger.models.statistics.likelihood import fit_scatter


@given(st.lists(st.sampled_from([1.0, 2.0, np.nan]), min_size=1, max_size=14), st.integers(1, 8))
def test_a_run_is_found_exactly_when_there_is_one(values, length):
    values = np.array(values)
    assert sequences.has_run(values, length) == (sequences.run_lengths(values)[0].max() >= length)


@pytest.mark.parametrize("inputs", [3, regression.FEW_ROWS + 4])
def test_a_day_is_predicted_by_the_other_folds(inputs):
    rng = np.random.default_rng(1)
    rows = np.vstack([np.ones(437), rng.normal(size=(inputs, 437))])
    target, trains = rows[1] + rng.normal(size=437), rng.random(437) < 0.9
    _, fitted = regression.cross_fit(lambda days: rows[:, days], target, trains * 1.0, 20, 0)
    last = np.arange(437) // 20 % 5 == 1  # this fold has the unfinished block
    for learnt, predicted in ((trains & ~last, trains & last), (trains, ~trains)):
        slopes = np.linalg.lstsq(rows[:, learnt].T, target[learnt])[0]
        assert fitted[predicted] == pytest.approx(slopes @ rows[:, predicted], abs=1e-3)


def test_a_likelihood_finds_the_width_at_each_level():
    rng = np.random.default_rng(2)
    expected = rng.uniform(0.2, 0.7, 9000)
    kt = expected * np.exp(rng.normal(size=9000) * (0.8 - expected) / 3)
    kind = np.zeros(9000, int)
    score = fit_scatter(np.log(kt), expected, kind, 1).apply(expected, kind).score(np.log(kt))
    for days in (expected < 0.35, expected > 0.55):
        assert np.mean(np.abs(score[days]) > 2.015) == pytest.approx(0.1, abs=0.02)


def test_several_series_lose_their_seasons_as_each_would_alone():
    days, values = calendar(40, 800), np.random.default_rng(3).normal(5, 1, (2, 800))
    values[0, days.month == 3] = np.nan
    together = smoothing.anomaly(values, days)
    np.testing.assert_allclose(together, [smoothing.anomaly(row, days) for row in values])
    assert np.nanmean(together, axis=1) == pytest.approx([0, 0], abs=0.02)


@pytest.mark.parametrize(("first", "count"), [(-400, 1), (58, 3), (11_000, 1500)])
def test_the_calendar_agrees_with_pandas(first, count):
    days, rng = calendar(first, count), np.random.default_rng(4)
    series = pd.Series(rng.normal(size=count), pd.date_range(pd.Timestamp(first, unit="D"), periods=count))
    series = series.mask(series > 1)
    by_month = series.groupby(series.index.month)
    assert (days.day.tolist(), days.month.tolist()) == (series.index.day_of_year.tolist(), series.index.month.tolist())
    np.testing.assert_array_equal(days.period_sums(series.notna().to_numpy()), series.resample("MS").count())
    np.testing.assert_allclose(days.monthly_means(series.to_numpy()), by_month.mean().reindex(range(1, 13)))
    (quartile,) = days.monthly_quantiles(series.to_numpy(), [0.25])
    np.testing.assert_allclose(quartile, by_month.quantile(0.25).reindex(range(1, 13)))
