"""Putting news into words."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass, replace

from sunledger.tasks.notify import news
from sunledger.tasks.notify.ledger import Notice
from sunledger.tasks.store.workspace import Workspace

SHOWN = 30  # of each kind; a first run on an old archive can find thousands
_JOINT = 4  # characters that a service with no titles puts between the title and the body
_GAP = " [...] "
_PLURALS = {news.SENSOR: "sensors gone wrong"}


@dataclass(frozen=True)
class Line:
    text: str
    notices: Sequence[Notice]  # those that it tells or counts, all of one kind


@dataclass(frozen=True)
class Message:
    title: str
    body: str
    lines: Sequence[Line]

    @property
    def length(self) -> int:
        return len(self.title) + _JOINT + len(self.body)

    @property
    def notices(self) -> list[Notice]:
        return [notice for line in self.lines for notice in line.notices]

    def cut(self, limit: int) -> "Message":
        """Without its middle, if it is too long: news begins with the place and ends with the remedy."""
        if self.length <= limit:
            return self
        half = max(1, (limit - len(self.title) - _JOINT - len(_GAP)) // 2)
        return replace(self, body=self.body[:half] + _GAP + self.body[-half:])


def listed(notices: Sequence[Notice], today: datetime.date) -> list[Line]:
    """The most urgent kind first."""
    lines = []
    for kind in news.KINDS:
        own = [notice for notice in notices if notice.kind == kind]
        lines += [Line(_line(notice, today), [notice]) for notice in own[-SHOWN:]]
        if rest := own[:-SHOWN]:
            lines.append(Line(f"- and {len(rest):,} more", rest))
    return lines


def compose(lines: Sequence[Line], workspace: Workspace, room: int) -> Message:
    """Plain text, of as many of the first lines as fit in `room` characters, and at least one."""
    footer = f'In {workspace.root}, `sunledger report` and `sunledger sql "FROM problems"` show more.'
    for count in range(len(lines), 0, -1):
        if (message := _message(lines[:count], footer)).length <= room:
            return message
    return replace(message, body=lines[0].text)


def _message(lines: Sequence[Line], footer: str) -> Message:
    headings, body = [], []
    for kind in news.KINDS:
        if own := [line for line in lines if line.notices[0].kind == kind]:
            count = sum(len(line.notices) for line in own)
            headings.append(f"{count:,} {kind if count == 1 else _PLURALS.get(kind, f'{kind}s')}")
            body += [f"{headings[-1]}:", *(line.text for line in own), ""]
    return Message(f"Sunledger: {', '.join(headings)}", "\n".join([*body, footer]), lines)


def _line(notice: Notice, today: datetime.date) -> str:
    return f"- {notice.text}" + ("" if notice.noticed == str(today) else f" (noticed on {notice.noticed})")
