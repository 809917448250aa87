"""An evaluation as an optimiser sees it."""

from dataclasses import dataclass, field
from typing import Self

from voiopt.core import FAILED, Design, Evaluation


@dataclass(frozen=True)
class Observation:
    """A design with its objectives and constraints, whatever they stand for.

    Attributes:
        design: The design that was evaluated.
        value: The objective to be maximised.
        error: The standard error of `value`, or None if it is unknown.
        cost: A second objective to be minimised, or None.
        constraints: By name, numbers that are 0 or less where the constraint is met.
    """

    design: Design
    value: float
    error: float | None = None
    cost: float | None = None
    constraints: dict[str, float] = field(default_factory=dict)

    @classmethod
    def of(cls, evaluation: Evaluation, front: bool = False) -> Self:
        """Observe VoI and cost if the goal is the `front`, and otherwise their difference."""
        return cls(
            design=evaluation.design,
            value=evaluation.voi if front else evaluation.net,
            error=evaluation.voi_se,
            cost=evaluation.cost if front else None,
            constraints=evaluation.constraints,
        )

    @property
    def failed(self) -> bool:
        """Whether the evaluation failed, so that `value` means nothing."""
        return self.constraints.get(FAILED, 0) > 0

    @property
    def feasible(self) -> bool:
        """Whether every constraint is met."""
        return all(excess <= 0 for excess in self.constraints.values())
