"""Errors and warnings, and the pieces that their messages share."""

import inspect
from collections.abc import Callable, Iterable
from difflib import get_close_matches
from numbers import Integral

_MOST_LISTED = 12
_LONGEST_VALUE = 60


class InputError(ValueError):
    """Bad input. The message names the file, the key or row, the value and the remedy."""


class VoioptWarning(UserWarning):
    """A result stands, but rests on a guess or is less accurate than usual."""


def shown(value: object) -> str:
    """Quote a user's value for a message, cut to a readable length."""
    if getattr(value, "shape", None) == ():
        value = value.item()  # type: ignore[attr-defined]
    text = repr(value)
    return text if len(text) <= _LONGEST_VALUE else text[: _LONGEST_VALUE - 1] + "…"


def nearest(word: object, options: Iterable[str]) -> str:
    """Return the remedy for an unknown name: the nearest option, or else a list of them."""
    names = list(options)
    folded = {name.casefold(): name for name in names}
    close = get_close_matches(str(word).casefold(), folded, n=1)
    if close:
        return f"Did you mean {folded[close[0]]!r}?"
    if not names:
        return "There is none to choose from."
    listed = ", ".join(repr(name) for name in names[:_MOST_LISTED])
    return f"Use one of {listed}{', …' if len(names) > _MOST_LISTED else '.'}"


def require_whole(name: str, value: object, least: int) -> int:
    """Return `value` as an int, or raise `InputError` unless it is a whole number ≥ `least`."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} is {shown(value)}. Give a whole number of at least {least}.")
    return int(value)


def require_arguments(
    name: str, function: Callable[..., object], keys: Iterable[str], leading: int = 0
) -> None:
    """Raise `InputError` unless `function` takes `leading` arguments, and then `keys` by name."""
    try:
        inspect.signature(function).bind(*[None] * leading, **dict.fromkeys(keys))
    except TypeError as error:
        raise InputError(
            f"{name} does not fit the variables {list(keys)}: {error}. Give it an argument for "
            "each."
        ) from None
