"""What the weather, neighbours and satellite say of a station's days. Checks, fills and summaries share it."""

from sunledger.models.evidence.available import MIN_SEASON_DAYS, MIN_TRAINING_DAYS, Evidence, Model
from sunledger.models.evidence.features import MIN_H0_MJ
from sunledger.models.evidence.neighbour import Neighbour
from sunledger.models.evidence.regressions import KT_RANGE, LocalFits, Prediction, Regression, Trainer

__all__ = [
    "KT_RANGE",
    "MIN_H0_MJ",
    "MIN_SEASON_DAYS",
    "MIN_TRAINING_DAYS",
    "Evidence",
    "LocalFits",
    "Model",
    "Neighbour",
    "Prediction",
    "Regression",
    "Trainer",
]
