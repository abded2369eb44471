"""Unions whose member shows in the form of the data, not in a tag."""

from collections.abc import Mapping
from typing import Any

from betaline.schema import Schema, fold


def has_key(data: Any, *keys: str) -> bool:
    """Whether a JSON object, or the request piece made from it, has one of these fields."""
    if isinstance(data, Schema):
        return any(key in type(data).model_fields for key in keys)
    return isinstance(data, Mapping) and any(fold(str(key)) in keys for key in data)
