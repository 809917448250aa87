"""Importance sampling of the prior curves, so that a rare failure still gets many of the draws."""

import numpy as np

from voiopt.core import Floats, Ints
from voiopt.problems.hull.model import HullModel, chance_of_passing

# Curves are ranked at the first date by which this share has passed, or else at the last.
_RANKING_SHARE = 0.3
# The prior curves resolve no rarer failure.
_LEAST_SHARE = 1e-4


class Emphasis:
    """Draws the curve with a share t of worse ones at a density of 1 / (t + the share that fail).

    So the curves that fail, and each doubling of the share beyond them, get as many draws.

    Args:
        threshold: The mean threshold in mm.
    """

    def __init__(self, model: HullModel, threshold: float) -> None:
        worst_so_far = np.maximum.accumulate(model.prior_curves)
        cov = model.settings.decision.threshold_cov
        for losses in worst_so_far:
            failing_share = chance_of_passing(losses, threshold, cov).mean()
            if failing_share >= _RANKING_SHARE:
                break
        self._worst_first = np.argsort(-losses, kind="stable")
        self._failing_share = max(failing_share, _LEAST_SHARE)

    def draw(self, points: Floats) -> tuple[Ints, Floats]:
        """Return the prior curves at these points of (0, 1), and weights whose mean is near 1."""
        log_range = np.log1p(1 / self._failing_share)
        shares = self._failing_share * np.expm1(points * log_range)
        count = len(self._worst_first)
        ranks = np.minimum((shares * count).astype(np.intp), count - 1)
        return self._worst_first[ranks], (shares + self._failing_share) * log_range
