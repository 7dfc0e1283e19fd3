"""What is known of a sensor's level. An error is the logarithm of its readings over the truth."""

from dataclasses import dataclass

from sunledger.models.arrays import Array


@dataclass(frozen=True)
class OwnEvidence:
    """What a station's own weather and clearest days say of its error, with no other station."""

    error: Array  # for each month, about the level that the clear sky suggests; NaN where they say nothing
    variance: Array
    clear_season: Array  # the logarithm of the clearest days' clearness, for each calendar month
    may_read_low: float  # how far below the usual clear sky this climate may truly lie, as a logarithm
    expected: Array  # each day's clearness by the weather alone


@dataclass(frozen=True)
class Levels:
    """The estimated error of each month, with its 90% interval and the evidence before smoothing."""

    error: Array
    low: Array
    high: Array
    observed: Array


@dataclass(frozen=True)
class Settled:
    """What the closed years found, for the open period to start from."""

    error: Array  # for each month of the record; NaN in the open period
    spread: float
    in_doubt: bool  # whether they ended in a suspect period


@dataclass(frozen=True)
class Break:
    """A faulty period. The readings were `factor` times the truth, on average."""

    start: int  # positions in the record; `stop` is the first day after
    stop: int
    kind: str
    factor: float
    evidence: str
    adjusted: bool = False
    factor_low: float | None = None
    factor_high: float | None = None
    remedy: str | None = None
