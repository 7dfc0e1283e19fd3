"""YAML as plain lists, dicts and text, with the line that each key stands on."""

from typing import Any

import yaml

from sunledger.models.errors import ConfigError

Place = tuple[str | int, ...]
_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_MAX_DEPTH = 12


def parse_yaml(text: str, file: str, place: Place, places: dict[Place, str]) -> Any:
    try:
        node = yaml.compose(text, _LOADER)
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        where = f"{file}, line {mark.line + 1}" if mark and not place else file
        remedy = "Indent with spaces, and put quotes around a value that starts with * or holds a colon."
        raise ConfigError(f"{where}: this is not valid YAML ({getattr(error, 'problem', error)}). {remedy}") from None
    return node and _plain(node, file, place, places)


def _plain(node: yaml.Node, file: str, place: Place, places: dict[Place, str]) -> Any:
    """YAML as lists, dicts and text. Typing is left to the model: YAML would read the id 063740 as octal."""
    places.setdefault(place, file if "line" in file else f"{file}, line {node.start_mark.line + 1}")
    if len(place) > _MAX_DEPTH:
        raise ConfigError(f"{places[place]}: the settings are nested too deeply, or refer to themselves.")
    if isinstance(node, yaml.ScalarNode):
        return None if not node.style and node.value in ("", "~", "null") else node.value
    if isinstance(node, yaml.SequenceNode):
        return [_plain(item, file, (*place, n), places) for n, item in enumerate(node.value)]
    own: dict[str, Any] = {}
    for key, value in node.value:
        name, where = str(key.value), file if "line" in file else f"{file}, line {key.start_mark.line + 1}"
        earlier = own.get(name) or []
        if (*place, name) == ("sources",) and earlier and isinstance(earlier, list) and value.id == "sequence":
            # Each message offers its lines under a `sources:` of their own, and they are pasted as they come.
            earlier += [_plain(item, file, (name, n), places) for n, item in enumerate(value.value, len(earlier))]
            continue
        if own.get(name) is not None:
            raise ConfigError(f'{where}: "{name}" is given twice. Put its entries under the first one.')
        places[(*place, name)] = where
        own[name] = _plain(value, file, (*place, name), places)
    return {**own.pop("<<"), **own} if isinstance(own.get("<<"), dict) else own
