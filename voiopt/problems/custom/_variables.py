"""Design variables as a problem file describes them: a `type`, and that class's arguments."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any

from voiopt.core import Choice, Integer, Real, Subset, Variable, nearest, plain, shown

_CLASSES: dict[str, Any] = {
    "real": Real,
    "integer": Integer,
    "choice": Choice,
    "subset": Subset,
}


def read_variable(description: Any) -> Variable:
    """Return the variable that is described, or raise `ValueError` with a remedy."""
    if isinstance(description, Variable):
        return description

    variable_class = _class_of(description)
    keys = _keys(variable_class)
    for key, value in description.items():
        if key != "type" and key not in keys:
            hint = nearest(key, keys)
            raise ValueError(f"{key} is an unknown key, set to {shown(value)}. {hint}")

    arguments = {key: description[key] for key in keys if key in description}
    try:
        return variable_class(**arguments)
    except TypeError as error:
        # Python's message starts "Real.__init__() ", which means nothing to a file's author.
        _, _, cause = str(error).partition("() ")
        raise ValueError(f"{cause or error}. Check its keys.") from None


def describe_variable(variable: Variable) -> Any:
    """Undo `read_variable`, as data for JSON."""
    type_name = next(name for name in _CLASSES if isinstance(variable, _CLASSES[name]))
    arguments = {key: getattr(variable, key) for key in _keys(variable)}
    return plain({"type": type_name, **arguments})


def _class_of(description: Any) -> Any:
    if isinstance(description, Mapping):
        type_name = description.get("type")
        if str(type_name) in _CLASSES:
            return _CLASSES[str(type_name)]
    else:
        type_name = description
    raise ValueError(f"type is {shown(type_name)}. {nearest(type_name, _CLASSES)}")


def _keys(variable_or_class: Any) -> list[str]:
    names = [field.name for field in fields(variable_or_class)]
    return [name for name in names if not name.startswith("_")]
