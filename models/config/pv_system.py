"""The settings of a PV system. The defaults are the Kuwait paper's module and the Bahrain paper's panel."""

import math
from typing import Annotated, Any, Literal, Self, get_args

from pydantic import Field, field_validator, model_validator

from sunledger.models.config.settings import Positive, Settings

SkyModel = Literal["isotropic", "klucher", "haydavies", "reindl", "muneer", "perez_1987", "perez"]
SKY_MODELS = get_args(SkyModel)
Share = Annotated[float, Field(gt=0, le=1)]
Count = Annotated[int, Field(ge=1, le=1_000_000)]
MIN_CELL_V, MAX_CELL_V = 0.1, 3.5  # open-circuit voltage: wider than any cell, stacked ones included


class Module(Settings):
    isc_a: Annotated[float, Field(gt=0, le=100)] = 6.5
    voc_v: Positive = 63.2
    cells_in_series: Count = 72
    ideality: Annotated[float, Field(ge=0.5, le=5)] = 2.0
    rated_w: Positive = 300.0
    area_m2: Positive = 2.427

    @model_validator(mode="after")
    def _possible(self) -> Self:
        if not MIN_CELL_V <= self.voc_v / self.cells_in_series <= MAX_CELL_V:
            raise ValueError("voc_v over cells_in_series must be 0.1 to 3.5 V. Correct one of them.")
        if self.rated_w > min(500 * self.area_m2, self.isc_a * self.voc_v):
            raise ValueError("rated_w is more than area_m2, or isc_a times voc_v, allows. Correct one of them.")
        return self


class Losses(Settings):
    """The share that each of the Bahrain paper's six losses leaves."""

    dust: Share = 0.90
    mismatch: Share = 0.98
    cables: Share = 0.98
    transfer: Share = 0.92
    inverter: Share = 0.96
    ageing: Share = 0.90

    @property
    def product(self) -> float:
        return float(math.prod(self.model_dump().values()))


class PvSystem(Settings):
    name: Annotated[str, Field(min_length=1)]
    tilt: Annotated[float, Field(ge=0, le=90)]
    azimuth: Annotated[float, Field(ge=0, le=360)]
    albedo: Annotated[float, Field(ge=0, le=1)] = 0.2
    sky_model: SkyModel = "perez"
    efficiency_percent: Annotated[float, Field(ge=1, le=50)] = 17.5
    panel_area_m2: Positive = 1.70
    heat_loss_percent_per_k: Annotated[float, Field(ge=0, le=0.8)] = 0.45
    noct_c: Annotated[float, Field(ge=20, le=70)] = 45.0
    losses: Losses = Field(default_factory=Losses)
    pvwatts_loss_percent: Annotated[float, Field(ge=0, lt=100)] = 14.08
    dc_ac_ratio: Annotated[float, Field(ge=0.5, le=3)] = 1.2
    air_temperature_c: tuple[Annotated[float, Field(ge=-70, le=50)], ...] = ()
    module: Module = Field(default_factory=Module)
    series: Count = 1
    parallel: Count = 1
    daily_load_kwh: Positive | None = None
    land_km2: Positive | None = None
    ground_cover: Share = 1.0
    peak_load_mw: Positive | None = None

    @field_validator("air_temperature_c", mode="before")
    @classmethod
    def _twelve_months(cls, given: Any) -> Any:
        values = list(given) if isinstance(given, list | tuple) else [given]
        if len(values) not in (0, 1, 12):
            raise ValueError("give one temperature, or twelve monthly ones.")
        return values * 12 if len(values) == 1 else values
