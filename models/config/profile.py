"""A profile: the declarative description of one provider's format."""

from sunledger.models.config.settings import Settings


class Profile(Settings):
    name: str
