"""Services that are strict, slow or broken, as real servers on loopback."""

import base64
import datetime
from urllib.parse import unquote

import pytest
from apprise.plugins.custom_json import NotifyJSON
from inboxes import Mail, inbox
from processes import free_port

from sunledger.tasks.notify import news, sending
from sunledger.tasks.notify.ledger import Ledger, Notice

TODAY = datetime.date.today()
SECRET = "hunter2"
PASSWORD = f"{SECRET}%41%2541 100%&a=b;c+d#e?f@g:/h"
TEXTS = [f"file {n:02} " + "is odd. " * 17 for n in range(30)]  # 4,400 characters as a list


@pytest.fixture
def hook(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with inbox() as server:
        yield server


def deliver(site, address, texts=(), day=0):
    """The warnings of a run that has this news, so many days from now."""
    today = TODAY + datetime.timedelta(day)
    place = site.configure(notify=address).place
    path = place.root / "ledger.json"
    ledger = Ledger.read(path)
    ledger.outbox += [Notice(news.OTHER, text, str(today)) for text in texts]
    warnings = sending._deliver(ledger, sending.addresses(place), place, today, check=False)
    ledger.write(path)
    return " ".join(warnings)


@pytest.mark.parametrize("limit", [2000, 300])
@pytest.mark.parametrize("refusal", ["stated", 400, 413])
def test_long_news_arrives_whole_and_once(site, hook, monkeypatch, limit, refusal):
    hook.limit, hook.refusal = limit, 500 if refusal == "stated" else refusal
    if refusal == "stated":
        monkeypatch.setattr(NotifyJSON, "body_maxlen", limit)
    assert deliver(site, hook.url, [f"start {'x' * 9000} remedy", *TEXTS[1:]]) + deliver(site, hook.url) == ""
    received = "".join(hook.take())
    assert [received.count(text.strip()) for text in ["start x", "x remedy", *TEXTS[1:]]] == [1] * 31


def test_news_beyond_the_list_is_counted_once_across_messages(site, hook):
    hook.limit = 2000
    assert deliver(site, hook.url, TEXTS * 40) + deliver(site, hook.url) == ""
    received = "".join(hook.take())
    assert (received.count("- file"), received.count("and 1,170 more")) == (30, 1)


def test_news_that_is_refused_at_any_length_is_kept_whole(site, hook):
    hook.limit, hook.refusal = 0, 400
    assert "HTTP 400" in deliver(site, hook.url, TEXTS)
    hook.limit = 9000
    deliver(site, hook.url)
    (message,) = hook.take()
    assert all(text.strip() in message for text in TEXTS)


@pytest.mark.slow
def test_a_webhook_may_take_six_seconds(site, hook):
    hook.delay_s = 6
    assert deliver(site, hook.url, ["one"]) + deliver(site, hook.url) == ""
    assert len(hook.take()) == 1


def test_news_with_no_answer_is_repeated_ever_more_rarely_and_never_dropped(site, hook):
    hook.delay_s, address = 0.1, f"{hook.url}?rto=0.05"
    warnings = [deliver(site, address, ["one"] * (day == 0), day) for day in range(12)]
    assert [day for day, warning in enumerate(warnings) if "timed out" in warning] == [0, 1, 2, 4, 8]
    assert [notice.text for notice in Ledger.read(site.root / "ledger.json").outbox] == ["one"]


@pytest.mark.parametrize(
    ("address", "status", "cause"),
    [
        ("json://me:{secret}@{closed}/{secret}", 200, "refused the connection"),
        ("mailto://me:{secret}@{closed}?from=me@example.org", 200, "refused the connection"),
        ("json://me:{secret}@{host}/{secret}", 401, "HTTP 401"),
        ("json://{host}/{secret}", 404, "HTTP 404"),
        ("json://{host}/{secret}", 503, "HTTP 503"),
        ("jsons://{host}/{secret}", 200, "TLS"),
        ("nonsense://{secret}@{host}", 200, "does not understand"),
        ("json://{host}/{secret}?pass=${{NOT_SET_ANYWHERE}}", 200, "NOT_SET_ANYWHERE is not set"),
    ],
)
def test_each_failure_names_its_cause_and_no_secret(site, hook, caplog, address, status, cause):
    caplog.set_level("DEBUG")
    hook.limit, hook.refusal = 0, status
    warning = deliver(site, address.format(secret=SECRET, host=hook.host, closed=f"127.0.0.1:{free_port()}"), ["one"])
    assert cause in warning and SECRET not in warning + caplog.text


@pytest.mark.parametrize("login", ["me:${PW}@HOST/${PW}?", "HOST/${PW}?user=me&pass=${PW}&"])
def test_a_password_arrives_unchanged_from_any_part_of_an_address(site, hook, monkeypatch, login):
    monkeypatch.setenv("PW", PASSWORD)
    assert deliver(site, f"json://{login.replace('HOST', hook.host)}+Key=${{PW}}&-key=${{PW}}&-to=a@b", ["one"]) == ""
    path, query = hook.secrets[0].split("?")
    assert base64.b64decode(hook.headers["Authorization"].split()[1]).decode() == f"me:{PASSWORD}"
    assert (unquote(path), hook.headers["Key"]) == (f"/{PASSWORD}", PASSWORD)
    assert unquote(query.replace("+", " ")) == f"key={PASSWORD}&to=a@b"


@pytest.mark.parametrize("rest", ["from=me@example.org&pass=${PW}", "pass=${PW}&from=${FROM}"])
def test_a_mail_password_in_the_query_arrives_unchanged(site, monkeypatch, rest):
    with inbox(Mail) as mail:
        for name, value in {"PW": PASSWORD, "FROM": "me@example.org", "SERVER": f"mailto://{mail.host}"}.items():
            monkeypatch.setenv(name, value)
        assert deliver(site, f"${{SERVER}}?user=me&{rest}", ["one"]) == ""
    assert mail.secrets == [PASSWORD]
