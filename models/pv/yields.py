"""Energy from radiation on the plane: the Bahrain paper's real efficiency, and PVWatts from pvlib."""

import numpy as np
from pvlib import iam, inverter, pvsystem, temperature

from sunledger.models.arrays import Array, Numbers
from sunledger.models.config.pv_system import PvSystem
from sunledger.models.pv import planes
from sunledger.models.pv.hours import Hours

BAHRAIN_RISE_K = 28.0


def bahrain_module_c(monthly_air_c: Numbers) -> Numbers:
    """Equation 3."""
    return monthly_air_c + BAHRAIN_RISE_K


def efficiency_drop(system: PvSystem, module_c: Numbers) -> Numbers:
    """Percentage points lost to heat."""
    return system.heat_loss_percent_per_k / 100 * (module_c - 25) * system.efficiency_percent


def real_efficiency(system: PvSystem, module_c: Numbers) -> Numbers:
    """Equation 4, in per cent: the rated efficiency less the drop, times the six losses."""
    return (system.efficiency_percent - efficiency_drop(system, module_c)) * system.losses.product


def module_kwh(system: PvSystem, poa_kwh: Numbers, module_c: Numbers) -> Numbers:
    """Equations 6 and 7, with the real efficiency."""
    return poa_kwh * system.panel_area_m2 * real_efficiency(system, module_c) / 100


def power(sky: Hours, system: PvSystem, monthly_air_c: Array) -> dict[str, tuple[Array, Array]]:
    """Each yield model's W for each kW of rated power, and its module temperature, at every sample."""
    beam, rest, facing = planes.components(sky, system.tilt, system.azimuth, system.albedo, system.sky_model)
    poa = beam + rest
    heat = {
        "bahrain": bahrain_module_c(monthly_air_c)[sky.months[sky.day] - 1],
        "bahrain_noct": temperature.ross(poa, sky.temperature_c, noct=system.noct_c),
    }
    found = {name: (poa * real_efficiency(system, c) / system.efficiency_percent, c) for name, c in heat.items()}

    rack = temperature.TEMPERATURE_MODEL_PARAMETERS["sapm"]["open_rack_glass_polymer"]
    cell_c = temperature.sapm_cell(poa, sky.temperature_c, sky.wind_ms, **rack)
    through_glass = beam * iam.physical(np.degrees(np.arccos(np.minimum(facing, 1))), n_ar=1.3) + rest
    direct = pvsystem.pvwatts_dc(through_glass, cell_c, 1000, -system.heat_loss_percent_per_k / 100)
    direct *= 1 - system.pvwatts_loss_percent / 100
    nominal = system.losses.inverter
    return found | {"pvwatts": (inverter.pvwatts(direct, 1000 / system.dc_ac_ratio / nominal, nominal), cell_c)}
