"""Between design variables and Optuna's parameters.

Optuna has no set-valued parameter. A subset NAME is the integer NAME_count and that many
positions NAME_0, NAME_1, …; a position that is not free moves on to the next that is. Required
items have no parameters.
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

from voiopt.core import Choice, Design, Integer, Real, Subset, SubsetSpace, Variable, space_of


class ProblemSpace:
    """The parameters of a voiopt problem."""

    def __init__(self, variables: Sequence[Variable]) -> None:
        self.variables = list(variables)
        self.distributions: dict[str, BaseDistribution] = {}
        for each in variables:
            if isinstance(each, Subset):
                most = space_of(each).max_size - len(each.required)
                self.distributions[f"{each.name}_count"] = IntDistribution(0, most)
                for slot in range(most):
                    position = IntDistribution(0, len(each.items) - 1)
                    self.distributions[f"{each.name}_{slot}"] = position
            elif isinstance(each, Real):
                self.distributions[each.name] = FloatDistribution(each.low, each.high, each.log)
            elif isinstance(each, Integer):
                self.distributions[each.name] = IntDistribution(each.low, each.high)
            else:
                self.distributions[each.name] = CategoricalDistribution(each.options)

    def design(self, parameter: Callable[[str], Any]) -> Design:
        """Return the design whose parameters `parameter` gives by name."""
        return {
            each.name: _subset(space_of(each), parameter)
            if isinstance(each, Subset)
            else parameter(each.name)
            for each in self.variables
        }

    def parameters(self, design: Design) -> dict[str, Any]:
        """Return the parameters of a complete design, as plain Python values."""
        values: dict[str, Any] = {}
        for each in self.variables:
            if isinstance(each, Subset):
                space = space_of(each)
                positions = [at for at in space.indices(design[each.name]) if at not in space.base]
                values[f"{each.name}_count"] = len(positions)
                values |= {f"{each.name}_{slot}": at for slot, at in enumerate(positions)}
            else:
                values[each.name] = design[each.name]
        return values


def _subset(space: SubsetSpace, parameter: Callable[[str], Any]) -> list[str]:
    chosen = space.base
    for slot in range(parameter(f"{space.name}_count")):
        position = parameter(f"{space.name}_{slot}")
        if len(free := np.flatnonzero(space.addable(chosen))):
            chosen = tuple(
                sorted((*chosen, int(free[np.searchsorted(free, position) % len(free)])))
            )
    return space.ids(chosen)


class StudySpace:
    """The parameters of any study, as design variables."""

    def __init__(self, distributions: Mapping[str, BaseDistribution]) -> None:
        self.distributions = dict(distributions)
        self.variables = [_variable(name, each) for name, each in distributions.items()]

    def design(self, parameter: Callable[[str], Any]) -> Design:
        """Return the design whose parameters `parameter` gives by name."""
        return {
            name: str(each.to_internal_repr(parameter(name)))
            if isinstance(each, CategoricalDistribution)
            else float(parameter(name))
            for name, each in self.distributions.items()
        }

    def parameters(self, design: Design) -> dict[str, Any]:
        """Return the parameters nearest to `design`."""
        values = {}
        for name, each in self.distributions.items():
            value = float(design[name])
            if isinstance(each, IntDistribution | FloatDistribution) and each.step:
                value = min(each.low + round((value - each.low) / each.step) * each.step, each.high)
            values[name] = each.to_external_repr(value)
        return values


def _variable(name: str, distribution: Any) -> Variable:
    if isinstance(distribution, CategoricalDistribution):
        return Choice(name, [str(number) for number in range(len(distribution.choices))])
    return Real(name, float(distribution.low), float(distribution.high), log=distribution.log)
