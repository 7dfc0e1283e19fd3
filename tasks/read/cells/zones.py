"""Time zones as stamps and headings name them."""

import re

import numpy as np
import pyarrow as pa

from sunledger.models.arrays import Array

_HOURS = {  # ahead of UTC
    "utc": 0,
    "gmt": 0,
    "ut": 0,
    "wet": 0,
    "west": 1,
    "bst": 1,
    "cet": 1,
    "cest": 2,
    "mez": 1,
    "mesz": 2,
    "eet": 2,
    "eest": 3,
    "wat": 1,
    "cat": 2,
    "sast": 2,
    "eat": 3,
    "jst": 9,
    "kst": 9,
    "awst": 8,
    "acst": 9.5,
    "acdt": 10.5,
    "aest": 10,
    "aedt": 11,
    "nzst": 12,
    "nzdt": 13,
    "brt": -3,
    "brst": -2,
    "ast": -4,
    "adt": -3,
    "est": -5,
    "edt": -4,
    "cst": -6,
    "cdt": -5,
    "mst": -7,
    "mdt": -6,
    "pst": -8,
    "pdt": -7,
    "akst": -9,
    "akdt": -8,
    "hst": -10,
}
# Each of these names zones on several continents. Alone, it can only be taken for the station's own clock.
_SHARED_NAMES = {"ast", "bst", "cst", "est", "ist", "mst", "pst"}
_ALSO_WORDS = {"wet", "west", "cat", "eat", "est", "ut"}
_OFFSET = r"[-+]\d\d?(?::?\d\d)?"
ZONE = rf"(?:utc|gmt) ?{_OFFSET}|{'|'.join(sorted((_HOURS.keys() | _SHARED_NAMES) - _ALSO_WORDS))}"


def hours_ahead(name: str) -> float:
    """Hours ahead of UTC for "cet", "z", "+05:30", "5.5" or "utc-3"; NaN for anything else."""
    if re.fullmatch(r"[-+]?\d\d?(\.\d+)?", name):
        return float(name)
    if found := re.fullmatch(r"(?:utc|gmt|z)? ?([-+])(\d\d?):?(\d\d)?", re.sub(r"(?<=[-+])(?=\d{3}$)", "0", name)):
        return (int(found[2]) + int(found[3] or 0) / 60) * (-1 if found[1] == "-" else 1)
    return float(_HOURS.get("utc" if name == "z" else name.strip(), np.nan))


def offsets(names: pa.Array) -> Array | None:
    """Seconds ahead of UTC for each stamp's zone, in lower case; None if they are all on the station's clock."""
    encoded = names.dictionary_encode()
    distinct = [name.strip() for name in encoded.dictionary.to_pylist()]
    hours, named = np.array([hours_ahead(name) for name in distinct]), set(distinct) - {""}
    if np.isnan(hours).all() or (len(named) == 1 and named <= _SHARED_NAMES):
        return None
    return np.asarray(3600 * hours[encoded.indices.to_numpy()])


def stated_zone(heading: str) -> float | None:
    """The zone that a heading in lower case names, in hours ahead of UTC."""
    found = re.search(rf"\b({ZONE}|{'|'.join(sorted(_ALSO_WORDS))})\b", heading.replace("_", " "))
    return hours_ahead(found[1]) if found and found[1] not in _SHARED_NAMES else None
