"""Noting a run's news, then sending all that waits. Nothing here can fail a run: trouble comes back as warnings."""

import datetime
from collections.abc import Callable, Iterable, Sequence
from contextlib import ExitStack, suppress

from filelock import FileLock

from sunledger.models.errors import SunledgerError
from sunledger.tasks.configuration.loading import without_addresses
from sunledger.tasks.notify import news
from sunledger.tasks.notify.addresses import Address, addresses
from sunledger.tasks.notify.ledger import Ledger
from sunledger.tasks.notify.message import Line, compose, listed
from sunledger.tasks.notify.service import Service, TooLongError, UnansweredError
from sunledger.tasks.store.workspace import Workspace

LEDGER = "notified.json"
LOCK_WAIT_S = 120
SHORTEST = 160  # characters, as in an SMS; a message this short is not refused for its length


def send_release_news(workspace: Workspace, name: str, published: bool) -> list[str]:
    """Send what this release shows and the last run did not."""

    def note(ledger: Ledger, today: datetime.date) -> None:
        if ledger.known is None:  # `notify` has just been set: old rows are not news, but what is urgent is
            earlier = [r for r in workspace.releases() if r.id < name or (r.id == name and not published)]
            with suppress(SunledgerError, OSError, ValueError):
                ledger.know(
                    [item for r in earlier[-1:] for item in news.of_release(r, today) if item.kind == news.OTHER]
                )
        ledger.note_release(news.of_release(workspace.release(name), today), today)

    return _note_and_send(workspace, note)


def send_failure_news(workspace: Workspace, error: BaseException) -> list[str]:
    cause = str(error) if isinstance(error, SunledgerError) else f"{type(error).__name__}: {error}"
    text = without_addresses(cause)
    return _note_and_send(workspace, lambda ledger, today: ledger.note_failure(news.failure(text, today), today))


def send_pull_news(workspace: Workspace, failures: Iterable[str]) -> list[str]:
    items = [news.failed_pull(without_addresses(failure)) for failure in failures]
    return _note_and_send(workspace, lambda ledger, today: ledger.note_pull(items, today))


def _note_and_send(workspace: Workspace, note: Callable[[Ledger, datetime.date], None]) -> list[str]:
    if not (targets := addresses(workspace)):
        return []
    path, today, warnings = workspace.processed / LEDGER, datetime.date.today(), []
    with ExitStack() as stack:
        with suppress(OSError):  # a full or read-only disk is the very thing to report
            path.parent.mkdir(parents=True, exist_ok=True)
            stack.enter_context(FileLock(path.with_name(".notify.lock"), timeout=LOCK_WAIT_S))
        ledger, first = Ledger.read(path), not path.exists()
        try:
            note(ledger, today)
        except (SunledgerError, OSError, ValueError) as error:
            warnings.append(f"notify: the news could not be read ({error}). The next run looks again.")
        with suppress(OSError):
            ledger.write(path)  # before sending, in case the run is killed meanwhile
        warnings += _deliver(ledger, targets, workspace, today, check=first)
        try:
            ledger.write(path)
        except OSError as error:
            warnings.append(f"notify: {path} cannot be written ({error.strerror}), so news may be sent again.")
    return warnings


def _deliver(
    ledger: Ledger, targets: Sequence[Address], workspace: Workspace, today: datetime.date, check: bool
) -> list[str]:
    """Send each address the notices that it has not had."""
    warnings = []
    for address in targets:
        try:
            if notices := [notice for notice in ledger.outbox if notice.is_due(address.fingerprint, today)]:
                _send(listed(notices, today), address, workspace, today)
            elif check:  # so that a mistake shows before the day that there is news
                Service(address.url())
            else:
                address.url()
        except Exception as error:  # another library's message may hold the address
            cause = error if isinstance(error, SunledgerError) else f"sending failed ({type(error).__name__})."
            warnings.append(f"notify, address {address.number}: {cause} Any news is kept for a later run.")
    ledger.outbox = [notice for notice in ledger.outbox if any(a.fingerprint not in notice.sent_to for a in targets)]
    return warnings


def _send(lines: Sequence[Line], address: Address, workspace: Workspace, today: datetime.date) -> None:
    """In as many messages as it takes. One that is refused is halved, and a line is cut only if it is refused alone."""
    service = Service(address.url())
    room = longest_line = service.limit
    while lines:
        message = compose(lines, workspace, min(room, longest_line)).cut(longest_line)
        try:
            service.send(message.title, message.body)
        except TooLongError:
            if len(message.lines) > 1:
                room = message.length // 2
            elif message.length > SHORTEST:
                longest_line = max(SHORTEST, message.length * 3 // 4)
            else:
                raise
            continue
        except UnansweredError:
            for notice in message.notices:
                notice.postpone(address.fingerprint, today)
            raise
        for notice in message.notices:
            notice.sent_to.append(address.fingerprint)
        lines, longest_line = lines[len(message.lines) :], service.limit
