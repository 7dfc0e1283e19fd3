"""A DSSAT weather file, with four-digit years. An E follows radiation that is not a reading as it stood."""

import re

from sunledger.tasks.release.export.crop_weather import CropWeather
from sunledger.tasks.release.export.request import Request, Written

MISSING = -99.0


def _cell(column: str) -> str:
    """SQL for five characters. The sixth of each column, before them, is the place of the last value's mark."""
    value = f"coalesce({column}, {MISSING})"
    return f"if(length(printf('%5.1f', {value})) > 5, printf('%5.0f', {value}), printf('%5.1f', {value}))"


_MARK = "if(origin IN ('observed', 'missing'), ' ', 'E')"
_ROW = (
    f"concat(strftime(date, '%Y%j'), ' ', {_cell('ghi_mj')}, {_MARK}, "
    f"{_cell('tmax_c')}, ' ', {_cell('tmin_c')}, ' ', {_cell('precip_mm')})"
)


def write(request: Request) -> Written:
    weather = CropWeather.of(request)
    station = weather.station
    code = re.sub(r"[^A-Z0-9]", "", station.id.upper())[:4].ljust(4, "X")
    elevation = MISSING if station.elevation_m is None else station.elevation_m
    mean, amplitude = weather.climate() or (MISSING, MISSING)
    place = f"{station.latitude:9.3f}{station.longitude:9.3f}{elevation:6.0f}"
    header = [
        f"$WEATHER DATA : {weather.title()}",
        *weather.provenance(),
        "! E marks radiation that was filled, adjusted or corrected by hand. -99 is missing.",
        "",
        "@ INSI      LAT     LONG  ELEV   TAV   AMP REFHT WNDHT",
        f"  {code}{place}{mean:6.1f}{amplitude:6.1f}{MISSING:6.1f}{MISSING:6.1f}",
        "@  DATE  SRAD  TMAX  TMIN  RAIN",
    ]
    lacking = weather.lacking()
    warnings = [f"{lacking} They are written as -99. Supply them before simulating those days."] if lacking else []
    return weather.save(header, _ROW, warnings)
