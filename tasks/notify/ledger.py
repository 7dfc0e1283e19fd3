"""What has been noticed, and what is still to be sent. It lies beside the releases, and is part of none."""

import datetime
import json
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path

from sunledger.tasks.notify import news
from sunledger.tasks.store import disk

SENSOR_MEMORY_DAYS = 21  # a failing sensor near the threshold comes and goes; this is the span that it is judged on


@dataclass
class Notice:
    """One piece of news, kept until every address has taken it."""

    kind: str
    text: str
    noticed: str
    sent_to: list[str] = field(default_factory=list)
    repeat_on: dict[str, str] = field(default_factory=dict)  # for each address that was sent it and did not answer

    def is_due(self, address: str, today: datetime.date) -> bool:
        return address not in self.sent_to and self.repeat_on.get(address, "") <= str(today)

    def postpone(self, address: str, today: datetime.date) -> None:
        """It may have arrived or not. Repeat it in the next run, and then each time that its age has doubled."""
        age = (today - datetime.date.fromisoformat(self.noticed)).days
        self.repeat_on[address] = str(today + datetime.timedelta(max(1, age) if address in self.repeat_on else 0))


@dataclass
class Ledger:
    known: dict[str, list[str]] | None = None  # the wordings of each subject; None until a release has been seen
    sensors: dict[str, str] = field(default_factory=dict)  # the last day that each stood as wrong
    failure: str | None = None  # the subject of the last run's failure
    pulls: list[str] = field(default_factory=list)  # the subjects of the last pull's failures
    outbox: list[Notice] = field(default_factory=list)

    @classmethod
    def read(cls, path: Path) -> "Ledger":
        """Without a readable ledger, what is urgent is sent again."""
        try:
            stored = json.loads(path.read_bytes())
            return cls(**stored | {"outbox": [Notice(**notice) for notice in stored["outbox"]]})
        except (OSError, ValueError, KeyError, TypeError):
            return cls()

    def write(self, path: Path) -> None:
        disk.write_json(path, asdict(self), indent=None)

    def know(self, items: Sequence[news.Item]) -> None:
        self.known = {key: [item.wording for item in group] for key, group in news.by_subject(items).items()}

    def note_release(self, items: Sequence[news.Item], today: datetime.date) -> None:
        oldest = str(today - datetime.timedelta(SENSOR_MEMORY_DAYS))
        recent = {subject: day for subject, day in self.sensors.items() if day >= oldest}
        found = [item for item in news.new_items(items, self.known or {}) if item.subject not in recent]
        self.outbox += [Notice(item.kind, item.text, str(today)) for item in found]
        self.sensors = recent | {item.subject: str(today) for item in items if item.kind == news.SENSOR}
        self.failure = None
        self.know(items)

    def note_pull(self, items: Sequence[news.Item], today: datetime.date) -> None:
        self.outbox += [Notice(item.kind, item.text, str(today)) for item in items if item.subject not in self.pulls]
        self.pulls = [item.subject for item in items]

    def note_failure(self, item: news.Item, today: datetime.date) -> None:
        if item.subject != self.failure:
            self.outbox.append(Notice(item.kind, item.text, str(today)))
        self.failure = item.subject
