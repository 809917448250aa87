"""Checks settings against a schema, and reports every mistake at once."""

from collections.abc import Mapping
from typing import Any

from pydantic import BaseModel, ValidationError

from voiopt.core import InputError, nearest
from voiopt.files.schema._keys import KeyPath, allowed_keys
from voiopt.files.schema._messages import error_message
from voiopt.files.schema._sections import Model


def validate(model: type[Model], settings: Mapping[str, Any]) -> Model:
    """Return `settings` as an instance of `model`.

    Raises:
        InputError: With a line for each key that is wrong, unknown or missing.
    """
    try:
        return model.model_validate(settings)
    except ValidationError as failure:
        errors = failure.errors()

    messages: dict[KeyPath, str] = {}
    for error in errors:
        messages[error["loc"]] = error_message(model, error)

    # A misspelt key is one mistake, not an unknown key and a missing one.
    unknown_paths = [error["loc"] for error in errors if error["type"] == "extra_forbidden"]
    for path in unknown_paths:
        intended_path = _intended_path(model, path)
        if intended_path is not None:
            messages.pop(intended_path, None)

    raise InputError("\n".join(messages.values()))


def _intended_path(model: type[BaseModel], unknown_path: KeyPath) -> KeyPath | None:
    """Return the path of the key that `nearest` suggests for an unknown one, if it suggests one."""
    *section, unknown_key = unknown_path
    keys = allowed_keys(model, section)
    suggestion = nearest(unknown_key, keys)
    for key in keys:
        if suggestion == f"Did you mean {key!r}?":
            return (*section, key)
    return None
