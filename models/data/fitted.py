"""Fitted models as text. Each is a frozen dataclass of numbers, names and other such models."""

from functools import cache
from typing import Annotated, Any, TypeVar

import numpy as np
from pydantic import ConfigDict, PlainSerializer, PlainValidator, TypeAdapter

from sunledger.models.arrays import Array

Model = TypeVar("Model")

# An array of a fitted model. It is always in double precision, so that it is the same once it has been stored.
Floats = Annotated[Array, PlainValidator(lambda rows: np.array(rows, float)), PlainSerializer(np.ndarray.tolist)]


def to_json(model: Any) -> str:
    kind: Any = type(model)
    return _adapter(kind).dump_json((model,))[1:-1].decode()


def from_json(kind: type[Model], text: str) -> Model:
    model: Model = _adapter(kind).validate_json(f"[{text}]")[0]  # type: ignore[arg-type]
    return model


@cache
def _adapter(kind: Any) -> TypeAdapter[Any]:
    """Of a tuple that holds one model, since pydantic takes no settings for a dataclass on its own."""
    return TypeAdapter(tuple[kind], config=ConfigDict(ser_json_inf_nan="constants"))
