"""Placement rules that know nothing of the decision, as baselines."""

from collections.abc import Callable

import numpy as np

from voiopt.core import Floats, Indices
from voiopt.problems.field._model import FieldModel

_JITTER = 1e-9


def criteria(model: FieldModel) -> dict[str, Callable[[Indices], Floats]]:
    """Return rules that rate each candidate, given the chosen ones."""
    cross, among = model.covariances(np.arange(len(model.costs)))
    among = among + _JITTER * np.eye(len(among))

    def unexplained(subset: Indices) -> tuple[Floats, Floats]:
        chosen = list(subset)
        weights = np.linalg.solve(among[np.ix_(chosen, chosen)], among[chosen]).T.astype(float)
        return weights, np.maximum(
            np.diag(among) - (weights * among[:, chosen]).sum(axis=1), _JITTER
        )

    def entropy(subset: Indices) -> Floats:
        return unexplained(subset)[1] * model.spread**2

    def mutual_information(subset: Indices) -> Floats:
        # Krause, Singh and Guestrin: uncertain given the chosen, yet telling of all the rest.
        rest, ratings = np.setdiff1d(np.arange(len(among)), subset), np.zeros(len(among))
        ratings[rest] = np.diag(np.linalg.inv(among[np.ix_(rest, rest)]))
        return ratings * unexplained(subset)[1]

    def variance(subset: Indices) -> Floats:
        weights, left = unexplained(subset)
        return (cross - weights @ cross[list(subset)]) ** 2 @ model.sd**2 / left

    return {"entropy": entropy, "mutual-information": mutual_information, "variance": variance}
