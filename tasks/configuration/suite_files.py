"""Reading one of the workspace's suites/, as JSON or YAML."""

import json
import re
from typing import Any

from sunledger.models.errors import ConfigError
from sunledger.tasks.configuration.yaml_text import Place, parse_yaml

_BOOKKEEPING = ("name", "id", "meta", "notes", "rendered_content")  # the library saves these; they decide nothing
_LITERAL = re.compile(r"-?(0|[1-9]\d*)(\.\d+)?([eE][-+]?\d+)?|true|false|True|False")


def suite_settings(text: str, name: str, places: dict[Place, str]) -> dict[str, Any]:
    """The settings of a `Suite`. A file's name begins with its table."""
    shown = f"suites/{name}"
    if name.lower().endswith(".json"):
        try:
            given = json.loads(text)
        except json.JSONDecodeError as error:
            raise ConfigError(f"{shown}, line {error.lineno}: this is not valid JSON ({error.msg}). Mend it.") from None
    else:
        given = _typed(parse_yaml(text, shown, (), places))
    if not isinstance(given, dict):
        raise ConfigError(f'{shown}: this is not a suite. Begin it with "expectations:", and list them below.')
    suite = _essentials(given)
    if isinstance(suite.get("expectations"), list):
        suite["expectations"] = [_essentials(one) for one in suite["expectations"]]
    return {"table": name.split(".")[0], **suite, "file": shown}


def _essentials(given: Any) -> Any:
    return {key: value for key, value in given.items() if key not in _BOOKKEEPING} if isinstance(given, dict) else given


def _typed(given: Any) -> Any:
    """Numbers and truth as JSON knows them, so that the id 063740 and the word "no" stay text."""
    if isinstance(given, dict):
        return {key: _typed(value) for key, value in given.items()}
    if isinstance(given, list):
        return [_typed(value) for value in given]
    return json.loads(given.lower()) if isinstance(given, str) and _LITERAL.fullmatch(given) else given
