"""The Kuwait paper's module: an ideal Shockley diode at 25 °C, with photocurrent in proportion to irradiance."""

import numpy as np
from pvlib import pvsystem
from scipy import constants

from sunledger.models.arrays import Array
from sunledger.models.config.pv_system import Module

CURVE_POINTS = 60
CELL_KELVIN = 298.15


def _diode(module: Module, irradiance_wm2: float) -> tuple[float, float, float, float, float]:
    """pvlib's five parameters. The paper leaves the cell count and the ideality out of the thermal voltage."""
    thermal = module.ideality * module.cells_in_series * constants.k * CELL_KELVIN / constants.e
    return module.isc_a * irradiance_wm2 / 1000, module.isc_a / np.expm1(module.voc_v / thermal), 0.0, np.inf, thermal


def iv_curve(module: Module, irradiance_wm2: float, series: int = 1, parallel: int = 1) -> tuple[Array, Array, int]:
    """Volts and amperes from short circuit to open circuit, and which point gives the most power."""
    diode = _diode(module, irradiance_wm2)
    best = float(pvsystem.max_power_point(*diode)["v_mp"])
    volts = np.sort(np.append(float(pvsystem.v_from_i(0.0, *diode)) * np.linspace(0, 1, CURVE_POINTS) ** 0.5, best))
    amperes = np.maximum(pvsystem.i_from_v(volts, *diode), 0)
    return volts * series, amperes * parallel, int(np.searchsorted(volts, best))


def land_capacity_mw(module: Module, land_km2: float, ground_cover: float = 1.0) -> float:
    """The rated power of the modules that cover the land. The paper covers all of it."""
    return land_km2 * ground_cover * module.rated_w / module.area_m2
