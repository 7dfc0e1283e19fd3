"""Hottel's clear day, as the Jeddah paper applies it, and its comparison with a site's data."""

from functools import cache

import numpy as np

from sunledger.models.arrays import YEAR_DAYS, Array, Numbers
from sunledger.models.config.horizon import Horizon
from sunledger.models.sun import geometry
from sunledger.models.sun.horizon import beam_share, sky_view

HOTTEL_LIMIT_M = 2500
CLIMATE_FACTORS = {  # on a0, a1 and k of the 23 km model
    "tropical": (0.95, 0.98, 1.02),
    "midlatitude_summer": (0.97, 0.99, 1.02),
    "subarctic_summer": (0.99, 0.99, 1.01),
    "midlatitude_winter": (1.03, 1.01, 1.00),
}
HIGH_SITE_AEROSOL = 0.05  # optical depth at 700 nm, with 1 cm of water: clean mountain air
TROPIC_LATITUDE, SUBARCTIC_LATITUDE = 23.45, 60  # where Hottel's climate types are taken to change


def hottel_beam(cos_zenith: Numbers, elevation_m: float, hazy: bool = False, factors: Numbers = (1, 1, 1)) -> Numbers:
    """Beam transmittance a0 + a1 exp(−k / cos z), for 23 km visibility or 5 km haze.

    The paper prints 0.01858 in the haze a1, which gives a transmittance above 1; it is 0.0010.
    """
    if elevation_m > HOTTEL_LIMIT_M:
        raise ValueError(f"elevation_m: Hottel's model holds only up to {HOTTEL_LIMIT_M} m.")
    km = elevation_m / 1000
    if hazy:
        a0, a1, k = 0.2538 - 0.0063 * (6 - km) ** 2, 0.7678 + 0.0010 * (6.5 - km) ** 2, 0.249 + 0.081 * (2.5 - km) ** 2
    else:
        a0, a1 = 0.4237 - 0.00821 * (6 - km) ** 2, 0.5055 + 0.00595 * (6.5 - km) ** 2
        k = 0.2711 + 0.01858 * (2.5 - km) ** 2
    beam = max(a0, 0) * factors[0] + a1 * factors[1] * np.exp(-k * factors[2] / np.maximum(cos_zenith, 1e-6))
    return np.where(np.greater(cos_zenith, 0), beam, 0)


def clear_diffuse(beam_transmittance: Numbers) -> Numbers:
    """Liu and Jordan's diffuse transmittance of a clear sky."""
    return 0.2710 - 0.2939 * beam_transmittance


def climate_factors(latitude: float, day: Array) -> Array:
    """The factors for each day, shaped (3, days), by latitude and by the half of the year."""
    summer = geometry.declination(day) * latitude > 0
    warm = "subarctic_summer" if abs(latitude) >= SUBARCTIC_LATITUDE else "midlatitude_summer"
    names = ("tropical", "tropical") if abs(latitude) <= TROPIC_LATITUDE else ("midlatitude_winter", warm)
    return np.asarray(np.array([CLIMATE_FACTORS[name] for name in names])[summer.astype(int)].T)


def clear_year(latitude: float, elevation_m: float, horizon: Horizon = ()) -> dict[str, dict[str, Array]]:
    """Each model's `ghi_mj`, `dni_mj` and `dhi_mj` for days 1 to 365. Above Hottel's limit, simplified Solis."""
    nodes, weights = _whole_day() if horizon else _half_day()
    day = YEAR_DAYS[:, None]
    sunset = geometry.sunset_angle(latitude, day)
    height = np.maximum(geometry.cos_zenith(latitude, day, sunset * nodes), 0)
    normal = geometry.extraterrestrial_normal(day)
    seen, view = (beam_share(horizon, latitude, day, sunset * nodes), sky_view(horizon)) if horizon else (1, 1)

    def totals(dni: Array, dhi: Array) -> dict[str, Array]:
        dni, dhi = dni * seen, dhi * view
        watts = {"ghi_mj": dni * height + dhi, "dni_mj": dni, "dhi_mj": dhi}
        return {name: (values * sunset) @ weights * 2 / 15 * 0.0036 for name, values in watts.items()}

    if elevation_m > HOTTEL_LIMIT_M:
        from pvlib import atmosphere, clearsky  # slow to import, and seldom needed

        altitude = np.degrees(np.arcsin(height))
        sky = clearsky.simplified_solis(altitude, HIGH_SITE_AEROSOL, 1.0, atmosphere.alt2pres(elevation_m), normal)
        return {"simplified_solis": totals(sky["dni"], sky["dhi"])}
    beams = {
        "hottel": hottel_beam(height, elevation_m),
        "hottel_haze": hottel_beam(height, elevation_m, hazy=True),
        "hottel_climate": hottel_beam(height, elevation_m, factors=climate_factors(latitude, YEAR_DAYS)[..., None]),
    }
    return {name: totals(normal * beam, normal * height * clear_diffuse(beam)) for name, beam in beams.items()}


@cache
def _half_day() -> tuple[Array, Array]:
    """Gauss-Legendre points from noon (0) to sunset (1)."""
    nodes, weights = np.polynomial.legendre.leggauss(12)
    return (nodes + 1) / 2, weights / 2


def _whole_day(steps: int = 480) -> tuple[Array, Array]:
    """Even steps from sunrise (−1) to sunset (1), since a skyline cuts the beam at once, and on either side."""
    return 2 * (np.arange(steps) + 0.5) / steps - 1, np.full(steps, 1 / steps)


def compare(model: Array, site: Array) -> dict[str, float]:
    """A clear-sky model against a site's days. `factor` times the model has the site's mean."""
    slope, intercept = np.polyfit(model, site, 1)
    return {
        "days": len(site),
        "model_mj": float(model.mean()),
        "site_mj": float(site.mean()),
        "bias_percent": float(100 * (model.mean() / site.mean() - 1)),
        "mean_error_percent": float(100 * np.abs(model - site).mean() / site.mean()),
        "slope": float(slope),
        "intercept_mj": float(intercept),
        "factor": float(site.mean() / model.mean()),
    }
