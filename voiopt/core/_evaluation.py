"""What one design is worth, and which designs no other one beats."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np

Design = dict[str, Any]

FAILED = "failed"
"""The constraint that marks an evaluation that gave no value. `details["error"]` says why."""


@dataclass(frozen=True, kw_only=True)
class Evaluation:
    """The value and the cost of one design. All amounts are in the problem's currency.

    Attributes:
        design: The value of each design variable.
        voi: The value of information, before the cost of measuring.
        voi_se: The standard error of `voi`, or its numerical error; 0 when it is exact.
        cost: The cost of measuring.
        prior_loss: The expected loss without measuring, where the problem knows it.
        posterior_loss: The expected loss when acting on the measurements.
        evpi: The value of perfect information, which no `voi` exceeds.
        constraints: By name, how far the design is past each limit; 0 or less is within it.
        details: Further figures, which depend on the kind of problem.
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
        """Return the attributes, with `net` and `feasible`, as data for JSON."""
        values = {entry.name: getattr(self, entry.name) for entry in fields(self)}
        return plain(values | {"net": self.net, "feasible": self.feasible})

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> "Evaluation":
        """Undo `to_dict`."""
        return cls(**{entry.name: data[entry.name] for entry in fields(cls) if entry.name in data})


def design_key(design: Design) -> tuple[object, ...]:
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
    return value


def pareto_front(
    evaluations: Iterable[Evaluation], price: Callable[[Evaluation], float]
) -> list[Evaluation]:
    """Return the feasible evaluations that nothing as cheap beats on VoI, by rising `price`."""
    feasible = [evaluation for evaluation in evaluations if evaluation.feasible]
    front: list[Evaluation] = []
    for evaluation in sorted(feasible, key=lambda entry: (price(entry), -entry.voi)):
        # The margin keeps rounding from passing off a redundant sensor as a gain.
        if not front or evaluation.voi > front[-1].voi + 1e-12 * abs(front[-1].voi):
            front.append(evaluation)
    return front
