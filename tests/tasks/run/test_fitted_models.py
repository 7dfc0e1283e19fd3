"""The closed years fit the models, and the open period applies them."""

from dataclasses import replace

import numpy as np
import pytest
from networks import adaptive, days, network

from sunledger.models.config import Station
from sunledger.models.data import fitted
from sunledger.models.data.record import Record
from sunledger.models.evidence import Evidence, Neighbour, Regression, Trainer
from sunledger.models.statistics import intervals, regression

TRUE = network(3, 8)
GAPPY = [record.assign(ghi_mj=record.ghi_mj.mask(record.index.day % 10 == n)) for n, record in enumerate(TRUE)]


def until(day, records=GAPPY):
    return [record[:day] for record in records]


def record_of(key, frame):
    ghi, tmax, tmin = frame[["ghi_mj", "tmax_c", "tmin_c"]].to_numpy().T
    nothing = np.full(len(frame), np.nan)
    return Record(Station(id=key, latitude=-1.3, longitude=36), 11_323, ghi, ghi, tmax, tmin, *[nothing] * 4)


def rmse(found, true):
    return np.sqrt(((found.ghi_mj - true.ghi_mj).dropna() ** 2).mean())


@pytest.mark.parametrize("detailed", [False, True])
def test_a_stored_regression_gives_what_its_fit_gave_on_the_days_that_did_not_train_it(detailed):
    own, *others = map(record_of, "abc", GAPPY)
    evidence = Evidence(own, [Neighbour.of(other) for other in others])
    for model, tolerance in ((("temperature",), 1e-4), (("temperature", "neighbours"), 0.01)):  # a blend has folds
        prediction = Trainer(evidence).fit(model, detailed)
        stored = fitted.from_json(Regression, fitted.to_json(prediction.regression))
        np.testing.assert_array_equal(stored.apply(evidence).kt, prediction.regression.apply(evidence).kt)
        assert stored.apply(evidence).kt[~evidence.train] == pytest.approx(
            prediction.kt[~evidence.train], abs=tolerance
        )


def test_an_earlier_fit_stands_only_while_the_readings_do():
    record, model = record_of("a", GAPPY[0]), ("temperature",)
    first = Trainer(Evidence(record))
    prediction = first.fit(model)
    assert Trainer(Evidence(record.without(np.array([5]))), first.local_fits()).fit(model) is prediction
    scaled = Trainer(Evidence(replace(record, ghi=record.ghi * 0.8)), first.local_fits()).fit(model)
    assert scaled.kt.mean() == pytest.approx(0.8 * prediction.kt.mean(), rel=0.01)


def test_a_new_day_fits_nothing(site, monkeypatch):
    adaptive(site, *until("2005-08-01"))
    assert site.sql("SELECT stage, count(*) FROM fitted_models GROUP BY 1 ORDER BY 1") == [("check", 3), ("fill", 3)]
    for module, name in ((regression, "cross_fit"), (regression, "blend_covariances"), (intervals, "fit_bounds")):
        monkeypatch.setattr(module, name, lambda *_: pytest.fail("a model was fitted"))
    found = days(adaptive(site, *until("2005-12-31")))
    filled, true = found[found.origin == "filled"], TRUE[0].ghi_mj
    assert len(filled["2005":]) == 35
    assert rmse(filled["2005":], TRUE[0]) < 1.5 * rmse(filled[:"2004"], TRUE[0])
    assert true[filled["2005":].index].between(filled["2005":].ghi_low_mj, filled["2005":].ghi_high_mj).mean() > 0.75


def test_evidence_that_the_closed_years_lacked_is_fitted_in_the_open_period(site):
    own, neighbour = until("2005-12-31")[:2]
    methods = days(adaptive(site, own, neighbour["2005":])).fill_method.dropna()
    assert not methods[:"2004"].str.contains("neighbours").any()
    assert methods["2005":].str.contains("neighbours").all()


def test_a_sensor_that_died_years_ago_is_still_filled_by_its_own_model(site):
    record = GAPPY[0][:"2008-08-01"].copy()
    record.loc["2003-07-01":, "ghi_mj"] = np.nan
    found = days(adaptive(site, record))["2008":]
    assert set(found.fill_method) == {"temperature+rain"}
    assert found.ghi_mj.mean() == pytest.approx(TRUE[0].ghi_mj[found.index].mean(), rel=0.03)
