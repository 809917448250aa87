"""The types that a setting can have.

A check raises `ValueError` with the remedy alone. `validate` puts the key and the value before it.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np
from pydantic import BeforeValidator, Field
from pydantic_core import core_schema

from voiopt.core import plain
from voiopt.sampling import Distribution, as_distribution


@dataclass(frozen=True)
class Checked:
    """Annotates a setting whose type pydantic does not know.

    Attributes:
        check: Turns what the user gave into the setting, or raises `ValueError`.
        record: Turns the setting into data for JSON, which results and fingerprints hold.
    """

    check: Callable[[Any], Any]
    record: Callable[[Any], Any]

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> core_schema.CoreSchema:
        serialization = core_schema.plain_serializer_function_ser_schema(self.record)
        return core_schema.no_info_plain_validator_function(self.check, serialization=serialization)


def check_range(value: Any) -> tuple[float, float]:
    """Return [low, high] as floats, or raise `ValueError` unless both are finite and low < high."""
    if isinstance(value, list | tuple) and _is_pair(value, dtype_kinds="iuf"):
        low, high = np.asarray(value)
        if -np.inf < low < high < np.inf:
            return float(low), float(high)
    raise ValueError("Give a range, as [low, high].")


def function_name(value: Any) -> Any:
    """Record a function by its name, and anything else as it is."""
    if not callable(value):
        return value
    name = getattr(value, "__name__", "")
    return f"function {name}"


def _check_whole_range(value: Any) -> tuple[int, int]:
    """Return [low, high] as ints. A single number is both ends."""
    ends = value if isinstance(value, list | tuple) else [value, value]
    if _is_pair(ends, dtype_kinds="iu"):
        low, high = np.asarray(ends)
        if 0 <= low <= high:
            return int(low), int(high)
    raise ValueError("Give a whole number, or a range of them as [low, high].")


def _is_pair(values: Any, *, dtype_kinds: str) -> bool:
    array = np.asarray(values)
    return array.shape == (2,) and array.dtype.kind in dtype_kinds


def _refuse_text_and_booleans(value: Any) -> Any:
    # Left to itself, pydantic would read "3" and true as numbers.
    if isinstance(value, bool | np.bool_ | str):
        raise ValueError("Give a number, without quotation marks.")
    return value


def _whole_number_as_text(value: Any) -> Any:
    # People leave the quotation marks off an id such as 80.
    if isinstance(value, int | np.integer):
        return str(value)
    return value


def _record_distribution(distribution: Distribution) -> Any:
    return plain(distribution.record)


Finite = Annotated[float, Field(allow_inf_nan=False), BeforeValidator(_refuse_text_and_booleans)]
NonNegative = Annotated[Finite, Field(ge=0)]
Positive = Annotated[Finite, Field(gt=0)]
Whole = Annotated[int, Field(ge=0), BeforeValidator(_refuse_text_and_booleans)]
Text = Annotated[str, BeforeValidator(_whole_number_as_text)]

Range = Annotated[tuple[float, float], Checked(check=check_range, record=plain)]
WholeRange = Annotated[tuple[int, int], Checked(check=_check_whole_range, record=plain)]
Uncertain = Annotated[Distribution, Checked(check=as_distribution, record=_record_distribution)]
