"""One listed crack's risk, and what inspecting it again is worth."""

from collections.abc import Sequence
from typing import NamedTuple

from voiopt.problems.crack.listing._features import Feature
from voiopt.problems.crack.model import Capacity, CrackAnalysis, NothingFound, by_threshold
from voiopt.problems.crack.schema import Crack, CrackSettings, Tool
from voiopt.sampling import Distribution, as_distribution

# A pipe's table of burst pressures takes 3 MB, so only this many are kept.
_KEPT_PIPES = 32
# A feature whose EVPI is under this share of a repair's cost is not integrated.
_NEGLIGIBLE_EVPI = 1e-7


class Appraisal(NamedTuple):
    """What is found for one feature.

    Attributes:
        failure_probability: The probability of failure, given the listed size.
        threshold: The probability from which a repair is due.
        voi: The value of inspecting again, against the action that is due without it.
        voi_se: The numerical error of `voi`.
        nothing_found: What it means if the tool finds nothing; None if it has no detection curve.
    """

    failure_probability: float
    threshold: float
    voi: float
    voi_se: float
    nothing_found: NothingFound | None

    @property
    def repair_is_due(self) -> bool:
        """Whether to repair if there is no further inspection."""
        return self.failure_probability >= self.threshold

    @property
    def repair_is_due_if_unfound(self) -> bool:
        """Whether to repair even if the further inspection finds nothing."""
        finding = self.nothing_found
        # A finding that the inputs all but rule out gives no ground to change the action.
        if finding is None or finding.failure_probability is None:
            return self.repair_is_due
        return finding.reaches(self.threshold)


class Appraiser:
    """Appraises batches of features for inspection with one tool. Each worker gets a copy."""

    def __init__(self, settings: CrackSettings, tool: Tool) -> None:
        self._settings = settings
        self._tool = tool
        self._capacities: dict[tuple[float, ...], Capacity] = {}

    def __call__(self, features: Sequence[Feature]) -> list[Appraisal]:
        return [self._appraise(feature) for feature in features]

    def _appraise(self, feature: Feature) -> Appraisal:
        decision = self._settings.decision.model_copy(update=feature.decision_keys)
        analysis = CrackAnalysis(self._capacity(feature), self._true_size(feature), decision)
        prior = analysis.prior
        threshold = decision.best_threshold
        unvalued = Appraisal(
            failure_probability=prior.failure_probability,
            threshold=threshold,
            voi=0.0,
            voi_se=0.0,
            nothing_found=analysis.nothing_found(self._tool),
        )

        evpi = prior.loss_within_cap - prior.perfect_loss
        if evpi < _NEGLIGIBLE_EVPI * feature.repair_cost:
            return unvalued._replace(voi_se=evpi)

        inspection = analysis.inspection(self._tool)
        outcome = inspection.outcome(by_threshold(threshold), rough=True)
        saving = prior.loss_within_cap - outcome.loss
        # Within its error, quadrature can step past the bounds of a VoI.
        voi = min(max(saving, 0.0), evpi)
        return unvalued._replace(voi=voi, voi_se=outcome.error)

    def _true_size(self, feature: Feature) -> Crack:
        depth_now = feature.depth + self._settings.listing.growth
        return Crack(
            depth=_normal(depth_now, feature.depth_sd),
            length=_normal(feature.length, feature.length_sd),
        )

    def _capacity(self, feature: Feature) -> Capacity:
        key = tuple(feature.pipe_keys.values())
        if key not in self._capacities:
            if len(self._capacities) == _KEPT_PIPES:
                self._capacities.clear()
            pipe = self._settings.pipe.model_copy(update=feature.pipe_keys)
            self._capacities[key] = Capacity(pipe)
        return self._capacities[key]


def _normal(mean: float, sd: float) -> Distribution:
    return as_distribution({"dist": "normal", "mean": mean, "sd": sd})
