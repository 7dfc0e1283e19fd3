"""An APSIM weather file. Its `code` column has a digit for the source of each value, as SILO's files do."""

from sunledger.models.errors import SunledgerError
from sunledger.tasks.release.export.crop_weather import WHOLE_DAY, CropWeather
from sunledger.tasks.release.export.request import Request, Written

# The reading profile, apsim.yaml, lists the codes that are not observations.
_CODE = "CASE origin WHEN 'observed' THEN '0000' WHEN 'adjusted' THEN '3000' WHEN 'manual' THEN '4000' ELSE '2000' END"
_ROW = (
    "printf('%4d %3d %8.2f %6.2f %6.2f %7.2f %s', "
    f"year(date), dayofyear(date), ghi_mj, tmax_c, tmin_c, precip_mm, {_CODE})"
)

# Along an unbroken stretch, the date and the row's number rise together.
_LONGEST_STRETCH = f"""
SELECT min(date), max(date)
FROM (SELECT date, date - (row_number() OVER (ORDER BY date))::INT AS stretch FROM days WHERE {WHOLE_DAY})
GROUP BY stretch ORDER BY count(*) DESC, min(date) LIMIT 1
"""


def write(request: Request) -> Written:
    weather = CropWeather.of(request)
    if lacking := weather.lacking():
        raise SunledgerError(f"{lacking} APSIM needs whole days, so nothing was written. {_remedy(weather)}")
    header = [
        "[weather.met.weather]",
        f"!station name = {weather.title()}",
        *weather.provenance(),
        "! The four digits of code give the source of radiation, the two temperatures and rainfall:",
        "! 0 observed, 2 estimated, 3 adjusted for a sensor's error, 4 corrected by hand.",
        f"latitude = {weather.station.latitude:.4f} (DECIMAL DEGREES)",
        f"longitude = {weather.station.longitude:.4f} (DECIMAL DEGREES)",
    ]
    if climate := weather.climate():
        header += [
            f"tav = {climate[0]:.2f} (oC) ! annual average ambient temperature",
            f"amp = {climate[1]:.2f} (oC) ! annual amplitude in mean monthly temperature",
        ]
    header += ["year day     radn   maxt   mint    rain code", "  ()  () (MJ/m^2)   (oC)   (oC)    (mm)   ()"]
    return weather.save(header, _ROW, [])


def _remedy(weather: CropWeather) -> str:
    remedy = "Add the missing values to data/raw/ and run again"
    if stretches := weather.ask(_LONGEST_STRETCH):
        first, last = stretches[0]
        return f"{remedy}, or export the longest whole stretch: --start {first} --end {last}"
    return f"{remedy}."
