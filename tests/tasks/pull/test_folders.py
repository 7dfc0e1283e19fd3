"""`kind: folder`, from a mounted folder and from real servers on loopback."""

import os
import socket
import time
from types import SimpleNamespace

import file_servers
import paramiko
import pytest
from file_servers import PASSWORD

from sunledger.models.errors import ConfigError, SunledgerError
from sunledger.tasks.configuration.loading import load_config
from sunledger.tasks.pull import folders
from sunledger.tasks.pull.entries import pull_entry, pulling
from sunledger.tasks.pull.landing import write_if_changed
from sunledger.tasks.pull.secrets import expand, scrub

DAY = "date,ghi_mj\n2020-01-01,20.5\n"
SERVERS = [pytest.param(kind, marks=pytest.mark.slow) for kind in ("ftp", "sftp")]


@pytest.fixture
def there(tmp_path):
    (tmp_path / "there/a").mkdir(parents=True)
    (tmp_path / "there/a/log.csv").write_text(DAY)
    return tmp_path / "there"


@pytest.fixture
def server(request, there, monkeypatch):
    monkeypatch.setenv("FILES_PASSWORD", PASSWORD)
    if request.param == "mount":
        yield SimpleNamespace(url=str(there), fetched=[])
        return
    with getattr(file_servers, request.param)(there) as started:
        yield started


def pull(site, url, settings=None, **keys):
    site.configure(pull=[{"name": "drop", "kind": "folder", "url": str(url), **keys}], **settings or {})
    with pulling(site.place):
        return pull_entry(site.place, load_config(site.place).pull[0])


def raw(site):
    return {p.relative_to(site.place.raw).as_posix(): p.read_text() for p in site.place.raw.rglob("*") if p.is_file()}


@pytest.mark.parametrize("server", ["mount", *SERVERS, pytest.param("old_ftp", marks=pytest.mark.slow)], indirect=True)
def test_only_what_changed_is_fetched_and_nothing_is_lost(site, there, server):
    odd = "a/é [1] #2 %41?.csv"
    for name in (odd, "a/next.csv.part", ".hidden"):
        (there / name).write_text(DAY)
    first = pull(site, server.url)
    assert (first.written, first.failure) == (2, None)
    assert raw(site) == {"drop/a/log.csv": DAY, f"drop/{odd}": DAY}

    server.fetched.clear()
    assert (pull(site, server.url).unchanged, server.fetched) == (2, [])

    revised = DAY.replace("20.5", "21.5")
    (there / "a/log.csv").write_text(revised)
    os.utime(there / "a/log.csv", (1e9, 1e9))  # the same size, and older
    (there / odd).unlink()
    third = pull(site, server.url)
    assert third.written == 1 and f"kept here: drop/{odd}" in third.warnings[0]

    (there / "a/log.csv").write_text("")
    assert "is now empty" in pull(site, server.url).warnings[0]
    (there / "a/log.csv").unlink()
    assert "has been emptied" in pull(site, server.url).failure
    assert "is missing" in pull(site, f"{server.url}/nowhere").failure
    assert raw(site) == {"drop/a/log.csv": revised, f"drop/{odd}": DAY}


@pytest.mark.parametrize("server", SERVERS, indirect=True)
@pytest.mark.parametrize(("fault", "words"), [("cut", ("broke off", "only 5 of")), ("hang", ("did not answer",))])
def test_a_broken_transfer_keeps_the_good_file(site, there, server, fault, words):
    pull(site, server.url)
    (there / "a/log.csv").write_text(longer := DAY + "2020-01-02,19\n")
    server.fault = fault
    failure = pull(site, server.url, timeout_s=1).failure
    assert any(word in failure for word in words), failure
    assert raw(site) == {"drop/a/log.csv": DAY}
    server.fault = None
    assert pull(site, server.url).written == 1 and raw(site) == {"drop/a/log.csv": longer}


@pytest.mark.parametrize("server", SERVERS, indirect=True)
def test_each_failure_names_its_cause(site, server, monkeypatch):
    monkeypatch.setenv("FILES_PASSWORD", "not-this-one")
    assert "refused the login" in pull(site, server.url).failure
    with socket.socket() as own:
        own.bind(("127.0.0.1", 0))
        url = server.url.replace(str(server.port), str(own.getsockname()[1]))
        assert "cannot be reached" in pull(site, url).failure
        own.listen()
        assert "did not answer for 0.5 seconds" in pull(site, url, timeout_s=0.5).failure
    monkeypatch.delenv("FILES_PASSWORD")
    unset = pull(site, server.url)
    assert unset.misconfigured and "FILES_PASSWORD is not set" in unset.failure


@pytest.mark.slow
@pytest.mark.parametrize("server", ["sftp"], indirect=True)
def test_a_changed_host_key_gets_no_password(site, server):
    assert server.key.fingerprint in pull(site, server.url).warnings[0]
    assert not pull(site, server.url).warnings
    server.key, server.logins = paramiko.ECDSAKey.generate(), 0
    assert "no password was sent" in pull(site, server.url).failure and server.logins == 0
    server.user_key.write_private_key_file(site.root / "key")
    url = server.url.replace(":${FILES_PASSWORD}", "")
    assert pull(site, url, host_key=server.key.fingerprint, key_file="key").unchanged == 1


def test_a_rolling_file_reaches_its_station_and_pull_redoes_nothing(site, there):
    keys = {"settings": {"sources": [{"files": "a/log.csv", "rolling": True}]}, "into": "a", "files": "*.csv"}
    (there / "a/photo.jpg").write_text("no")
    for day in (1, 2):
        (there / "a/log.csv").write_text(f"date,ghi_mj\n2020-01-0{day},{20 + day}\n")
        pull(site, there / "a", **keys)
        site.run()
    assert list(raw(site)) == ["a/log.csv"]
    assert site.column("SELECT ghi_observed_mj FROM daily ORDER BY date") == [21, 22]
    site.configure(**keys["settings"])
    assert not site.run().published


def test_a_file_from_elsewhere_is_not_replaced(site, there):
    site.put("a/log.csv", "mine")
    (there / "a/other.csv").write_text(DAY)
    assert "did not come from this entry" in pull(site, there, into=".").failure
    assert raw(site) == {"a/log.csv": "mine", "a/other.csv": DAY}


def test_a_file_that_is_still_arriving_waits(site, there, monkeypatch):
    grow = SimpleNamespace(sleep=lambda _: (there / "a/log.csv").write_text(DAY * 2), time=time.time)
    monkeypatch.setattr(folders, "time", grow)
    assert "still being written" in pull(site, there).warnings[0] and not raw(site)


def test_links_lead_in_no_circle(site, there):
    (there / "a/back").symlink_to(there)
    (there / "a/latest.csv").symlink_to(there / "a/log.csv")
    (there / "a/broken.csv").symlink_to(there / "nothing")
    back, broken = sorted(pull(site, there).warnings)
    assert "back is no ordinary file" in back and "broken.csv is no ordinary file" in broken
    assert raw(site) == {"drop/a/log.csv": DAY, "drop/a/latest.csv": DAY}
    assert pull(site, site.root).misconfigured


@pytest.mark.parametrize("path", ["../x", "a/../../x", "/x", "a\\..\\x"])
def test_no_name_leads_out_of_raw(site, path):
    with pytest.raises(SunledgerError, match="cannot name a file"):
        write_if_changed(site.place, path, [b"x"])


@pytest.mark.parametrize("keys", [{"name": "../x"}, {"name": ".x"}, {"into": "../x"}, {"into": "/x"}])
def test_no_setting_leads_out_of_raw(site, there, keys):
    with pytest.raises(ConfigError, match="folder"):
        pull(site, there, **keys)


def test_passwords_are_escaped_and_hidden(site, monkeypatch):
    monkeypatch.setenv("PW", "a@b:/%#? c")
    url, escaped = "x://u:${PW}@h/d?password=${PW}", "a%40b%3A%2F%25%23%3F%20c"
    assert expand(url) == f"x://u:{escaped}@h/d?password={escaped}"
    assert scrub(f"a@b:/%#? c, {expand(url)}", url) == "***, x://u:***@h/d?password=***"
    typed = pull(site, "ftp://reader:half/other@127.0.0.1/")
    assert typed.misconfigured and "half" not in typed.failure and "other" not in typed.failure
