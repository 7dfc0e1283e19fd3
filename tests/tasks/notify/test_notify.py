"""What is sent, to real servers on loopback."""

import datetime
import logging

import pytest
from conftest import NAIROBI
from filelock import FileLock
from inboxes import Mail, inbox, morning
from processes import eventually, free_port, running

import sunledger
from sunledger import ConfigError, SunledgerError
from sunledger.tasks.notify import news
from sunledger.tasks.notify.ledger import Ledger
from sunledger.tasks.release.report import write_report

HEAD = "date,ghi_mj\n"
DAYS = "".join(f"2001-01-{day:02},{17 + day % 5}.{day}\n" for day in range(10, 28))
TYPO = "2001-01-28,2O.5\n"
SECRET = "hunter2"


@pytest.fixture
def hook(site, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with inbox() as server:
        site.configure(notify=server.url).put("a/x.csv", HEAD + DAYS)
        yield server


def test_a_typo_is_news_once_wherever_its_line_moves(site, hook):
    morning(site)
    assert hook.take() == []
    morning(site.put("a/x.csv", HEAD + DAYS + TYPO))
    (message,) = hook.take()
    assert "a/x.csv, line 20" in message
    morning(site.put("a/x.csv", HEAD + "2001-01-09,19\n" + DAYS + TYPO))
    assert hook.take() == []
    morning(site.put("a/x.csv", HEAD + "2001-01-09,19\n" + DAYS + TYPO + TYPO.replace("28", "29")))
    (message,) = hook.take()
    assert "line 22" in message and "line 21" not in message


def test_setting_notify_reports_a_refusal_but_not_of_old_typos(site, hook):
    site.configure().put("a/x.csv", HEAD + DAYS + TYPO).put("a/bad.csv", "nothing").run()
    assert not morning(site.configure(notify=hook.url)).published
    (message,) = hook.take()
    assert message.startswith("Sunledger: 1 refused file\n") and "a/bad.csv" in message


def test_counts_and_dates_are_no_part_of_the_gist():
    assert news.gist("1 day is odd: 2001-01-31 (May 2001).") == news.gist(
        "1,204 days are odd: 2001-01-31, 2001-02-01 and 3 more (June 2001)."
    )
    assert news.gist('"2O.5" is no number') != news.gist('"3O.1" is no number')


def test_a_sensor_that_comes_and_goes_is_sent_once():
    ledger, item, first = Ledger(), news.Item(news.SENSOR, "a", "", "wrong"), datetime.date(2001, 1, 1)
    for day, items in ((0, [item]), (1, []), (2, [item]), (3, []), (40, [item])):
        ledger.note_release(items, first + datetime.timedelta(day))
    assert [letter.noticed for letter in ledger.outbox] == ["2001-01-01", "2001-02-10"]


def test_what_one_address_missed_reaches_it_later_and_only_it(site, hook):
    with inbox() as other:
        hook.working = False
        summary = morning(site.configure(notify=[other.url, hook.url]).put("a/bad.csv", "nothing"))
        assert summary.published and "notify, address 2" in summary.attention[-1]
        (site.place.raw / "a/bad.csv").unlink()
        morning(site)
        hook.working = True
        assert not morning(site).published
        morning(site)
        assert ["a/bad.csv" in message for message in hook.take() + other.take()] == [True, True]


def test_mail_and_no_secret_is_left_anywhere(site, hook, monkeypatch, caplog, tmp_path):
    caplog.set_level(logging.DEBUG)
    monkeypatch.setenv("MAIL_PASSWORD", f"{SECRET}@/#%41")
    with inbox(Mail) as mail:
        post = f"mailto://me:${{MAIL_PASSWORD}}@{mail.host}?from=me@example.org&to=you@example.org"
        wrong = [f"nonsense://{SECRET}@{hook.host}", "${NOT_SET_ANYWHERE}"]
        summary = morning(site.configure(notify=[post, f"{hook.url}/{SECRET}", *wrong]).put("a/bad.csv", "nothing"))
    assert "a/bad.csv" in mail.take()[0]
    assert mail.secrets + hook.secrets == [f"{SECRET}@/#%41", f"/hook/{SECRET}"]
    assert "address 3: Apprise" in summary.attention[-2] and "NOT_SET_ANYWHERE is not set" in summary.attention[-1]
    write_report(site.place.current(), tmp_path / "report.html", [])
    files = [path for path in tmp_path.rglob("*") if path.is_file() and SECRET.encode() in path.read_bytes()]
    assert files == [site.place.config_file]
    assert SECRET not in caplog.text + repr(summary)


@pytest.mark.parametrize(
    "slip", ["metod: classic", "stations: [", "\tmethod: classic", f"method: json://me:{SECRET}@127.0.0.1"]
)
def test_a_broken_configuration_is_sent_once(site, hook, slip):
    site.place.config_file.write_text(f"{slip}\nnotify:\n  # the office\n  - {hook.url}\nquiet_days: 9\n")
    for _ in range(2):
        with pytest.raises(ConfigError) as error:
            sunledger.run(site.root)
    (message,) = hook.take()
    assert "1 failed run" in message and "sunledger.yaml, line" in message
    assert SECRET not in message + str(error.value)


def test_a_failure_that_could_not_be_sent_follows_with_the_next_run(site, hook):
    morning(site)
    hook.working = False
    with pytest.raises(SunledgerError):
        morning(site.configure(notify=hook.url, method="magic"))
    hook.working = True
    morning(site.configure(notify=hook.url))
    assert '"magic" does not fit' in hook.take()[0]


def test_a_quiet_station_is_sent_once_and_one_that_ended_never(site, hook):
    site.configure([NAIROBI | {"id": name} for name in "abc"], notify=hook.url, quiet_days=5)
    morning(site.put("b/x.csv", HEAD + "2001-01-02,19\n").put("c/x.csv", HEAD + "1995-01-02,19\n"))
    (message,) = hook.take()
    assert "station b: it has gone quiet" in message and "station c" not in message
    morning(site.put("a/x.csv", HEAD + DAYS + "2001-01-28,20\n"))
    assert hook.take() == []


@pytest.mark.slow
def test_the_flow_names_its_state_and_notifies(site, hook):
    from sunledger.flows.ingest import ingest
    from sunledger.flows.runtime.session import prefect_session

    with prefect_session():
        assert ingest(str(site.root), return_state=True).name == "Completed"
        state = ingest(str(site.put("a/bad.csv", "nothing").root), return_state=True)
        assert (state.name, state.is_completed()) == ("FileRefused", True)
        assert ingest(str(site.root)).exit_status == 3
        with pytest.raises(ConfigError):
            ingest(str(site.configure(notify=hook.url, method="magic").root))
    assert [message.split("\n")[0] for message in hook.take()] == [
        "Sunledger: 1 refused file",
        "Sunledger: 1 failed run",
    ]


@pytest.mark.slow
def test_serve_reports_a_killed_run_and_of_a_broken_configuration(site, hook, tmp_path):
    site.configure(notify=hook.url, schedule="* * * * *").place.processed.mkdir()
    log = tmp_path / "log"
    with FileLock(site.place.processed / ".lock"), running(site.command("serve", "--port", free_port()), log) as serve:
        eventually(lambda: "Waiting for it to finish" in log.read_text())
        site.configure(notify=hook.url, method="magic")
        for child in serve.children():
            if "sunledger.flows.runtime.server" not in child.cmdline():
                child.kill()
        eventually(lambda: len(hook.messages) == 2)
    assert "the run crashed" in hook.messages[0] and '"magic" does not fit' in hook.messages[1]
    assert hook.url not in log.read_text()
