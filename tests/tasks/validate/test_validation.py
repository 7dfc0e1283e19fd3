"""A failed suite publishes nothing, and says which rows failed."""

import pytest
from samples import weather

from sunledger import SunledgerError
from sunledger.tasks.fill import fill
from sunledger.tasks.run import building
from sunledger.tasks.summarise import days


def test_a_wrong_value_stops_publication(site, monkeypatch):
    first = site.put("a/x.csv", weather(1).to_csv()).run()

    def faulty_fill(*arguments):
        filled = fill(*arguments)
        filled.ghi[40] = 45
        return filled

    monkeypatch.setattr(building, "fill", faulty_fill)
    with pytest.raises(SunledgerError) as error:
        site.put("a/x.csv", weather(2).to_csv()).run(validate=True)
    assert '"ghi_mj is at most h0_mj" fails on 1 rows' in str(error.value)
    assert "station_id=a, date=2001-02-10, ghi_mj=45.0" in str(error.value)
    assert [release.id for release in site.place.releases()] == [first.release]
    assert site.one("SELECT count(*) FROM daily") == 365


def test_a_lost_day_stops_publication(site, monkeypatch):
    whole = days.daily
    monkeypatch.setattr(days, "daily", lambda *arguments: whole(*arguments).take([0, 1, 3, *range(3, 365)]))
    with pytest.raises(SunledgerError, match=r"(?s)each day follows the one before.*date=2001-01-04"):
        site.put("a/x.csv", weather(1).to_csv()).run(validate=True)
    assert not site.place.link.exists()
