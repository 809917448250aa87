"""Nearest neighbours, for losses that jump with a reading or hang on a code."""

import numpy as np
from scipy.spatial import KDTree

from voiopt.core import Floats
from voiopt.problems.samples._data import Simulations

_COUNTS = np.array([1, 4, 12, 32])
_MOST_SENSORS = 3
_TRIAL_ROWS = 10_000
# In standard errors. With so clear a lead, choosing on the same rows flatters nothing.
_CLEAR_LEAD = 3.5


def better_by_neighbours(data: Simulations, readings: Floats, smooth: Floats) -> Floats | None:
    """Return each row's gain, shape (N,), if it clearly beats the `smooth` regression's.

    `readings` has shape (N, sensors). Each half of the rows is predicted from the other.
    """
    if readings.shape[1] > _MOST_SENSORS:
        return None
    # A little jitter spreads each row's neighbours over the rows that tie with it.
    points = readings + np.random.default_rng(0).normal(0, 1e-7, readings.shape)
    middle = len(data) // 2
    halves = slice(0, middle), slice(middle, len(data))
    trees = [KDTree(points[half]) for half in halves]

    def gains(most: int) -> tuple[Floats, Floats]:
        found, rivals = [], []
        for own, other, tree in zip(halves, halves[::-1], trees[::-1], strict=True):
            rows = slice(own.start, min(own.start + most, own.stop))
            near = data.regrets[other][tree.query(points[rows], _COUNTS[-1])[1]]
            found.append([data.gains(near[:, :count].mean(axis=1), rows) for count in _COUNTS])
            rivals.append(smooth[rows])
        return np.hstack(found), np.hstack(rivals)

    local, rival = gains(_TRIAL_ROWS)
    lead = (local - rival)[best := int(local.mean(axis=1).argmax())]
    if lead.mean() <= _CLEAR_LEAD * lead.std(ddof=1) / np.sqrt(len(lead)):
        return None
    return gains(len(data))[0][best]
