"""What one design is worth, and which designs no other one beats."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, fields
from datetime import date
from typing import Any

import numpy as np

Design = dict[str, Any]
DesignKey = tuple[object, ...]

FAILED = "failed"
"""The constraint that marks an evaluation that gave no value. `details["error"]` says why."""

UNUSED = "unused_variables"
"""The key of `details` that lists the variables on which this design does not depend."""

# This share of the VoI keeps rounding from passing off a redundant item as a gain.
_ROUNDING = 1e-12

_AMOUNTS = ("voi", "voi_se", "cost", "prior_loss", "posterior_loss", "evpi")
_NOT_FINITE = "not_finite"


@dataclass(frozen=True, kw_only=True)
class Evaluation:
    """The value and the cost of one design. All amounts are in the problem's currency.

    Args:
        design: The value of each design variable.
        voi: The value of information, before the cost of measuring.
        voi_se: The standard error of `voi`, or its numerical error; 0 when it is exact.
        cost: The cost of measuring.
        prior_loss: The expected loss without measuring, where the problem knows it.
        posterior_loss: The expected loss when acting on the measurements.
        evpi: The value of perfect information, which no `voi` exceeds.
        constraints: By name, how far the design is past each limit; 0 or less is within it.
        details: Further figures, which depend on the kind of problem.

    Example:
        >>> import voiopt
        >>> evaluation = voiopt.Evaluation(
        ...     design={"visits": 4}, voi=90.0, cost=40.0, constraints={"crew": 1}
        ... )
        >>> evaluation.net, evaluation.feasible
        (50.0, False)
    """

    design: Design
    voi: float
    voi_se: float = 0.0
    cost: float = 0.0
    prior_loss: float | None = None
    posterior_loss: float | None = None
    evpi: float | None = None
    constraints: dict[str, float] = field(default_factory=dict)
    details: dict[str, Any] = field(default_factory=dict)

    @property
    def net(self) -> float:
        """`voi - cost`."""
        return self.voi - self.cost

    @property
    def feasible(self) -> bool:
        """Whether the design is within every limit."""
        return all(excess <= 0 for excess in self.constraints.values())

    @property
    def failed(self) -> bool:
        """Whether the model gave no value. The design is then infeasible, and `voi` is 0."""
        return self.constraints.get(FAILED, 0) > 0

    def to_dict(self) -> dict[str, Any]:
        """Return the attributes, with `net` and `feasible`, as data for JSON.

        JSON has no infinity or NaN. Such an amount or constraint is None, and is spelt out under
        the key `not_finite`.
        """
        values = {attribute.name: getattr(self, attribute.name) for attribute in fields(self)}
        values["net"] = self.net
        values["feasible"] = self.feasible

        not_finite: dict[str, Any] = _spelt_out({name: values[name] for name in _AMOUNTS})
        constraints = _spelt_out(self.constraints)
        if constraints:
            not_finite["constraints"] = constraints
        if not_finite:
            values[_NOT_FINITE] = not_finite
        return plain(values)

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> "Evaluation":
        """Undo `to_dict`.

        Args:
            data: The attributes by name. Other keys are ignored.
        """
        names = [attribute.name for attribute in fields(cls)]
        values = {name: data[name] for name in names if name in data}

        not_finite = data.get(_NOT_FINITE, {})
        values |= {name: float(not_finite[name]) for name in _AMOUNTS if name in not_finite}
        # Release 1.0.0 spelt nothing out, but said on which side of the limits a design is.
        unknown = "-inf" if data.get("feasible") else "inf"
        spelt = not_finite.get("constraints", {})
        values["constraints"] = {
            name: float(spelt.get(name, unknown)) if excess is None else excess
            for name, excess in dict(data.get("constraints", {})).items()
        }
        return cls(**values)


def _spelt_out(numbers: Mapping[str, float | None]) -> dict[str, str]:
    """Return "inf", "-inf" or "nan" for each number that is not finite."""
    return {
        name: str(float(number))
        for name, number in numbers.items()
        if number is not None and not math.isfinite(number)
    }


def used_design(evaluation: Evaluation) -> Design:
    """Return an evaluation's design without the variables that make no difference to it."""
    unused = evaluation.details.get(UNUSED, ())
    return {name: value for name, value in evaluation.design.items() if name not in unused}


def design_key(design: Design) -> DesignKey:
    """Return a hashable form of a complete design."""
    return tuple(tuple(value) if isinstance(value, list) else value for value in design.values())


def plain(value: Any) -> Any:
    """Copy nested data into the types that JSON has. NaN and infinity become None."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return value.isoformat() if isinstance(value, date) else value


def pareto_front(
    evaluations: Iterable[Evaluation], price: Callable[[Evaluation], float]
) -> list[Evaluation]:
    """Return the feasible evaluations that nothing as cheap beats on VoI, by rising `price`."""
    feasible = [evaluation for evaluation in evaluations if evaluation.feasible]
    feasible.sort(key=lambda evaluation: (price(evaluation), -evaluation.voi))

    front = feasible[:1]
    for evaluation in feasible[1:]:
        to_beat = front[-1].voi
        if evaluation.voi > to_beat + _ROUNDING * abs(to_beat):
            front.append(evaluation)
    return front
