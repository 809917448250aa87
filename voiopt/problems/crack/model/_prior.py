"""The crack without inspection: how likely it is to fail, and what to do about it."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from voiopt.problems.crack.model._axes import HIGHEST_SCORE, LOWEST_SCORE, make_axes, midpoints
from voiopt.problems.crack.model._capacity import Capacity
from voiopt.problems.crack.model._depths import ConditionalDepth
from voiopt.problems.crack.model._grid import Grid, extrapolate
from voiopt.problems.crack.schema import Crack, Decision, Tool
from voiopt.sampling import Distribution

# The integral over length takes steps of a hundredth of a normal score.
_LENGTH_STEPS = 1400
# A grid needs a tool, although none affects the prior.
_ANY_TOOL = Tool(name="", depth_noise=0, length_noise=0)


@dataclass(frozen=True)
class PriorDecision:
    """The choice between repairing unseen and doing nothing. Losses are expected ones."""

    decision: Decision
    failure_probability: float

    @property
    def risk(self) -> float:
        """The loss of doing nothing."""
        return self.decision.failure_cost * self.failure_probability

    @property
    def least_loss(self) -> float:
        """The loss of the cheaper action, whatever the safety cap says."""
        return min(self.risk, self.decision.repair_cost)

    @property
    def repair_is_due(self) -> bool:
        """Whether to repair without inspection: it pays, or the safety cap demands it."""
        return self.failure_probability >= self.decision.best_threshold

    @property
    def loss_within_cap(self) -> float:
        """The loss of the cheaper action that the safety cap allows."""
        return self.decision.repair_cost if self.repair_is_due else self.risk

    @property
    def baseline_loss(self) -> float:
        """The loss that the VoI is measured against, which `decision.prior_action` chooses."""
        return self.least_loss if self.decision.prior_action == "best" else self.risk

    @property
    def perfect_loss(self) -> float:
        """The loss if it were known whether the crack fails."""
        repairing_failures = self.decision.repair_cost * self.failure_probability
        return min(repairing_failures, self.risk)


def failure_probability(capacity: Capacity, crack: Crack) -> float:
    """Return the prior probability of failure."""
    if capacity.pipe.model_factor.law is None:
        return _over_lengths(capacity, crack.depth, crack.length, _LENGTH_STEPS)

    axes = make_axes(capacity, crack, _ANY_TOOL)
    coarse = Grid(capacity, axes, level=2).failure_probability
    fine = Grid(capacity, axes, level=3).failure_probability
    return float(extrapolate(np.array(coarse), np.array(fine)))


def failure_probability_given(
    capacity: Capacity, crack: Crack, depth: ConditionalDepth
) -> tuple[float, float]:
    """Return the probability of failure if the depth has this distribution, and its error."""
    if capacity.pipe.model_factor.law is None:
        rough = _over_lengths(capacity, depth, crack.length, _LENGTH_STEPS // 2)
        best = _over_lengths(capacity, depth, crack.length, _LENGTH_STEPS)
    else:
        axes = make_axes(capacity, crack, _ANY_TOOL).given(depth)
        on_grids = np.array(
            [Grid(capacity, axes, level).failure_probability for level in (1, 2, 3)]
        )
        rough, best = extrapolate(on_grids[:-1], on_grids[1:]).tolist()
    return best, abs(best - rough)


def _over_lengths(
    capacity: Capacity, depth: Distribution | ConditionalDepth, length: Distribution, steps: int
) -> float:
    """With a fixed model factor each length has one critical depth, so one integral is enough."""
    scores = np.linspace(LOWEST_SCORE, HIGHEST_SCORE, steps + 1)
    edges_with_tails = np.concatenate([[-np.inf], scores[1:-1], [np.inf]])
    weights = -np.diff(ndtr(-edges_with_tails))

    lengths = length.at_scores(midpoints(scores))
    too_deep = depth.survival(capacity.critical_depth(lengths))
    return min(float(weights @ too_deep), 1.0)
