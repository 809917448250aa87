"""Errors and warnings, and the checks and pieces that their messages share."""

import inspect
import math
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from difflib import get_close_matches
from numbers import Integral
from typing import Any

_MOST_LISTED = 12
_LONGEST_VALUE = 60


class InputError(ValueError):
    """Bad input. The message names the file, the key or row, the value and the remedy."""


class VoioptWarning(UserWarning):
    """A result stands, but rests on a guess or is less accurate than usual."""


def shown(value: Any) -> str:
    """Quote a user's value for a message, cut to a readable length."""
    is_numpy_scalar = getattr(value, "shape", None) == ()
    text = repr(value.item() if is_numpy_scalar else value)
    if len(text) <= _LONGEST_VALUE:
        return text
    return text[: _LONGEST_VALUE - 1] + "…"


def nearest(word: object, options: Iterable[str]) -> str:
    """Return the remedy for an unknown name: the nearest option, or else a list of them."""
    names = list(options)
    if not names:
        return "There is none to choose from."

    by_folded_name = {name.casefold(): name for name in names}
    close = get_close_matches(str(word).casefold(), by_folded_name, n=1)
    if close:
        return f"Did you mean {by_folded_name[close[0]]!r}?"

    listed = ", ".join(repr(name) for name in names[:_MOST_LISTED])
    ending = ", …" if len(names) > _MOST_LISTED else "."
    return f"Use one of {listed}{ending}"


def finite_number(name: str, value: Any) -> float:
    """Return `value`, a number or its text, as a float, or raise `InputError`."""
    try:
        number = float(value)
    except (TypeError, ValueError):
        number = math.nan
    if isinstance(value, bool) or not math.isfinite(number):
        raise InputError(f"{name} is {shown(value)}. Give a finite number.")
    return number


def require_whole(name: str, value: object, least: int) -> int:
    """Return `value` as an int, or raise `InputError` unless it is a whole number ≥ `least`."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} is {shown(value)}. Give a whole number of at least {least}.")
    return int(value)


def require_distinct(name: str, values: Sequence[str]) -> None:
    """Raise `InputError` if any of `values` is repeated."""
    # Every design passes through here, and a set is much quicker than a count.
    if len(set(values)) == len(values):
        return
    for value, count in Counter(values).items():
        if count > 1:
            raise InputError(f"{name} holds {shown(value)} {count} times. List it once.")


def require_arguments(
    name: str, function: Callable[..., object], keys: Iterable[str], leading: int = 0
) -> None:
    """Raise `InputError` unless `function` takes `leading` arguments, and then `keys` by name."""
    positional = [None] * leading
    try:
        inspect.signature(function).bind(*positional, **dict.fromkeys(keys))
    except TypeError as error:
        raise InputError(
            f"{name} does not fit the variables {list(keys)}: {error}. Give it an argument for "
            "each."
        ) from None
