"""The cases of a study of sensitivity: each multiplies one input by one factor."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from numbers import Real
from typing import Any

from voiopt.core import Guesses, InputError, Recipe, shown

COST = "cost"
"""The key that stands for the whole cost of measuring, which every problem has."""


@dataclass(frozen=True)
class Case:
    """The problem with the input `key` multiplied by `factor`. The stated problem has no key.

    Attributes:
        changes: What `replace` takes to make it.
        fault: Why the input cannot be multiplied by this factor, if so.
    """

    key: str | None = None
    factor: float = 1.0
    changes: Mapping[str, Any] = field(default_factory=dict)
    fault: str = ""

    @property
    def is_repricing(self) -> bool:
        """Whether only the cost of each evaluation is multiplied, in the stated problem."""
        return self.key == COST and not self.changes and not self.fault


def checked_factors(factors: Iterable[float]) -> list[float]:
    """Return the distinct factors in rising order, or raise `InputError`."""
    listed = list(factors) if isinstance(factors, Iterable) else [factors]
    is_usable = [isinstance(each, Real) and 0 < float(each) < math.inf for each in listed]
    if not listed or not all(is_usable) or 1 in listed:
        raise InputError(f"The factors are {shown(factors)}. Give numbers above 0, other than 1.")
    return sorted(set(map(float, listed)))


def cases_of(
    guesses: Guesses, recipe: Recipe | None, keys: Iterable[str] | None, factors: list[float]
) -> tuple[list[Case], dict[str, str]]:
    """Return the cases and, by key, why a usual input is not among them.

    Raises:
        InputError: If one of the user's own `keys` cannot be varied.
    """
    if keys is not None:
        chosen = [keys] if isinstance(keys, str) else list(keys)
        if not chosen or not all(isinstance(key, str) for key in chosen):
            raise InputError(f"The keys are {shown(keys)}. Give some like 'decision.failure_cost'.")
    else:
        chosen = guesses.usual_keys(recipe) if recipe else []

    cases = []
    not_varied = {}
    for key in dict.fromkeys(chosen):
        own = [_case(guesses, recipe, key, factor) for factor in factors]
        if not all(case.fault for case in own):
            cases += own
        elif keys is None:
            not_varied[key] = own[0].fault
        else:
            raise InputError(f"{key} cannot be varied. {own[0].fault}")
    return cases or [Case(COST, factor) for factor in factors], not_varied


def _case(guesses: Guesses, recipe: Recipe | None, key: str, factor: float) -> Case:
    # Another package's kind may have a key of this name, which then comes first.
    if key == COST and not (recipe and COST in recipe.stated):
        return Case(COST, factor)
    if recipe is None:
        fault = f"A problem that was written by hand has no keys. Vary {COST!r}."
        return Case(key, factor, fault=fault)
    try:
        return Case(key, factor, guesses.scaled(recipe, key, factor))
    except InputError as error:
        return Case(key, factor, fault=str(error))
