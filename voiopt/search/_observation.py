"""An evaluation as Bayesian optimisation sees it."""

from dataclasses import dataclass, field

from voiopt.core import FAILED, Design, Evaluation


@dataclass(frozen=True)
class Observation:
    """One evaluation, as an optimiser sees it.

    Attributes:
        value: To be maximised.
        error: The standard error of `value`, or None if it is unknown.
        cost: A second objective to be minimised, or None.
        constraints: Each is met at 0 or less.
    """

    design: Design
    value: float
    error: float | None = None
    cost: float | None = None
    constraints: dict[str, float] = field(default_factory=dict)

    @classmethod
    def of(cls, found: Evaluation, front: bool = False) -> "Observation":
        """Observe VoI and cost if the goal is the `front`, and otherwise their difference."""
        value, cost = (found.voi, found.cost) if front else (found.net, None)
        return cls(found.design, value, found.voi_se, cost, found.constraints)

    @property
    def failed(self) -> bool:
        return self.constraints.get(FAILED, 0) > 0

    @property
    def feasible(self) -> bool:
        return all(excess <= 0 for excess in self.constraints.values())
