"""The share of days that pvanalytics notices, among the faults that `../shared/tools/hours.py faults` plants.

pvanalytics is no dependency of Sunledger. From the project's root:

    python -m venv /tmp/pvanalytics
    /tmp/pvanalytics/bin/pip install pvanalytics ruptures duckdb "pandas<3"
    /tmp/pvanalytics/bin/python benchmarks/against_pvanalytics.py --seed 21

Every function has its default settings. A day is noticed if a test fails on the day, or on any of its samples with
the sun up. A missing sample fails no test, and none of these tests looks for gaps.
"""

import argparse
import sys
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pvanalytics
import pvlib
from pvanalytics.features import clipping, daytime
from pvanalytics.quality import gaps, irradiance, time

SHARED = Path(__file__).resolve().parents[2] / "shared"
PER_SAMPLE = ["limits", "consistency", "stale"]


def sun_at(site, middles: pd.DatetimeIndex) -> pd.DataFrame:
    place = pvlib.location.Location(site.latitude, site.longitude, altitude=site.elevation_m)
    position = place.get_solarposition(middles)
    clear = place.get_clearsky(middles, solar_position=position).ghi
    return position.assign(clear=clear, extra=pvlib.irradiance.get_extra_radiation(middles))


def failed_samples(samples: pd.DataFrame, sun: pd.DataFrame) -> pd.DataFrame:
    light = samples[["ghi_wm2", "dhi_wm2", "dni_wm2"]]
    ghi, dhi, dni = (light[name] for name in light)
    within = irradiance.check_irradiance_limits_qcrad(sun.zenith, sun.extra, ghi, dhi, dni)
    closes, ratio = irradiance.check_irradiance_consistency_qcrad(sun.zenith, ghi, dhi, dni, outside_domain=True)
    failed = {
        "limits": (~np.column_stack(within) & light.notna()).any(axis=1),
        "consistency": (~closes & light.notna().all(axis=1)) | (~ratio & ghi.notna() & dhi.notna()),
        "stale": gaps.stale_values_diff(ghi),
        "clipping": clipping.geometric(ghi),
    }
    return pd.DataFrame(failed).mul(sun.zenith < 90, axis=0).astype(bool)


def shifted_days(site, ghi: pd.Series) -> pd.Series:
    """The middle of the measured daylight against the sun's transit."""
    is_day = daytime.power_or_irradiance(ghi)
    rise, fall = (
        edge(is_day, data_alignment="C").resample("D").first() for edge in (daytime.get_sunrise, daytime.get_sunset)
    )
    transit = pvlib.solarposition.sun_rise_set_transit_spa(rise.index, site.latitude, site.longitude).transit
    minutes = ((noon - rise.index).dt.total_seconds() / 60 for noon in (rise + (fall - rise) / 2, transit))
    return time.shifts_ruptures(*minutes)[1].fillna(0) != 0


def noticed_days(site, samples: pd.DataFrame, sun: pd.DataFrame) -> pd.DataFrame:
    days = failed_samples(samples, sun).resample("D").max()
    ghi = samples.ghi_wm2
    days["insolation"] = ~irradiance.daily_insolation_limits(ghi.fillna(0), sun.clear).resample("D").min()
    days["shift"] = shifted_days(site, ghi)
    return days.tz_localize(None).assign(
        any=days.any(axis=1).to_numpy(), samples=days[PER_SAMPLE].any(axis=1).to_numpy()
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--seed", type=int, default=21)
    seed = parser.parse_args().seed
    sys.path.insert(0, str(SHARED / "tools"))
    from hours import plant

    warnings.simplefilter("ignore", FutureWarning)
    judged, suns = [], {}
    for site, _, samples, truth in plant(SHARED / "hours", np.random.default_rng(seed)):
        middles = (samples.index - pd.Timedelta(minutes=site.minutes / 2)).tz_localize(f"Etc/GMT{-site.utc_offset:+d}")
        if site.id not in suns:
            suns[site.id] = sun_at(site, middles)
        judged.append(truth[["kind"]].join(noticed_days(site, samples.set_axis(middles), suns[site.id])))
    days = pd.concat(judged)
    kinds = days.groupby(days.pop("kind").str.split().str[0].to_numpy())
    print(f"pvanalytics {pvanalytics.__version__}, seed {seed}: % of days noticed by each test, and by any.")
    print(f"`samples` is any of {', '.join(PER_SAMPLE)}.")
    print((100 * kinds.mean()).round(1).assign(days=kinds.size()).to_string())


if __name__ == "__main__":
    main()
