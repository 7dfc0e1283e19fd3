"""What the weather, neighbours and satellite say of a station's days. Checks, fills and summaries share it."""

from sunledger.models.evidence.expectation import (
    KT_RANGE,
    MIN_H0_MJ,
    MIN_SEASON_DAYS,
    MIN_TRAINING_DAYS,
    Evidence,
    Model,
)

__all__ = ["KT_RANGE", "MIN_H0_MJ", "MIN_SEASON_DAYS", "MIN_TRAINING_DAYS", "Evidence", "Model"]
