"""Every name that `qc_flags` can hold, and what it means."""

ALWAYS = {
    "below_zero": "the reading is below zero",
    "above_h0": "the reading is more than reaches the top of the atmosphere",
    "conflict": "another reading of the same instrument disagrees",
    **{
        f"{name}_conflict": f"another reading of {name} disagrees"
        for name in ("tmax", "tmin", "sunshine", "precip", "dhi")
    },
    **{f"{name}_limits": f"{name} is physically impossible" for name in ("tmax", "tmin", "sunshine", "precip")},
    "tmax_below_tmin": "the maximum temperature is below the minimum",
    **{f"manual_{action}": f"a correction says {action}" for action in ("accept", "reject", "set", "scale", "shift")},
}
OPTIONAL = {  # those that `checks.disabled` can turn off under the adaptive method
    "box_mild": "the reading is a mild outlier in its month's box plot",
    "box_extreme": "the reading is an extreme outlier in its month's box plot",
    "near_zero": "the reading is darker than any real day",
    "stuck": "the same value repeats for longer than chance allows",
    "wrong_unit": "a stretch of readings is a multiple of what is expected, as in a wrong unit",
    "copied": "the same sequence of readings appears at another date",
    "date_early": "the readings follow the others' weather a day early",
    "date_late": "the readings follow the others' weather a day late",
    "unrelated": "for weeks the readings do not follow the weather",
    "decimal_slip": "the reading would fit the evidence with its decimal point moved",
    "piled_up": "the reading fits the evidence as the total of this and the unread days before",
    "above_clear_sky": "the reading is well above the station's clear days",
    "too_clear": "the day is clearer than any sky at this height can be",
    "disagrees": "the reading is far from what all the evidence expects",
    "whole_record": "the whole record is in doubt, as with a wrong latitude, unit or calibration",
    "break": "the day lies in a period when the instrument read high or low",
    **{
        f"{name}_stuck": f"{name} repeats for longer than chance allows"
        for name in ("tmax", "tmin", "sunshine", "precip")
    },
    **{f"{name}_outlier": f"{name} is far outside its season" for name in ("tmax", "tmin")},
    "temperature_range": "the day's temperature range is nil or extreme",
    "sunshine_zeros": "sunshine is zero for weeks",
    "dhi_limits": "measured diffuse is below zero or above global",
}
OF_SAMPLES = {  # a logger's, which it can turn off too
    "sample_gap": "samples are missing in daylight",
    "sample_limits": "samples are outside what the sun can give at that time",
    "sample_spike": "samples leap above what a clear sky and cloud edges can give",
    "sample_stuck": "one value repeats from sample to sample",
    "sample_zeros": "samples are nil in daylight",
    "sample_ceiling": "the brightest samples are cut off at one value",
    "night_offset": "the sensor does not read zero at night",
    "clock": "the logger's clock is an hour or more from dawn and dusk",
    "tracker": "all of the light is measured as diffuse while the sun is out",
    "closure": "diffuse and direct do not add up to global",
}
OPTIONAL |= OF_SAMPLES
FLAGS = ALWAYS | OPTIONAL  # a flag's place is its bit in NetCDF, so later ones follow
FLAGS |= {
    "rh_conflict": "another reading of humidity disagrees",
    "cloud_conflict": "another reading of cloud cover disagrees",
    "rh_limits": "humidity is impossible, or its least is above its greatest",
    "cloud_limits": "cloud cover is impossible",
}
OPTIONAL |= {"rh_stuck": "humidity repeats for longer than chance allows"}
OPTIONAL |= {
    "unread": "a zero stands for a day on which nobody read the instrument",
    "interpolated": "the value lies on a straight line between two readings",
}
FLAGS |= OPTIONAL
COMPANION_CORRECTED = "companion_corrected"
FLAGS |= {COMPANION_CORRECTED: "a correction covers the day's diffuse or weather"}
FLAGS |= {"second_instrument": "the value is from the second instrument, on the level of the first"}


def of_companion(variable: str, check: str) -> str:
    """The flag of a check on a companion. The three humidities share theirs."""
    return f"{variable.partition('_')[0]}_{check}"
