"""A month of mornings at a small simulated network, and what the office is sent on each."""

import pytest
from conftest import NAIROBI
from inboxes import inbox, morning
from samples import weather

STATIONS, MORNINGS = "abcd", 31
SENSOR_FAILS, TYPO_MADE, FILE_SPOILT, FILE_MENDED = 3, 1, 25, 28
SERVER_DOWN = (25, 26)
THREE_WEEKS = 21


@pytest.mark.slow
def test_a_month_of_mornings(site, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    records = {name: weather(4.5, seed, sky_seed=9) for seed, name in enumerate(STATIONS)}
    first = len(records["a"]) - MORNINGS
    records["b"].iloc[first + SENSOR_FAILS :, 0] *= 0.75
    sent, statuses = {}, []
    with inbox() as hook:
        site.configure([NAIROBI | {"id": name} for name in STATIONS], method="adaptive", notify=hook.url)
        for day in range(MORNINGS):
            for name, record in records.items():
                typo = "2000-12-31,2O.5,25,14,0\n" if name == "a" and day >= TYPO_MADE else ""  # it moves down each day
                site.put(f"{name}/x.csv", record[: first + day + 1].round(2).to_csv() + typo)
            if day >= FILE_SPOILT:
                site.put("c/late.csv", "nothing" if day < FILE_MENDED else "date,tmax_c\n2000-12-31,25\n")
            hook.working = day not in SERVER_DOWN
            summary = morning(site)
            assert summary.published
            statuses.append(summary.exit_status)
            if messages := hook.take():
                (sent[day],) = messages

    assert [day for day, status in enumerate(statuses) if status] == list(range(FILE_SPOILT, FILE_MENDED))
    assert [message.split("\n")[0] for message in sent.values()] == [
        "Sunledger: 1 new problem",
        "Sunledger: 1 sensor gone wrong",
        "Sunledger: 1 refused file",
    ]
    typo, sensor, refusal = sent
    assert typo == TYPO_MADE and "2O.5" in sent[typo]
    assert SENSOR_FAILS < sensor <= SENSOR_FAILS + THREE_WEEKS and "station b: its sensor has just" in sent[sensor]
    assert refusal == SERVER_DOWN[-1] + 1 and "c/late.csv" in sent[refusal]
    assert site.one("SELECT count(*) FROM files WHERE status = 'refused'") == 0
