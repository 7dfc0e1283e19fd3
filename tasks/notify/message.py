"""Putting news into words."""

import datetime
from collections.abc import Sequence

from sunledger.tasks.notify import news
from sunledger.tasks.notify.ledger import Notice
from sunledger.tasks.store.workspace import Workspace

SHOWN = 30  # of each kind; a first run on an old archive can find thousands
_PLURALS = {news.SENSOR: "sensors gone wrong"}


def compose(notices: Sequence[Notice], workspace: Workspace, today: datetime.date) -> tuple[str, str]:
    """A title and a body, in plain text."""
    headings, lines = [], []
    for kind in news.KINDS:
        if own := [notice for notice in notices if notice.kind == kind]:
            headings.append(f"{len(own):,} {kind if len(own) == 1 else _PLURALS.get(kind, f'{kind}s')}")
            lines += [f"{headings[-1]}:", *(_line(notice, today) for notice in own[-SHOWN:])]
            lines += [f"- and {len(own) - SHOWN:,} more", ""] if len(own) > SHOWN else [""]
    lines.append(f'In {workspace.root}, `sunledger report` and `sunledger sql "FROM problems"` show more.')
    return f"Sunledger: {', '.join(headings)}", "\n".join(lines)


def _line(notice: Notice, today: datetime.date) -> str:
    return f"- {notice.text}" + ("" if notice.noticed == str(today) else f" (noticed on {notice.noticed})")
