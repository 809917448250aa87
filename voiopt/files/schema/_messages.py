"""Puts pydantic's errors in the user's terms: the key, the value and the remedy."""

from collections.abc import Mapping
from typing import Any

from pydantic import BaseModel

from voiopt.core import nearest, shown
from voiopt.files.schema._keys import KeyPath, allowed_keys, key_text


def error_message(model: type[BaseModel], error: Mapping[str, Any]) -> str:
    """Return the message for one of the errors that pydantic found in a `model`'s settings."""
    path = error["loc"]
    if not path:
        # A check of the whole file names the keys itself.
        return str(error["ctx"]["error"])

    key = key_text(path)
    fault = error["type"]
    value = error["input"]
    is_section = isinstance(value, dict)

    if fault == "extra_forbidden":
        remedy = _unknown_key_remedy(model, path)
        return f"{key} is an unknown key, set to {shown(value)}. {remedy}"
    if fault == "missing":
        return f"{key} is missing. Add it."
    if key == "format":
        return f"format is {shown(value)}, and this release reads 1. Upgrade voiopt."
    if fault == "list_type" and is_section:
        return f"{key} is a list of sections. Write its header as [[{key}]]."

    remedy = _bad_value_remedy(key, error)
    if fault == "value_error" and is_section:
        # A whole section is too long to quote.
        return f"{key}: {remedy}"
    return f"{key} is {shown(value)}. {remedy}"


def _unknown_key_remedy(model: type[BaseModel], path: KeyPath) -> str:
    """Say where a key belongs if it is in the wrong section, or else suggest the nearest."""
    *section, key = path
    if key in model.model_fields:
        return "Move it above the first section."
    for other_section in model.model_fields:
        if key in allowed_keys(model, [other_section]):
            return f"Move it to [{other_section}]."
    return nearest(key, allowed_keys(model, section))


def _bad_value_remedy(key: str, error: Mapping[str, Any]) -> str:
    if error["type"] == "value_error":
        # One of our own checks raised this, and its text is the remedy.
        return str(error["ctx"]["error"])
    if error["type"] in ("model_type", "dict_type"):
        return f"Give a section of keys, as [{key}]."

    requirement = error["msg"].replace("Input should", "It must")
    return requirement.replace(" should", " must") + "."
