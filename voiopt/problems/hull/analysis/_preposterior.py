"""The pre-posterior analysis: simulate a plan's readings, infer from them, and score the acts.

The acts are scored against the simulated truth, so an owner who infers the same way earns the VoI.
Whatever the inference simplifies can only lower it, and the error holds an estimate of how far.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Any, Generic, NamedTuple, TypeVar

from voiopt.core import Floats
from voiopt.problems.hull.analysis._accuracy import Errors
from voiopt.problems.hull.analysis._emphasis import Emphasis
from voiopt.problems.hull.analysis._estimates import sampling_error
from voiopt.problems.hull.analysis._inference import Inference
from voiopt.problems.hull.analysis._load_shape import LoadShape
from voiopt.problems.hull.analysis._model_error import surrogate_matters, with_exact_surrogate
from voiopt.problems.hull.analysis._outcomes import Evidence, Outcomes
from voiopt.problems.hull.analysis._resolution import resolutions_to_try
from voiopt.problems.hull.analysis._rough_values import RoughEveryDate, RoughOnce, RoughValues
from voiopt.problems.hull.model import DecisionLoss, HullModel, LossOnce, Plan

Part = TypeVar("Part")


@dataclass(frozen=True, kw_only=True)
class PlanValue:
    """What a plan is worth.

    Attributes:
        effective_curves: The median effective number of components behind a posterior, if any.
        details: What else this form of loss has to say, as data for JSON.
    """

    voi: float
    errors: Errors = field(default_factory=Errors)
    effective_curves: float | None = None
    details: dict[str, Any]


class Pair(NamedTuple, Generic[Part]):
    """Something under an inference, and under a coarser one that shows its error."""

    fine: Part
    coarse: Part


class Analysis(ABC):
    """Values plans on shared outcomes.

    Attributes:
        loss: The prior analysis.
    """

    loss: DecisionLoss | LossOnce

    def __init__(self, model: HullModel) -> None:
        self._model = model

    @abstractmethod
    def value(self, plan: Plan) -> PlanValue:
        """Return the plan's value."""

    @cached_property
    def rough(self) -> RoughValues:
        """Rough values of the same plans."""
        return self._rough_values(self._model)

    def evidence(self, plan: Plan) -> Evidence:
        """Return the plan's readings in every outcome."""
        return self._outcomes.evidence(plan, self.rough.linear.telling_direction(plan))

    @cached_property
    def _emphasis(self) -> Emphasis:
        return Emphasis(self._model, self._model.settings.decision.threshold)

    @cached_property
    def _outcomes(self) -> Outcomes:
        return Outcomes(self._model, self._model.outcome_count, self._emphasis)

    @cached_property
    def _inferences(self) -> list[Pair[Inference]]:
        """Each plan takes the one of these that earns most."""
        rises = self._model.settings.decision.exceedance == "first-passage"
        inference_at = partial(Inference, self._model, emphasis=self._emphasis, worst_so_far=rises)
        return [
            Pair(inference_at(resolution), inference_at(resolution.coarser()))
            for resolution in resolutions_to_try(self._model)
        ]

    def _rough_values(self, model: HullModel) -> RoughValues:
        if isinstance(self.loss, LossOnce):
            return RoughOnce(model, self.loss)
        return RoughEveryDate(model)

    def _errors(self, plan: Plan, voi: float, gains: list[Pair[Floats]]) -> Errors:
        """Return the error of `voi`, from the outcomes' gains under each inference tried.

        Its own come first. The last are those of single curves, if the curve is rough.
        """
        evpi = self.loss.evpi
        room = abs(evpi - voi)
        return Errors(
            sampling=sampling_error(gains[0].fine),
            prior=self._evpi_error * min(abs(voi / evpi), 1) if evpi else 0.0,
            resolution=min(max(map(_gain_of_refining, gains)), room),
            load_shape=min(self._load_shape_gain(plan, voi), room),
            surrogate=min(self._surrogate_loss(plan), room),
        )

    def _load_shape_gain(self, plan: Plan, voi: float) -> float:
        sharpening = self._load_shape.sharpening(plan, self.rough.linear.telling_direction(plan))
        if sharpening == 1:
            return 0.0
        usual = self.rough.voi(plan)
        gain = max(self.rough.voi(plan, sharpening=sharpening) - usual, 0)
        return gain * abs(voi) / usual if usual > gain else gain

    def _surrogate_loss(self, plan: Plan) -> float:
        if not surrogate_matters(self._model, plan):
            return 0.0
        return max(self._rough_if_exact.voi(plan) - self.rough.voi(plan), 0.0)

    @cached_property
    def _rough_if_exact(self) -> RoughValues:
        return self._rough_values(with_exact_surrogate(self._model))

    @cached_property
    def _load_shape(self) -> LoadShape:
        return LoadShape(self._model)

    @cached_property
    def _evpi_error(self) -> float:
        return sampling_error(self.loss.perfect_gains)


def _gain_of_refining(gains: Pair[Floats]) -> float:
    """The coarse inference loses about twice as much, so the fine one loses their difference."""
    differences = gains.fine - gains.coarse
    beyond_chance = max(float(differences.mean()), 0) ** 2 - sampling_error(differences) ** 2
    return max(beyond_chance, 0) ** 0.5
