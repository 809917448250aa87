"""Checks settings against a pydantic model, with messages in the user's terms."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Annotated, Any, Literal, TypeVar, get_args

import numpy as np
from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
)
from pydantic_core import core_schema

from voiopt.core import InputError, nearest, plain, shown
from voiopt.sampling import Distribution, as_distribution

Model = TypeVar("Model", bound=BaseModel)


def _refuse_look_alikes(value: Any) -> Any:
    if isinstance(value, bool | np.bool_ | str):
        raise ValueError("Give a number, without quotation marks.")
    return value


def _whole_numbers_as_text(value: Any) -> Any:
    return str(value) if isinstance(value, int | np.integer) else value


Finite = Annotated[float, Field(allow_inf_nan=False), BeforeValidator(_refuse_look_alikes)]
NonNegative = Annotated[Finite, Field(ge=0)]
Positive = Annotated[Finite, Field(gt=0)]
Whole = Annotated[int, Field(ge=0), BeforeValidator(_refuse_look_alikes)]
Text = Annotated[str, BeforeValidator(_whole_numbers_as_text)]


@dataclass(frozen=True)
class Checked:
    """Annotates a setting that `check` reads, raising `ValueError`, and `record` makes JSON."""

    check: Callable[[Any], Any]
    record: Callable[[Any], Any]

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> core_schema.CoreSchema:
        return core_schema.no_info_plain_validator_function(
            self.check, serialization=core_schema.plain_serializer_function_ser_schema(self.record)
        )


def check_range(value: Any) -> tuple[float, float]:
    """Return [low, high] as floats, or raise `ValueError`."""
    ends = np.asarray(value if isinstance(value, list | tuple) else None)
    if (
        ends.shape != (2,)
        or ends.dtype.kind not in "iuf"
        or not -np.inf < ends[0] < ends[1] < np.inf
    ):
        raise ValueError("Give a range, as [low, high].")
    return float(ends[0]), float(ends[1])


def _whole_range(value: Any) -> tuple[int, int]:
    ends = np.asarray(value if isinstance(value, list | tuple) else [value, value])
    if ends.shape != (2,) or ends.dtype.kind not in "iu" or not 0 <= ends[0] <= ends[1]:
        raise ValueError("Give a whole number, or a range of them as [low, high].")
    return int(ends[0]), int(ends[1])


def function_name(value: Any) -> Any:
    """Record a function by its name, and anything else as it is."""
    return f"function {getattr(value, '__name__', '')}" if callable(value) else value


Range = Annotated[tuple[float, float], Checked(check_range, plain)]
WholeRange = Annotated[tuple[int, int], Checked(_whole_range, plain)]
Uncertain = Annotated[Distribution, Checked(as_distribution, lambda given: plain(given.record))]


class Settings(BaseModel):
    """A section of a problem file. Unknown keys are errors."""

    model_config = ConfigDict(extra="forbid", frozen=True)


class ProblemSettings(Settings):
    """The keys that every kind of problem file has."""

    format: Literal[1] = 1
    kind: str = ""
    name: Text = "problem"
    description: str = ""
    currency: str = ""

    def problem_arguments(self) -> dict[str, Any]:
        """Return what `Problem.__init__` takes from a file."""
        settings = self.model_dump(exclude_none=True)
        return {"name": self.name, "currency": self.currency, "settings": settings}


class Seeded(Settings):
    """The section `[sampling]` of a kind that draws random numbers."""

    seed: Whole = 0


def reseeded(settings: Model, draw: int) -> Model:
    """Return settings whose `sampling.seed` is one that no user's seed is likely to be."""
    sampling = getattr(settings, "sampling")  # noqa: B009
    fresh = sampling.model_copy(update={"seed": sampling.seed + draw * 2**40})
    return settings.model_copy(update={"sampling": fresh})


def validate(model: type[Model], settings: Mapping[str, Any]) -> Model:
    """Return `settings` as a `model`, or raise one `InputError` that lists every mistake."""
    try:
        return model.model_validate(settings)
    except ValidationError as failure:
        errors = failure.errors()
    messages = {error["loc"]: _message(model, error) for error in errors}
    for error in errors:
        if error["type"] == "extra_forbidden":
            # A misspelt key is one mistake, not an unknown key and a missing one.
            *section, key = error["loc"]
            hint = nearest(key, _keys(model, section))
            for known in _keys(model, section):
                if hint == f"Did you mean {known!r}?":
                    messages.pop((*section, known), None)
    raise InputError("\n".join(messages.values()))


def _message(model: type[BaseModel], error: Mapping[str, Any]) -> str:
    if not error["loc"]:
        return str(error["ctx"]["error"])
    *section, last = error["loc"]
    key = _key_text(error["loc"])
    if error["type"] == "extra_forbidden":
        remedy = _home(model, last) or nearest(last, _keys(model, section))
        return f"{key} is an unknown key, set to {shown(error['input'])}. {remedy}"
    if error["type"] == "missing":
        return f"{key} is missing. Add it."
    if key == "format":
        return f"format is {shown(error['input'])}, and this release reads 1. Upgrade voiopt."
    if error["type"] == "value_error":
        remedy = str(error["ctx"]["error"])
    elif error["type"] in ("model_type", "dict_type"):
        remedy = f"Give a section of keys, as [{key}]."
    elif error["type"] == "list_type" and isinstance(error["input"], dict):
        return f"{key} is a list of sections. Write its header as [[{key}]]."
    else:
        remedy = error["msg"].replace("Input should", "It must").replace(" should", " must") + "."
    if isinstance(error["input"], dict) and error["type"] == "value_error":
        return f"{key}: {remedy}"
    return f"{key} is {shown(error['input'])}. {remedy}"


def _key_text(location: tuple[str | int, ...]) -> str:
    parts = (f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in location)
    return "".join(parts).lstrip(".").removesuffix(".[key]")


def _model_in(annotation: Any) -> type[BaseModel] | None:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(_model_in, get_args(annotation))), None)


def _keys(model: type[BaseModel], section: list[str | int]) -> list[str]:
    current: type[BaseModel] | None = model
    for part in section:
        if current is not None and part in current.model_fields:
            current = _model_in(current.model_fields[str(part)].annotation)
    return list(current.model_fields) if current else []


def _home(model: type[BaseModel], key: str) -> str:
    """Say where a key belongs, if it is right but in the wrong section."""
    if key in model.model_fields:
        return "Move it above the first section."
    homes = [name for name in model.model_fields if key in _keys(model, [name])]
    return f"Move it to [{homes[0]}]." if homes else ""
