"""Reads what the user's function returns.

A return value of the wrong form stops the search, since no other design would mend it. One of the
right form that holds no usable numbers is a failure of that design alone.
"""

import json
import math
from collections.abc import Mapping, Sequence
from difflib import get_close_matches
from typing import Any, NamedTuple

from voiopt.core import Evaluation, InputError, plain, shown

# What a tuple holds, in order.
_TUPLE_KEYS = ("voi", "voi_se", "cost")
_AMOUNT_KEYS = (*_TUPLE_KEYS, "prior_loss", "posterior_loss", "evpi")
# Any other key goes to the evaluation's details.
_KNOWN_KEYS = (*_AMOUNT_KEYS, "constraints")
# A key this like a missing one, as "costs" is like "cost", is a slip and not a detail.
_SLIP_LIKENESS = 0.85


class ReturnedValues(NamedTuple):
    """What the function returned, checked.

    Attributes:
        amounts: The finite amounts that it gave, under their names in an `Evaluation`.
        constraints: By name, how far the design is past each limit.
        details: Everything else, as data for JSON.
    """

    amounts: dict[str, float]
    constraints: dict[str, float]
    details: dict[str, Any]


def check_form(returned: Any, limits: Sequence[str]) -> Mapping[str, Any]:
    """Return the values by name, or raise `InputError` if their form is wrong."""
    named = _by_name(returned)
    _refuse_misspelt_keys(named)
    _check_constraint_names(named, limits)
    return named


def read_values(named: Mapping[str, Any]) -> ReturnedValues:
    """Convert what `check_form` gave. Raises `TypeError` or `ValueError` if it is unusable."""
    amounts = {key: float(named[key]) for key in _AMOUNT_KEYS if key in named}
    excesses = named.get("constraints", {})
    constraints = {name: float(excess) for name, excess in excesses.items()}

    numbers = [*amounts.values(), *constraints.values()]
    all_finite = all(math.isfinite(number) for number in numbers)
    negative_error = amounts.get("voi_se", 0) < 0
    if "voi" not in amounts or not all_finite or negative_error:
        raise ValueError(f"it returned {shown(named)}; it needs finite values, and voi_se ≥ 0")

    extras = {key: value for key, value in named.items() if key not in _KNOWN_KEYS}
    # The round trip makes the details the same whether or not they come back from a log.
    as_json = json.dumps(plain(extras), default=str)
    return ReturnedValues(amounts, constraints, details=json.loads(as_json))


def _by_name(returned: Any) -> Mapping[str, Any]:
    if isinstance(returned, Evaluation):
        return _from_evaluation(returned)
    if isinstance(returned, tuple | list):
        return _from_tuple(returned)
    if isinstance(returned, Mapping):
        return returned
    return {"voi": returned}


def _from_evaluation(evaluation: Evaluation) -> dict[str, Any]:
    named = dict(evaluation.details)
    for key in _KNOWN_KEYS:
        value = getattr(evaluation, key)
        if value is not None:
            named[key] = value
    return named


def _from_tuple(returned: Sequence[Any]) -> dict[str, Any]:
    if len(returned) != len(_TUPLE_KEYS):
        raise InputError(
            f"The function returned {shown(returned)}. Return (voi, voi_se, cost), or a dict "
            "that names its values."
        )
    return dict(zip(_TUPLE_KEYS, returned, strict=True))


def _refuse_misspelt_keys(named: Mapping[str, Any]) -> None:
    missing = [key for key in _TUPLE_KEYS if key not in named]
    unknown = [key for key in named if key not in _KNOWN_KEYS]
    for key in unknown:
        close = get_close_matches(str(key).lower(), missing, n=1, cutoff=_SLIP_LIKENESS)
        if close:
            raise InputError(f"The function returned the key {key!r}. Did you mean {close[0]!r}?")


def _check_constraint_names(named: Mapping[str, Any], limits: Sequence[str]) -> None:
    constraints = named.get("constraints", {})
    if isinstance(constraints, Mapping):
        # A function that has no value for this design need not state its constraints.
        has_no_value = named.get("voi") is None
        if has_no_value or set(constraints) == set(limits):
            return

    raise InputError(
        f"The function returned the constraints {shown(constraints)}, and limits is "
        f"{list(limits)}. Return a dict with the same names."
    )
