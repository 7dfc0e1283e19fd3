"""Irradiance on a tilted plane, by the seven sky models of the Jeddah paper. Azimuth 180 is south."""

import numpy as np
from pvlib import atmosphere, irradiance

from sunledger.models.arrays import MONTH_OF_DAY, YEAR_DAYS, Array, Numbers, group_mean, ratio
from sunledger.models.pv.hours import Hours
from sunledger.models.sun import diffuse, geometry
from sunledger.models.sun.horizon import sky_view

MUNEER_SHADED, MUNEER_OVERCAST, MUNEER_SUNLIT = 5.73, 1.68, -0.62
MUNEER_OVERCAST_BELOW = 0.01  # of the extraterrestrial beam; the paper leaves "overcast" undefined
_LOW_SUN = np.cos(np.radians(85))

# Perez et al. (1987), point-source form: the upper edges of its clearness bins, and F11 to F23 in each.
_PEREZ_1987_EDGES = (1.056, 1.253, 1.586, 2.134, 3.230, 5.980, 10.080)
_PEREZ_1987 = np.array(
    [
        [0.041, 0.621, -0.105, -0.040, 0.074, -0.031],
        [0.054, 0.966, -0.166, -0.016, 0.114, -0.045],
        [0.227, 0.866, -0.250, 0.069, -0.002, -0.062],
        [0.486, 0.670, -0.373, 0.148, -0.137, -0.056],
        [0.819, 0.106, -0.465, 0.268, -0.497, -0.029],
        [1.020, -0.260, -0.514, 0.306, -0.804, 0.046],
        [1.009, -0.708, -0.433, 0.287, -1.286, 0.166],
        [0.936, -1.121, -0.352, 0.226, -2.449, 0.383],
    ]
)


def muneer_tilt_factor(tilt: Numbers, b: Numbers) -> Numbers:
    """The background diffuse on a slope over that on the horizontal, for radiance distribution index b."""
    beta = np.radians(tilt)
    bend = np.sin(beta) - beta * np.cos(beta) - np.pi * np.sin(beta / 2) ** 2
    return np.cos(beta / 2) ** 2 + 2 * b / (np.pi * (3 + 2 * b)) * bend


def muneer(sky: Hours, tilt: Numbers, facing: Array) -> Array:
    """Sky diffuse; `facing` is the cosine of the angle of incidence, or 0 in shade."""
    clear = sky.dni / sky.dni_extra
    sunlit = muneer_tilt_factor(tilt, MUNEER_SUNLIT) * (1 - clear) + clear * _beam_ratio(sky, facing)
    lit = np.where(clear < MUNEER_OVERCAST_BELOW, muneer_tilt_factor(tilt, MUNEER_OVERCAST), sunlit)
    return np.asarray(sky.dhi * np.where(facing > 0, lit, muneer_tilt_factor(tilt, MUNEER_SHADED)))


def perez_1987(sky: Hours, tilt: Numbers, facing: Array) -> Array:
    """Sky diffuse. Unlike the 1990 model, its clearness has no zenith term."""
    f = _PEREZ_1987[np.digitize(np.nan_to_num(ratio(sky.dhi + sky.dni, sky.dhi)), _PEREZ_1987_EDGES)].T
    brightness, zenith = sky.dhi * atmosphere.get_relative_airmass(sky.zenith) / sky.dni_extra, np.radians(sky.zenith)
    around_sun = np.maximum(f[0] + f[1] * brightness + f[2] * zenith, 0)
    horizon, beta = f[3] + f[4] * brightness + f[5] * zenith, np.radians(tilt)
    shares = (1 - around_sun) * (1 + np.cos(beta)) / 2 + around_sun * _beam_ratio(sky, facing) + horizon * np.sin(beta)
    return np.asarray(sky.dhi * np.maximum(shares, 0))


def _beam_ratio(sky: Hours, facing: Array) -> Array:
    return np.asarray(facing / np.maximum(np.cos(np.radians(sky.zenith)), _LOW_SUN))


_OURS = {"muneer": muneer, "perez_1987": perez_1987}


def components(sky: Hours, tilt: Numbers, azimuth: Numbers, albedo: float, model: str) -> tuple[Array, Array, Array]:
    """Beam and all other irradiance on the plane, W/m², and the cosine of the beam's angle of incidence."""
    facing = np.maximum(irradiance.aoi_projection(tilt, azimuth, sky.zenith, sky.azimuth), 0)
    with np.errstate(all="ignore"):
        if model in _OURS:
            scattered = _OURS[model](sky, tilt, facing)
        else:
            scattered = irradiance.get_sky_diffuse(
                tilt,
                azimuth,
                sky.zenith,
                sky.azimuth,
                sky.dni,
                np.maximum(sky.ghi, sky.dhi),
                sky.dhi,
                sky.dni_extra,
                model=model,
            )
    # With the sun under the horizon at mid-interval, the models that look at it have no answer.
    scattered = np.where((sky.zenith < 90) & np.isfinite(scattered), scattered, irradiance.isotropic(tilt, sky.dhi))
    if sky.horizon:  # a plane that faces the ridge loses more of its sky than the level does, and one turned away less
        view = sky_view(sky.horizon, tilt, azimuth) / sky_view(sky.horizon) - irradiance.isotropic(tilt, 1)
        scattered = np.maximum(scattered + sky.dhi * view, 0)
    return sky.dni * facing, scattered + irradiance.get_ground_diffuse(tilt, sky.ghi, albedo), facing


def on_plane(sky: Hours, tilt: Numbers, azimuth: Numbers, albedo: float = 0.2, model: str = "perez") -> Array:
    beam, rest, _ = components(sky, tilt, azimuth, albedo, model)
    return np.asarray(beam + rest)


def monthly_isotropic(latitude: float, monthly_ghi: Array, tilt: float, albedo: float = 0.2) -> Array:
    """Liu and Jordan's shortcut for a plane facing the equator, from twelve means in kWh/m², with Page's diffuse."""
    sloped = latitude - np.copysign(tilt, latitude)
    sunset = np.radians(
        np.minimum(geometry.sunset_angle(latitude, YEAR_DAYS), geometry.sunset_angle(sloped, YEAR_DAYS))
    )
    lat, dec = np.radians(sloped), np.radians(geometry.declination(YEAR_DAYS))
    incidence = np.cos(lat) * np.cos(dec) * np.sin(sunset) + sunset * np.sin(lat) * np.sin(dec)
    above = (
        0.0864 / np.pi * geometry.extraterrestrial_normal(YEAR_DAYS) * incidence,
        geometry.extraterrestrial_mj(latitude, YEAR_DAYS),
    )
    tilted, flat = (group_mean(MONTH_OF_DAY - 1, values, 12) for values in above)
    share, view = diffuse.page(ratio(3.6 * monthly_ghi, flat)), (1 + np.cos(np.radians(tilt))) / 2
    return np.asarray(monthly_ghi * ((1 - share) * ratio(tilted, flat) + share * view + albedo * (1 - view)))
