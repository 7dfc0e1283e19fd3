"""Loading `sunledger.yaml`, with errors that name the key and its line."""

from typing import Any, TypeVar

from pydantic import ValidationError

from sunledger.models.config import Config
from sunledger.models.config.settings import Settings, UnknownKeyError
from sunledger.models.errors import ConfigError
from sunledger.tasks.run.sidecars import add_corrections, station_table
from sunledger.tasks.run.yaml_text import Place, parse_yaml
from sunledger.tasks.store.workspace import Workspace

Model = TypeVar("Model", bound=Settings)


def load_config(workspace: Workspace) -> Config:
    path = workspace.config_file
    if not path.is_file():
        raise ConfigError(f"there is no {path}. Start a workspace with `sunledger init`, or give --workspace.")
    return parse_config(path.read_bytes(), workspace)


def parse_config(data: bytes, workspace: Workspace) -> Config:
    path = workspace.config_file
    places: dict[Place, str] = {}
    try:
        text = data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except UnicodeError:
        text = data.decode("cp1252", "replace")
    given = parse_yaml(text, path.name, (), places) or {}
    if isinstance(given, dict) and isinstance(given.get("stations"), str):
        given["stations"] = station_table(workspace.root / given["stations"], places)
    if isinstance(given, dict) and (workspace.root / "corrections.csv").is_file():
        add_corrections(workspace.root / "corrections.csv", given.get("stations"), places)
    return checked(Config, given, places, path.name)


def checked(model: type[Model], given: Any, places: dict[Place, str] | None = None, file: str = "") -> Model:
    """Validate settings, refusing the impossible by name."""
    try:
        return model.model_validate(given)
    except ValidationError as error:
        messages = [_explain(dict(detail), places or {}, file) for detail in error.errors()]
        raise ConfigError("\n".join(messages[:20])) from None


def parse_settings(pairs: list[str]) -> dict[str, Any]:
    """KEY=VALUE words from the command line. A value is YAML, as it would be in the file."""
    if wrong := [pair for pair in pairs if "=" not in pair]:
        raise ConfigError(f'--set "{wrong[0]}": write it as KEY=VALUE.')
    return {key: parse_yaml(value, "--set", (key,), {}) for key, _, value in (pair.partition("=") for pair in pairs)}


def _explain(detail: dict[str, Any], places: dict[Place, str], file: str) -> str:
    place: Place = detail["loc"]
    cause = detail.get("ctx", {}).get("error")
    at = (*place, cause.key) if isinstance(cause, UnknownKeyError) else place
    where = next((places[at[:n]] for n in range(len(at), 0, -1) if at[:n] in places), file)
    place = place[4:] if where.startswith("corrections.csv") else place
    key = "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in place).lstrip(".")
    if cause is not None and detail["type"] == "value_error":
        message = str(cause)
    elif detail["type"] == "missing":
        message = "this key is required. Add it."
    elif detail["type"] in ("tuple_type", "model_type", "dict_type"):
        message = (
            'give a list, each entry starting with "- ".'
            if detail["type"] == "tuple_type"
            else 'give "key: value" lines.'
        )
    else:
        message = f'"{str(detail["input"])[:60]}" does not fit. {detail["msg"].replace("Input", "It", 1)}.'
    return ": ".join(filter(None, [where, key, message]))
