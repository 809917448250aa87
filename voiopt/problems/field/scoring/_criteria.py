"""Placement rules that know nothing of the loss, as baselines for greedy search."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from voiopt.core import Floats, Indices
from voiopt.problems.field.model import JointGaussian

# This keeps noise-free, coincident readings from making the covariance singular.
_JITTER = 1e-9
# The criteria and the bounds invert the covariance of the candidates, so they take no more.
MAX_INVERTED = 1_500


class _Prediction(NamedTuple):
    """How k chosen readings predict that of each of the M candidates.

    Attributes:
        weights: The weight of each chosen reading, shape (M, k).
        variances: The variance that they leave unexplained, shape (M,).
    """

    weights: Floats
    variances: Floats


class _Ratings:
    """Rates each candidate as an addition to a subset. Every rating has shape (M,)."""

    def __init__(self, joint: JointGaussian) -> None:
        with_field, among = joint.all_covariances()
        self._joint = joint
        self._with_field = with_field
        self._among = among + _JITTER * np.eye(len(among))

    def entropy(self, subset: Indices) -> Floats:
        """Prefer the reading that is the most uncertain."""
        return self._predict(subset).variances * self._joint.sensors.reading_sd**2

    def mutual_information(self, subset: Indices) -> Floats:
        """Prefer a reading that is uncertain, yet tells of all the rest.

        This is the rule of Krause, Singh and Guestrin.
        """
        count = len(self._among)
        rest = np.setdiff1d(np.arange(count), subset)
        among_rest = self._among[np.ix_(rest, rest)]

        precisions = np.zeros(count)
        precisions[rest] = np.diag(np.linalg.inv(among_rest))
        return precisions * self._predict(subset).variances

    def variance(self, subset: Indices) -> Floats:
        """Prefer the reading that removes the most variance from the field."""
        weights, variances = self._predict(subset)
        covariances = self._with_field - weights @ self._with_field[list(subset)]
        return covariances**2 @ self._joint.belief.sd**2 / variances

    def _predict(self, subset: Indices) -> _Prediction:
        chosen = list(subset)
        among_chosen = self._among[np.ix_(chosen, chosen)]
        weights = np.linalg.solve(among_chosen, self._among[chosen]).T.astype(float)
        explained = (weights * self._among[:, chosen]).sum(axis=1)
        variances = np.maximum(np.diag(self._among) - explained, _JITTER)
        return _Prediction(weights, variances)


# Each name is a method of search for the user.
CRITERIA = {
    "entropy": _Ratings.entropy,
    "mutual-information": _Ratings.mutual_information,
    "variance": _Ratings.variance,
}


def criteria_for(joint: JointGaussian) -> dict[str, Callable[[Indices], Floats]]:
    """Return, by name, rules that rate each candidate as an addition to a subset."""
    ratings = _Ratings(joint)
    return {name: partial(rule, ratings) for name, rule in CRITERIA.items()}
