"""Which station a table's rows belong to, and where the file says that it lies."""

import re
from collections.abc import Iterator

import numpy as np

from sunledger.models.arrays import Array
from sunledger.models.config.profile import Profile
from sunledger.models.data.parsed import Site
from sunledger.tasks.read.content import Content
from sunledger.tasks.read.profiles.blocks import Block, Chosen
from sunledger.tasks.read.reference.common import figure
from sunledger.tasks.read.route import Directory

_NO_COORDINATE = -99  # the crop models' missing code, and so no longitude when it is exactly this
_ELEVATIONS_M = (-98, 9000)


class Places:
    def __init__(self, preamble: str, profile: Profile, content: Content) -> None:
        self.directory = Directory(content.stations)
        self.has_home = bool(content.source.station or self.directory.of_folder(content.path))
        self.stated: dict[str, str] = {}  # what the lines above the table say of its one station
        self.listed: dict[str, dict[str, str]] = {}  # and of each station, where they list several
        for pattern in profile.site:
            matches = re.finditer(pattern, preamble, re.IGNORECASE | re.MULTILINE)
            found = [{key: text.strip() for key, text in match.groupdict().items() if text} for match in matches]
            self.listed |= {facts["station"]: facts for facts in found if "station" in facts}
            self.stated = (found[0] if found else {}) | self.stated

    def split(
        self, block: Block, chosen: dict[str, Chosen], owner: str
    ) -> Iterator[tuple[str | None, Site | None, Array]]:
        """Each station's label and site, with its positions among the block's rows."""
        key = next((key for key in ("station", "station_name") if key in chosen), None)
        index = block.cells(chosen[key].index).dictionary_encode().indices.to_numpy() if key else 0 * block.rows
        order = np.argsort(index, kind="stable")
        for at in np.split(order, np.cumsum(np.bincount(index))[:-1]):
            last = block.grid.row(block.rows[at[-1]]) + [""] * len(block.names)
            own = {name: last[column.index] for name, column in chosen.items() if last[column.index]}
            own |= {"station_name": owner} if owner else {}
            shared = self.stated if len(self.listed) < 2 or not key else {}
            facts = shared | self.listed.get(own.get("station", ""), {}) | own
            yield self._label(facts, in_table=bool(key or owner)), _site(facts), at

    def _label(self, facts: dict[str, str], in_table: bool) -> str | None:
        """The id or name that is configured. One that only a title gives does not contest the file's folder."""
        labels = [facts[key] for key in ("station", "station_name") if key in facts]
        known = next((label for label in labels if self.directory.find(label)), None)
        return known or (labels[0] if labels and (in_table or not self.has_home) else None)


def _site(facts: dict[str, str]) -> Site | None:
    north, east, height = (figure(facts.get(key)) for key in ("latitude", "longitude", "elevation"))
    east = -abs(figure(facts["west"])) if "west" in facts else east
    if not (abs(north) <= 90 and abs(east) <= 180) or east == _NO_COORDINATE:
        return None
    name = facts.get("station_name") or facts.get("station")
    name = name.title() if name and name.isupper() else name
    return Site(north, east, height if _ELEVATIONS_M[0] <= height <= _ELEVATIONS_M[1] else None, name)
