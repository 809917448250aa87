"""Kernels in NumPy, with which a fitted process predicts without torch."""

import numpy as np
from scipy.spatial.distance import cdist

from voiopt.core import Floats


def squared_exponential(first: Floats, second: Floats) -> Floats:
    """Return the correlation of points, (m, d), with others, (n, d), in shape (m, n).

    Each coordinate must be divided by its length scale already.
    """
    squared_distances = cdist(first, second, "sqeuclidean")
    return np.exp(-0.5 * squared_distances)
