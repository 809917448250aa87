"""The keys of a custom problem."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Annotated, Any

from pydantic import Field

from voiopt.core import Choice, Integer, Real, Subset, Variable, nearest, plain, shown
from voiopt.files import Checked, ProblemSettings, Seeded, Settings, Whole, function_name

_TYPES: dict[str, Any] = {"real": Real, "integer": Integer, "choice": Choice, "subset": Subset}


def _function(value: Any) -> Any:
    if not (callable(value) or (isinstance(value, str) and ":" in value)):
        raise ValueError('Give a file and a function in it, as "model.py:value".')
    return value


def _keys(variable: Any) -> list[str]:
    return [each.name for each in fields(variable) if not each.name.startswith("_")]


def _variable(value: Any) -> Variable:
    if isinstance(value, Variable):
        return value
    if not isinstance(value, Mapping) or str(value.get("type")) not in _TYPES:
        given = value.get("type") if isinstance(value, Mapping) else value
        raise ValueError(f"type is {shown(given)}. {nearest(given, _TYPES)}")
    make = _TYPES[value["type"]]
    keys = _keys(make)
    for key in value.keys() - {"type", *keys}:
        raise ValueError(
            f"{key} is an unknown key, set to {shown(value[key])}. {nearest(key, keys)}"
        )
    try:
        return make(**{key: value[key] for key in keys if key in value})
    except TypeError as error:
        raise ValueError(f"{str(error).partition('() ')[2] or error}. Check its keys.") from None


def _record(variable: Variable) -> Any:
    kind = next(name for name, make in _TYPES.items() if isinstance(variable, make))
    return plain({"type": kind} | {key: getattr(variable, key) for key in _keys(variable)})


class Search(Settings):
    evaluations: Annotated[Whole, Field(ge=1)] = 60


class CustomSettings(ProblemSettings):
    function: Annotated[Any, Checked(_function, function_name)]
    variables: Annotated[list[Annotated[Any, Checked(_variable, _record)]], Field(min_length=1)]
    limits: list[str] = Field(default_factory=list)
    search: Search = Search()
    sampling: Seeded = Seeded()
