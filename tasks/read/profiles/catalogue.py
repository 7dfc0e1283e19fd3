"""The profiles that there are, in the order in which they are tried."""

from collections.abc import Sequence
from functools import cache
from importlib import resources

import yaml

from sunledger.models.config.profile import Profile

_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)  # everything stays text until the model types it


@cache
def shipped() -> tuple[Profile, ...]:
    folder = resources.files("sunledger.tasks.read.profiles") / "shipped"
    files = sorted((file for file in folder.iterdir() if file.name.endswith(".yaml")), key=lambda file: file.name)
    texts = (file.read_text("utf-8") for file in files)
    return tuple(Profile.model_validate(given) for text in texts for given in yaml.load_all(text, _LOADER))


def in_order(own: Sequence[Profile]) -> list[Profile]:
    """A workspace's own come first and replace their namesakes. Then the most exacting comes first."""

    def laxity(profile: Profile) -> tuple[bool, int]:
        return profile.headings_only, -len(profile.headings) - len(profile.says)

    replaced = {profile.name for profile in own}
    return sorted(own, key=laxity) + sorted((p for p in shipped() if p.name not in replaced), key=laxity)
