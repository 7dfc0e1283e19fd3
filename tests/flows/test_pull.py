"""The command, and the pull that a schedule makes before ingestion."""

from urllib.parse import quote

import file_servers
import pytest
from file_servers import PASSWORD
from inboxes import inbox, morning
from processes import eventually, free_port, running

from sunledger.tasks import notify

DAY = "date,ghi_mj\n2020-01-01,20.5\n"


def test_a_lasting_failure_is_sent_once(site):
    down, sent = ['pull "x": 127.0.0.1:21 cannot be reached.'], []
    with inbox() as hook:
        site.configure(notify=hook.url)
        for failures in (down, down, [], down):
            notify.send_pull_news(site.place, failures)
            if not sent:
                morning(site.put("a/x.csv", DAY))  # a good run between two pulls makes it no news again
            sent.append(sum("1 failed pull" in message for message in hook.take()))
    assert sent == [1, 0, 0, 1]


@pytest.mark.slow
def test_a_failed_entry_stops_neither_the_others_nor_ingestion_and_no_password_is_kept(site, tmp_path):
    (tmp_path / "there/a").mkdir(parents=True)
    (tmp_path / "there/a/x.csv").write_text(DAY)
    with file_servers.sftp(tmp_path / "there") as server, inbox() as hook:
        entries = [
            {"name": "bad", "kind": "folder", "url": server.url.replace("${FILES_PASSWORD}", "typed-secret")},
            {"name": "good", "kind": "folder", "url": server.url},
        ]
        site.configure(pull=entries, notify=hook.url)
        log = site.root / "serve.log"
        with running(site.command("serve", "--port", free_port()), log, site.root, FILES_PASSWORD=PASSWORD):
            eventually(site.place.link.exists)
        assert site.one("SELECT source_file, ghi_mj FROM daily") == ("good/a/x.csv", 20.5)

        done = site.cli("pull", FILES_PASSWORD=PASSWORD)
        assert done.returncode == 1 and "refused the login" in done.stderr and "unchanged: 1" in done.stderr
        assert sum("refused the login" in message for message in hook.messages) == 1
        files = [path for path in site.root.rglob("*") if path.is_file() and path != site.place.config_file]
        kept = b"".join([*(path.read_bytes() for path in files), f"{done}{hook.messages}".encode()])
        assert not [word for word in ("typed-secret", PASSWORD, quote(PASSWORD, safe="")) if word.encode() in kept]

        site.configure(pull=entries[1:])
        assert site.cli("pull", FILES_PASSWORD="").returncode == 2
        assert site.cli("pull", FILES_PASSWORD=PASSWORD).stdout == "good: files new or changed: 0; unchanged: 1.\n"
