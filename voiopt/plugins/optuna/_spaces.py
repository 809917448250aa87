"""Between design variables and Optuna's parameters.

Optuna has no set-valued parameter. A subset NAME is the integer NAME_count and that many
positions NAME_0, NAME_1, …; a position that is not free moves on to the next that is. Required
items have no parameters. If one of those names is taken, NAME gets underscores until none is.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from optuna.distributions import (
    BaseDistribution,
    CategoricalDistribution,
    FloatDistribution,
    IntDistribution,
)

from voiopt.core import (
    Choice,
    Design,
    Integer,
    Real,
    Subset,
    SubsetSpace,
    Variable,
    space_of,
    with_item,
)

Parameter = Callable[[str], Any]
"""Gives the value of a trial's parameter by its name."""


class ProblemSpace:
    """The parameters of a voiopt problem."""

    def __init__(self, variables: Sequence[Variable]) -> None:
        self.variables = list(variables)
        self.distributions: dict[str, BaseDistribution] = {}
        self._stems: dict[str, str] = {}
        taken = {variable.name for variable in variables if not isinstance(variable, Subset)}
        for variable in variables:
            stem = variable.name
            while isinstance(variable, Subset) and taken & _distributions(variable, stem).keys():
                stem += "_"
            self._stems[variable.name] = stem
            self.distributions |= _distributions(variable, stem)
            taken |= self.distributions.keys()

    def design(self, parameter: Parameter) -> Design:
        """Return the design that a trial's parameters stand for."""
        design: Design = {}
        for variable in self.variables:
            if isinstance(variable, Subset):
                design[variable.name] = _read_subset(
                    space_of(variable), self._stems[variable.name], parameter
                )
            else:
                design[variable.name] = parameter(variable.name)
        return design

    def parameters(self, design: Design) -> dict[str, Any]:
        """Return the parameters of a complete design, as plain Python values."""
        parameters: dict[str, Any] = {}
        for variable in self.variables:
            value = design[variable.name]
            if isinstance(variable, Subset):
                parameters |= _subset_parameters(
                    space_of(variable), self._stems[variable.name], value
                )
            else:
                parameters[variable.name] = value
        return parameters


def _distributions(variable: Variable, stem: str) -> dict[str, BaseDistribution]:
    if isinstance(variable, Real):
        return {variable.name: FloatDistribution(variable.low, variable.high, log=variable.log)}
    if isinstance(variable, Integer):
        return {variable.name: IntDistribution(variable.low, variable.high)}
    if isinstance(variable, Choice):
        return {variable.name: CategoricalDistribution(variable.options)}

    space = space_of(variable)
    slots = space.max_size - len(space.base)
    distributions: dict[str, BaseDistribution] = {f"{stem}_count": IntDistribution(0, slots)}
    for slot in range(slots):
        distributions[f"{stem}_{slot}"] = IntDistribution(0, len(space.items) - 1)
    return distributions


def _read_subset(space: SubsetSpace, stem: str, parameter: Parameter) -> list[str]:
    subset = space.base
    for slot in range(parameter(f"{stem}_count")):
        wanted = parameter(f"{stem}_{slot}")
        free = np.flatnonzero(space.addable(subset))
        if len(free):
            next_free = np.searchsorted(free, wanted) % len(free)
            subset = with_item(subset, int(free[next_free]))
    return space.ids(subset)


def _subset_parameters(space: SubsetSpace, stem: str, ids: list[str]) -> dict[str, int]:
    positions = [position for position in space.indices(ids) if position not in space.base]
    parameters = {f"{stem}_count": len(positions)}
    for slot, position in enumerate(positions):
        parameters[f"{stem}_{slot}"] = position
    return parameters


class StudySpace:
    """The parameters of any study, as design variables. A category goes by its number."""

    def __init__(self, distributions: Mapping[str, BaseDistribution]) -> None:
        self.distributions = dict(distributions)
        self.variables = [
            _variable(name, distribution) for name, distribution in distributions.items()
        ]

    def design(self, parameter: Parameter) -> Design:
        """Return the design that a trial's parameters stand for."""
        design: Design = {}
        for name, distribution in self.distributions.items():
            if isinstance(distribution, CategoricalDistribution):
                design[name] = str(distribution.to_internal_repr(parameter(name)))
            else:
                design[name] = float(parameter(name))
        return design

    def parameters(self, design: Design) -> dict[str, Any]:
        """Return the parameters nearest to `design`."""
        parameters = {}
        for name, distribution in self.distributions.items():
            value = float(design[name])
            if isinstance(distribution, IntDistribution | FloatDistribution) and distribution.step:
                steps = round((value - distribution.low) / distribution.step)
                value = min(distribution.low + steps * distribution.step, distribution.high)
            parameters[name] = distribution.to_external_repr(value)
        return parameters


def _variable(name: str, distribution: Any) -> Variable:
    if isinstance(distribution, CategoricalDistribution):
        numbers = range(len(distribution.choices))
        return Choice(name, [str(number) for number in numbers])
    return Real(name, float(distribution.low), float(distribution.high), log=distribution.log)


Space = ProblemSpace | StudySpace
