"""Sun and Earth geometry for daily work. Angles are in degrees; `day` is the day of the year."""

from functools import lru_cache

import numpy as np

from sunledger.models.arrays import Array, Numbers

SOLAR_CONSTANT = 1367.0  # W/m²
ECCENTRICITY = 0.033
TWILIGHT_MJ = 0.5  # H0 leaves out twilight and refraction, which give a day up to this much around polar night
EARTH_RADIUS_KM = 6371.0


def declination(day: Numbers) -> Numbers:
    """Cooper's declination. Kept here so that daily work need not wait for pvlib's import."""
    return 23.45 * np.sin(2 * np.pi * (284 + day) / 365)


def precise_declination(day: Numbers) -> Numbers:
    """Spencer's (1971) series. Cooper's is over a degree out in autumn, which a test of single samples would feel."""
    angle = 2 * np.pi * (day - 1) / 365
    terms = ((-0.399912, 0.070257), (-0.006758, 0.000907), (-0.002697, 0.00148))
    waves = (a * np.cos(n * angle) + b * np.sin(n * angle) for n, (a, b) in enumerate(terms, 1))
    return np.degrees(0.006918 + sum(waves))


def equation_of_time_min(day: Numbers) -> Numbers:
    """How far solar time is ahead of mean time, to within a minute."""
    angle = 2 * np.pi * (day - 81) / 364
    return 9.87 * np.sin(2 * angle) - 7.53 * np.cos(angle) - 1.5 * np.sin(angle)


def sunset_angle(latitude: Numbers, day: Numbers) -> Numbers:
    """The hour angle of sunset: 0 in polar night and 180 in polar day."""
    cosine = -np.tan(np.radians(latitude)) * np.tan(np.radians(declination(day)))
    return np.degrees(np.arccos(np.clip(cosine, -1, 1)))


def day_length_h(latitude: Numbers, day: Numbers) -> Numbers:
    return sunset_angle(latitude, day) * 2 / 15


def extraterrestrial_normal(
    day: Numbers, solar_constant: float = SOLAR_CONSTANT, eccentricity: float = ECCENTRICITY
) -> Numbers:
    """Irradiance facing the sun above the atmosphere, W/m²."""
    return solar_constant * (1 + eccentricity * np.cos(2 * np.pi * day / 365))


def extraterrestrial_mj(
    latitude: Numbers, day: Numbers, solar_constant: float = SOLAR_CONSTANT, eccentricity: float = ECCENTRICITY
) -> Numbers:
    """H0, a day's radiation on a horizontal plane above the atmosphere, MJ/m² (Wasike et al., section 2.2)."""
    lat, dec, sunset = np.radians(latitude), np.radians(declination(day)), np.radians(sunset_angle(latitude, day))
    geometry = np.cos(lat) * np.cos(dec) * np.sin(sunset) + sunset * np.sin(lat) * np.sin(dec)
    return 0.0864 / np.pi * extraterrestrial_normal(day, solar_constant, eccentricity) * np.maximum(geometry, 0)


@lru_cache(maxsize=64)
def yearly_extraterrestrial_mj(latitude: float) -> Array:
    """H0, to be looked up by the day of the year."""
    return np.asarray(extraterrestrial_mj(latitude, np.arange(367)))


@lru_cache(maxsize=64)
def yearly_day_length_h(latitude: float) -> Array:
    """Likewise the day's length."""
    return np.asarray(day_length_h(latitude, np.arange(367)))


def distance_km(lat1: Numbers, lon1: Numbers, lat2: Numbers, lon2: Numbers) -> Numbers:
    """Great-circle distance, by the haversine formula."""
    north, east = np.radians(lat2 - lat1), np.radians(lon2 - lon1)
    half = np.sin(north / 2) ** 2 + np.cos(np.radians(lat1)) * np.cos(np.radians(lat2)) * np.sin(east / 2) ** 2
    return 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(half, 1)))


def cos_zenith(latitude: Numbers, day: Numbers, hour_angle: Numbers) -> Numbers:
    """The sine of the solar altitude (Al-Enezi et al., equation 3). The hour angle is 15° an hour from solar noon."""
    lat, dec = np.radians(latitude), np.radians(declination(day))
    return np.cos(lat) * np.cos(dec) * np.cos(np.radians(hour_angle)) + np.sin(lat) * np.sin(dec)


def altitude(latitude: Numbers, day: Numbers, solar_hour: Numbers = 12) -> Numbers:
    return np.degrees(np.arcsin(np.clip(cos_zenith(latitude, day, 15 * (solar_hour - 12)), -1, 1)))


def sunrise_h(latitude: Numbers, day: Numbers) -> Numbers:
    """In solar time: 12 in polar night, and 0 in polar day."""
    return 12 - day_length_h(latitude, day) / 2
