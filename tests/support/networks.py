"""Running the adaptive method on made-up stations under one sky."""

import pandas as pd
from conftest import NAIROBI
from samples import weather


def adaptive(site, *records, first=NAIROBI, **keys):
    """Stations a, b, c... under one sky."""
    names = "abcd"[: len(records)]
    site.configure([first, *(NAIROBI | {"id": name} for name in names[1:])], method="adaptive", **keys)
    for name, record in zip(names, records, strict=True):
        site.put(f"{name}/x.csv", record.round(2).to_csv())
    summary = site.run()
    assert summary.stations_failed == 0, summary.attention
    return site


def network(count, years=10):
    return [weather(years, seed, sky_seed=9) for seed in range(count)]


def days(site, station="a"):
    return (
        pd.read_parquet(site.place.link / "daily")
        .query("station_id == @station")
        .set_index("date")
        .rename(pd.Timestamp)
    )


def power_days(ghi_mj):
    """A NASA POWER file of these daily values, at Nairobi."""
    head = [
        "-BEGIN HEADER-",
        "NASA/POWER Source Native Resolution Daily Data",
        "Location: Latitude  -1.3   Longitude 36.75",
        "ALLSKY_SFC_SW_DWN     All Sky Surface Shortwave Downward Irradiance (MJ/m^2/day)",
        "-END HEADER-",
        "YEAR,DOY,ALLSKY_SFC_SW_DWN",
    ]
    return "\n".join([*head, *(f"{day:%Y,%j},{value:.2f}" for day, value in ghi_mj.items())]) + "\n"
