"""The part of a day's story that concerns a logger's samples: how they were mended, and the hours."""

from collections.abc import Iterator, Sequence

from sunledger.models.data.flags import OF_SAMPLES
from sunledger.models.data.logged import MJ_PER_WATT_HOUR
from sunledger.tasks.release.caveat import Row

_REMEDIES = {
    "night_offset": "The offset seen at night was taken off every sample.",
    "clock": "The samples were moved to the right time.",
}
_INTERPOLATED = "Bad and missing samples were replaced by interpolating the clear-sky index."
_COMPONENTS = {"global": "ghi_wm2", "diffuse": "dhi_wm2", "direct": "dni_wm2"}


def of_samples(checks: Sequence[Row]) -> list[Row]:
    """Those of a day's rows of `checks` that found fault with its samples of global radiation."""
    return [check for check in checks if check["flag"] in OF_SAMPLES and check["variable"] == "ghi"]


def is_mended(day: Row, checks: Sequence[Row]) -> bool:
    """Whether the day's value rests on mended samples. An accepted day keeps no findings to tell by."""
    if day["origin"] == "adjusted" and day["ghi_observed_mj"] is None:
        return True
    return bool(of_samples(checks)) and day["qc"] == "suspect"


def mending_story(day: Row, checks: Sequence[Row]) -> Iterator[str]:
    if not (faults := of_samples(checks)):
        return
    if day["ghi_observed_mj"] is None:
        yield "As they were read, the samples give no total for the day."
    else:
        yield f"As they were read, the samples add up to {day['ghi_observed_mj']:.3f} MJ/m²."
    if any(check["verdict"] == "rejected" for check in faults):
        yield "Too little of the daylight is left in sound samples to mend the day."
    elif is_mended(day, checks):
        yield from dict.fromkeys(_REMEDIES.get(check["flag"], _INTERPOLATED) for check in faults)
        yield f"The mended total's 90% interval is {faults[0]['low']:.2f} to {faults[0]['high']:.2f} MJ/m²."


def hours_table(hours: Sequence[Row]) -> Iterator[str]:
    """From the day's rows of `hourly`, in order. The dark hours at either end are left out."""
    lit = [n for n, hour in enumerate(hours) if round(hour["ghi_wm2"] or 0)]
    if not lit:
        return
    yield f"Means in W/m², for the hour that starts then, at UTC{hours[0]['utc_offset']:+g}. Direct is direct normal."
    yield _line("hour", list(_COMPONENTS), "origin", "diffuse by", "direct by", "flags")
    for hour in hours[lit[0] : lit[-1] + 1]:
        watts = ["-" if hour[name] is None else f"{hour[name]:z.0f}" for name in _COMPONENTS.values()]
        methods = (hour[name] or "-" for name in ("origin", "dhi_method", "dni_method"))
        yield _line(f"{hour['hour']:02}:00", watts, *methods, ", ".join(hour["qc_flags"] or ()))
    yield f"Global adds up to {sum(hour['ghi_wm2'] or 0 for hour in hours) * MJ_PER_WATT_HOUR:.3f} MJ/m²."


def _line(hour: str, watts: Sequence[str], *words: str) -> str:
    return f"{hour:5}{''.join(f'{one:>9}' for one in watts)}  {''.join(f'{word:12}' for word in words)}".rstrip()
