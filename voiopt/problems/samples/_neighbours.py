"""Nearest neighbours, for losses that jump with a reading or hang on a code."""

import numpy as np
from scipy.spatial import KDTree

from voiopt.core import Floats
from voiopt.problems.samples._simulations import Simulations, first_rows

# The numbers of neighbours that are tried, rising.
_COUNTS = (1, 4, 12, 32)
# In more dimensions than this, the nearest rows are not near.
_MOST_SENSORS = 3
# Neighbours seldom win, so they are first tried on only this many rows of each half.
_TRIAL_ROWS = 10_000
# In standard errors. With so clear a lead, choosing on the same rows flatters nothing.
_CLEAR_LEAD = 3.5
# This much jitter, in normal scores, spreads a row's neighbours over the rows that tie with it.
_JITTER = 1e-7


def better_by_neighbours(
    simulations: Simulations, scores: Floats, regression_gains: Floats
) -> Floats | None:
    """Return each row's gain by nearest neighbours, or None unless they clearly do better.

    Args:
        simulations: The N rows.
        scores: The readings, shape (N, sensors).
        regression_gains: Each row's gain by the smooth regression, shape (N,).
    """
    if scores.shape[1] > _MOST_SENSORS:
        return None

    neighbours = _Neighbours(simulations, scores)
    trial_gains = neighbours.gains(most_rows=_TRIAL_ROWS)
    trial_halves = [first_rows(half, _TRIAL_ROWS) for half in simulations.halves]
    trial_rows = np.hstack([np.arange(half.start, half.stop) for half in trial_halves])
    best = int(simulations.mean(trial_gains.T, trial_rows).argmax())

    lead = simulations.average(trial_gains[best] - regression_gains[trial_rows], trial_rows)
    if lead.value <= _CLEAR_LEAD * lead.error:
        return None
    return neighbours.gains(most_rows=len(simulations))[best]


class _Neighbours:
    """Predicts the regrets in each half of the rows from the nearest rows of the other."""

    def __init__(self, simulations: Simulations, scores: Floats) -> None:
        self._simulations = simulations
        rng = np.random.default_rng(seed=0)
        self._points = scores + rng.normal(scale=_JITTER, size=scores.shape)
        self._trees = [KDTree(self._points[half]) for half in simulations.halves]

    def gains(self, *, most_rows: int) -> Floats:
        """Return the gains in the first `most_rows` of each half, shape (len(_COUNTS), rows)."""
        first, second = self._simulations.halves
        first_tree, second_tree = self._trees
        return np.hstack(
            [
                self._gains(first_rows(first, most_rows), training=second, tree=second_tree),
                self._gains(first_rows(second, most_rows), training=first, tree=first_tree),
            ]
        )

    def _gains(self, rows: slice, *, training: slice, tree: KDTree) -> Floats:
        _, nearest = tree.query(self._points[rows], k=min(max(_COUNTS), tree.n))
        # The shape is (rows, neighbours, A - 1), with the nearest neighbour first.
        nearby_regrets = self._simulations.regrets[training][nearest]
        nearby_weights = self._simulations.weights[training][nearest, None]
        weighted_regrets = nearby_weights * nearby_regrets

        gains = []
        for count in _COUNTS:
            # The choice of action needs only the sign and the order of the means.
            predicted = weighted_regrets[:, :count].sum(axis=1)
            gains.append(self._simulations.gains(predicted, rows))
        return np.array(gains)
