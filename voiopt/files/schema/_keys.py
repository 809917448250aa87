"""The keys that a schema allows, section by section."""

from collections.abc import Sequence
from typing import Any, get_args

from pydantic import BaseModel

KeyPath = Sequence[str | int]
"""The way to a setting: the names of its sections, with positions from 0 in lists of them."""


def key_text(path: KeyPath) -> str:
    """Name a key as messages do: ("sensors", 0, "noise") gives "sensors[1].noise"."""
    text = ""
    for step in path:
        if isinstance(step, int):
            text += f"[{step + 1}]"
        else:
            text += f".{step}"
    # pydantic adds the step "[key]" where the fault is in a dict's key, and not in its value.
    return text.lstrip(".").removesuffix(".[key]")


def allowed_keys(model: type[BaseModel], section: KeyPath) -> list[str]:
    """Return the keys of a section of `model`, or [] if it is no section with fixed keys."""
    for step in section:
        # A position in a list, or a name of the user's own, leads to no other model.
        if step not in model.model_fields:
            continue
        field = model.model_fields[str(step)]
        inner_model = _model_in(field.annotation)
        if inner_model is None:
            return []
        model = inner_model
    return list(model.model_fields)


def _model_in(annotation: Any) -> type[BaseModel] | None:
    """Return the first model inside an annotation such as `list[Sensor] | None`."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    for argument in get_args(annotation):
        model = _model_in(argument)
        if model is not None:
            return model
    return None
