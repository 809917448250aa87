"""The finding of a tool that reports no crack, and what each action then leads to."""

from dataclasses import dataclass

from voiopt.problems.crack.model._capacity import Capacity
from voiopt.problems.crack.model._depths import SplitDepth
from voiopt.problems.crack.model._grid import Probabilities
from voiopt.problems.crack.model._prior import PriorDecision, failure_probability_given
from voiopt.problems.crack.schema import Crack

# Given a finding that is rarer than this, the failure probability is lost in rounding.
_LEAST_PROBABILITY = 1e-12


@dataclass(frozen=True, kw_only=True)
class NothingFound:
    """The finding that there is no crack to be seen.

    Attributes:
        probability: The probability of finding nothing.
        failing: The probability of finding nothing, and of a crack that fails.
        error: The numerical error of `failing`.
    """

    probability: float
    failing: float
    error: float = 0.0

    @property
    def failure_probability(self) -> float | None:
        """P(failure | nothing found), or None if the tool is all but sure to find the crack."""
        if self.probability < _LEAST_PROBABILITY:
            return None
        return self.failing / self.probability

    def reaches(self, threshold: float) -> bool:
        """Return whether the failure probability after this finding is at least `threshold`."""
        return self.probability > 0 and self.failing / self.probability >= threshold

    def probabilities(self, *, repaired: bool) -> Probabilities:
        """Return what this finding adds to a policy's probabilities."""
        if repaired:
            return Probabilities(repair=self.probability, miss=0.0)
        return Probabilities(repair=0.0, miss=self.failing)


NEVER = NothingFound(probability=0.0, failing=0.0)
"""For a tool that has no detection curve."""


def nothing_found(
    capacity: Capacity, crack: Crack, prior: PriorDecision, depths: SplitDepth
) -> NothingFound:
    """Return how likely the tool is to find nothing, and the crack to fail all the same."""
    # A blind tool leaves the prior exactly as it was, so that rounding cannot give it a value.
    if not depths.found.probability:
        return NothingFound(probability=1.0, failing=prior.failure_probability)

    probability = depths.unfound.probability
    posterior, error = failure_probability_given(capacity, crack, depths.unfound)
    return NothingFound(
        probability=probability,
        failing=probability * posterior,
        error=probability * error,
    )
