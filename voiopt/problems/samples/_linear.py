"""A ridge regression, for many readings that each shift the loss a little."""

from dataclasses import dataclass

import numpy as np

from voiopt.core import Floats

# The ridges that are tried: the noise's variance over that of a slope.
_RIDGES = np.geomspace(1e-3, 1e5, 49)
# The intercept's feature is this large, so that the ridge does not shrink it.
_INTERCEPT = 1e4


@dataclass(frozen=True)
class LinearBasis:
    """The readings and a constant as features. `noise` is the ridge."""

    noise: float

    def features(self, inputs: Floats) -> Floats:
        """Return the features of `inputs`, (n, d), in shape (n, d + 1)."""
        return np.column_stack([inputs, np.full(len(inputs), _INTERCEPT)])


def fit_linear_basis(inputs: Floats, targets: Floats) -> LinearBasis:
    """Return the ridge of greatest marginal likelihood for `targets`, (n,), on `inputs`, (n, d)."""
    centred = targets - targets.mean()
    directions, sizes, _ = np.linalg.svd(inputs - inputs.mean(axis=0), full_matrices=False)
    signal_to_noise = sizes**2 / _RIDGES[:, None]

    explained = (signal_to_noise / (1 + signal_to_noise)) @ (directions.T @ centred) ** 2
    residuals = np.maximum(centred @ centred - explained, np.finfo(float).tiny)
    deviances = len(targets) * np.log(residuals) + np.log1p(signal_to_noise).sum(axis=1)
    return LinearBasis(noise=float(_RIDGES[deviances.argmin()]))
