"""The settings under `checks`."""

from typing import Annotated

from pydantic import Field, field_validator

from sunledger.models.config.settings import Positive, Settings, suggest
from sunledger.models.data import flags


class Checks(Settings):
    """The adaptive method's thresholds. Odds are how much likelier the fault must make the data than no fault does."""

    disabled: tuple[str, ...] = ()
    min_clearness: Positive = 0.006
    min_bright_clearness: Positive = 0.25
    stuck_days: Annotated[int, Field(ge=2)] = 3
    stuck_odds: Positive = 1e5
    unit_odds: Positive = 1e7
    copy_odds: Positive = 1e11
    shift_odds: Positive = 1e8
    unrelated_odds: Positive = 1e7
    slip_odds: Positive = 10
    pile_odds: Positive = 1
    clear_sky_ratio: Positive = 1.2
    max_clearness: Positive = 0.86
    box_mild: Positive = 1.5
    box_extreme: Positive = 3.0
    disagree_score: Positive = 5
    companion_stuck_days: Annotated[int, Field(ge=2)] = 5
    temperature_sigmas: Positive = 7
    sunless_days: Annotated[int, Field(ge=2)] = 25
    break_size_network: Positive = 0.04
    break_size_alone: Positive = 0.09
    break_score: Positive = 4
    adjust_score: Positive = 4

    @field_validator("disabled")
    @classmethod
    def _known_checks(cls, given: tuple[str, ...]) -> tuple[str, ...]:
        for name in given:
            if name not in flags.OPTIONAL:
                raise ValueError(f'"{name}" is not a check that can be turned off. {suggest(name, flags.OPTIONAL)}')
        return given
