"""The `sources` lines that messages offer as a remedy."""

import json
import re
from typing import Any

import yaml

_BLANK = re.compile(r"\b(UNIT|COLUMN|VARIABLE|STATION ID|RIGHT ONE|DMY|NUMBER|CODE|HOURS|FORMAT)\b")
_FREE_TEXT = ("COLUMN", "THE RIGHT ONE", "FORMAT")  # quoted, since what replaces them may hold a comma, bracket or %


def entry(path: str, **keys: Any) -> str:
    """A `sources` entry to paste into sunledger.yaml."""
    lines = ["sources:", f"  - files: {json.dumps(path, ensure_ascii=False)}"]
    for key, value in keys.items():
        if key == "columns":
            lines += ["    columns:", *(f"      {name}: {_inline(column)}" for name, column in value.items())]
        else:
            lines.append(f"    {key}: {_inline(value)}")
    return "\n".join(lines)


def mend(path: str, **keys: Any) -> str:
    blanks = ", with your own words for those in CAPITALS" if _BLANK.search(str(keys)) else ""
    return f"Add to sunledger.yaml{blanks}:\n{entry(path, **keys)}"


def adopt_or_mend(path: str, **keys: Any) -> str:
    """For what the sun may settle."""
    return f"`sunledger adopt` may work it out. Or else: {mend(path, **keys)}"


def _inline(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key}: {_inline(part)}" for key, part in value.items()) + "}"
    if value in _FREE_TEXT:
        return f"'{value}'"
    return yaml.safe_dump([value], default_flow_style=True, allow_unicode=True, sort_keys=False, width=10**6)[1:-2]
