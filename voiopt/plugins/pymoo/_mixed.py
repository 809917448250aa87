"""Designs as pymoo's mixed variables: a dict with a value of its own type for each gene."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from pymoo.core import variable as pymoo_variables

from voiopt.core import Choice, Floats, InputError, Integer, Real, Subset, Variable, to_unit


class MixedVariables:
    """A real on a log scale is `log10(NAME)`, and a subset has a binary `NAME:ITEM` for each item.

    Attributes:
        by_name: pymoo's variables, in the order of the genes.
    """

    def __init__(self, variables: Sequence[Variable]) -> None:
        self.by_name: dict[str, Any] = {}
        self._owners: list[Variable] = []
        for variable in variables:
            for name, mixed in _mixed_variables(variable).items():
                while name in self.by_name:
                    name += "_"
                self.by_name[name] = mixed
                self._owners.append(variable)

    def genes(self, values: Mapping[str, Any]) -> Floats:
        """Return the genes that stand for the same design, shape (n_var,)."""
        missing = [name for name in self.by_name if name not in values]
        if missing:
            raise InputError(f"The values lack {missing[0]!r}. Give one for each of vars.")
        pairs = zip(self._owners, self.by_name, strict=True)
        return np.array([_gene(variable, values[name]) for variable, name in pairs])


def _mixed_variables(variable: Variable) -> dict[str, Any]:
    name = variable.name
    if isinstance(variable, Subset):
        return {f"{name}:{item}": pymoo_variables.Binary() for item in variable.items}
    if isinstance(variable, Choice):
        return {name: pymoo_variables.Choice(options=list(variable.options))}
    if isinstance(variable, Integer):
        return {name: pymoo_variables.Integer(bounds=(variable.low, variable.high))}
    if variable.log:
        bounds = (math.log10(variable.low), math.log10(variable.high))
        return {f"log10({name})": pymoo_variables.Real(bounds=bounds)}
    return {name: pymoo_variables.Real(bounds=(variable.low, variable.high))}


def _gene(variable: Variable, value: Any) -> float:
    if isinstance(variable, Subset):
        return float(value)
    if isinstance(variable, Real) and variable.log:
        # The power can round to just past a bound.
        value = min(max(10.0**value, variable.low), variable.high)
    return to_unit(variable, variable.check(value))
