"""Reads what the user's function returns."""

import json
import math
from collections.abc import Mapping, Sequence
from difflib import get_close_matches
from typing import Any

from voiopt.core import Evaluation, InputError, plain, shown

_AMOUNTS = ("voi", "voi_se", "cost", "prior_loss", "posterior_loss", "evpi")
_KEYS = (*_AMOUNTS, "constraints")


def as_mapping(returned: Any, limits: Sequence[str]) -> Mapping[str, Any]:
    """Return the values by name. Raises `InputError` for a form that no other design would mend."""
    if isinstance(returned, Evaluation):
        given = {key: getattr(returned, key) for key in _KEYS}
        returned = returned.details | {key: each for key, each in given.items() if each is not None}
    if isinstance(returned, tuple | list):
        if len(returned) != 3:
            raise InputError(
                f"The function returned {shown(returned)}. Return (voi, voi_se, cost), or a dict "
                "that names its values."
            )
        returned = dict(zip(_AMOUNTS, returned, strict=False))
    if not isinstance(returned, Mapping):
        returned = {"voi": returned}
    missing = [key for key in ("voi", "voi_se", "cost") if key not in returned]
    for key in returned.keys() - _KEYS:
        if close := get_close_matches(str(key).lower(), missing, n=1, cutoff=0.85):
            raise InputError(f"The function returned the key {key!r}. Did you mean {close[0]!r}?")
    constraints = returned.get("constraints", {})
    names = set(constraints) if isinstance(constraints, Mapping) else None
    if names is None or (returned.get("voi") is not None and names != set(limits)):
        raise InputError(
            f"The function returned the constraints {shown(constraints)}, and limits is "
            f"{list(limits)}. Return a dict with the same names."
        )
    return returned


def read_values(returned: Mapping[str, Any]) -> dict[str, Any]:
    """Return an evaluation's amounts, constraints and details. Raises an error if unusable."""
    amounts = {key: float(returned[key]) for key in _AMOUNTS if key in returned}
    constraints = {name: float(by) for name, by in returned.get("constraints", {}).items()}
    finite = all(map(math.isfinite, [*amounts.values(), *constraints.values()]))
    if "voi" not in amounts or not finite or amounts.get("voi_se", 0) < 0:
        raise ValueError(f"it returned {shown(returned)}; it needs finite values, and voi_se ≥ 0")
    details = plain({key: value for key, value in returned.items() if key not in _KEYS})
    details = json.loads(json.dumps(details, default=str))
    return amounts | {"constraints": constraints, "details": details}
