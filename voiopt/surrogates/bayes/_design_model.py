"""What the observations so far say of any design: its value, its cost and its feasibility."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import log_ndtr

from voiopt.core import FAILED, Design, Floats, Problem, Variable
from voiopt.search import Observation
from voiopt.surrogates.bayes._features import features
from voiopt.surrogates.bayes._regression import Regression
from voiopt.surrogates.bayes._warp import Warp

# The normal scores of the 2.5, 50 and 97.5% points.
_BAND_SCORES = np.array([-1.96, 0, 1.96])


class Band(NamedTuple):
    """The 2.5, 50 and 97.5% points of the values of k designs, each of shape (k,)."""

    low: Floats
    median: Floats
    high: Floats


@dataclass(frozen=True)
class EncodedDesigns:
    """k designs as the model takes them.

    Attributes:
        points: Their features, shape (k, d).
        baseline: The screening model's values, warped, or zeros if there is none, shape (k,).
        screening_costs: The screening model's costs, shape (k,), or None if there is none.
    """

    points: Floats
    baseline: Floats
    screening_costs: Floats | None


class DesignModel:
    """Gaussian processes for the value, the cost and each constraint. Use under `exact_algebra`.

    Args:
        variables: The problem's design variables.
        observations: The evaluations so far, of which at least one has not failed.
        screening_model: A quick approximation of the problem, or None. The value's process then
            models what that misses, and its costs are taken as they are.

    Attributes:
        successes: The n observations that did not fail.
        costs: Their costs, or zeros if cost is no objective, shape (n,).
        seeks_front: Whether cost is a second objective, and differs between them.
        warp: The scale on which values are modelled.
        fitted: The model's mean of their warped values, shape (n,).
    """

    def __init__(
        self,
        variables: Sequence[Variable],
        observations: Sequence[Observation],
        *,
        screening_model: Problem | None = None,
    ) -> None:
        self._variables = variables
        self._screening_model = screening_model
        self._constraints = _fit_constraints(variables, observations)

        self.successes = [observation for observation in observations if not observation.failed]
        values = np.array([success.value for success in self.successes], dtype=float)
        errors = _standard_errors(self.successes)
        self.costs = np.array([success.cost or 0.0 for success in self.successes], dtype=float)
        self.seeks_front = bool(np.ptp(self.costs))
        self._value_is_net = self.successes[0].cost is None

        self.warp = Warp.fit(values, errors, for_front=self.seeks_front)
        encoded = self.encode([success.design for success in self.successes])
        self._value = self._fit_value(encoded, values, errors)
        if self.seeks_front and screening_model is None:
            no_errors = np.zeros(len(self.costs))
            self._cost = Regression(encoded.points, self.costs, errors=no_errors, linear_trend=True)

        # With noise, the best observation is partly luck; the model's mean is not.
        self.fitted, _ = self._predict_warped(encoded)

    def encode(self, designs: Sequence[Design]) -> EncodedDesigns:
        """Return the designs' features, and what the screening model makes of them."""
        points = features(self._variables, designs)
        if self._screening_model is None:
            return EncodedDesigns(points, baseline=np.zeros(len(points)), screening_costs=None)

        evaluations = self._screening_model.evaluate_many(designs)
        if self._value_is_net:
            values = np.array([evaluation.net for evaluation in evaluations])
        else:
            values = np.array([evaluation.voi for evaluation in evaluations])
        costs = np.array([evaluation.cost for evaluation in evaluations])
        return EncodedDesigns(points, baseline=self.warp.apply(values), screening_costs=costs)

    def band(self, designs: Sequence[Design]) -> Band:
        """Return the median and the 95% interval of each design's value."""
        quantiles = self.value_quantiles(self.encode(designs), _BAND_SCORES)
        return Band(*quantiles.T)

    def value_quantiles(self, encoded: EncodedDesigns, scores: Floats) -> Floats:
        """Return the values of k designs at q standard normal `scores`, shape (k, q)."""
        mean, sd = self._predict_warped(encoded)
        return self.warp.invert(mean[:, None] + sd[:, None] * scores)

    def predict_costs(self, encoded: EncodedDesigns) -> Floats:
        """Return the cost of each design, shape (k,). Call it only if the model `seeks_front`."""
        if encoded.screening_costs is not None:
            return encoded.screening_costs
        mean, _ = self._cost.predict(encoded.points)
        return mean

    def log_feasibility(self, encoded: EncodedDesigns) -> Floats:
        """Return the log of the probability that each design meets every constraint, shape (k,)."""
        log_probability = np.zeros(len(encoded.points))
        for constraint in self._constraints:
            mean, sd = constraint.predict(encoded.points)
            log_probability += log_ndtr(-mean / sd)
        return log_probability

    def log_expected_improvement(self, encoded: EncodedDesigns, level: float) -> Floats:
        """Return the log of each design's expected excess over a warped `level`, shape (k,)."""
        return self._value.log_expected_improvement(encoded.points, level - encoded.baseline)

    def _fit_value(
        self, encoded: EncodedDesigns, values: Floats, errors: Floats | None
    ) -> Regression:
        discrepancies = self.warp.apply(values) - encoded.baseline
        warped_errors = None if errors is None else self.warp.apply_to_errors(errors, values)
        return Regression(encoded.points, discrepancies, errors=warped_errors)

    def _predict_warped(self, encoded: EncodedDesigns) -> tuple[Floats, Floats]:
        discrepancy, sd = self._value.predict(encoded.points)
        return discrepancy + encoded.baseline, sd


def count_successes(observations: Sequence[Observation]) -> int:
    """Return how many of the observations a model could take a value from."""
    return sum(not observation.failed for observation in observations)


def _standard_errors(observations: Sequence[Observation]) -> Floats | None:
    """Return None unless every observation states its error."""
    errors = [observation.error for observation in observations]
    if any(error is None for error in errors):
        return None
    return np.array(errors)


def _fit_constraints(
    variables: Sequence[Variable], observations: Sequence[Observation]
) -> list[Regression]:
    """Return a process for each constraint, but for those that are met alike by every design."""
    points = features(variables, [observation.design for observation in observations])
    names = {name for observation in observations for name in observation.constraints}

    regressions = []
    for name in sorted(names):
        excess = np.array([observation.constraints.get(name, 0.0) for observation in observations])
        # A process cannot fit infinity. NaN, like it, is past the limit.
        largest = np.abs(excess[np.isfinite(excess)]).max(initial=0) or 1.0
        excess = np.nan_to_num(excess, nan=largest, posinf=largest, neginf=-largest)
        if excess.max() > 0 or np.ptp(excess):
            # Failures can be chance, so their noise is learned.
            errors = None if name == FAILED else np.zeros(len(excess))
            regressions.append(Regression(points, excess, errors=errors))
    return regressions
