"""How the readings at one visit depend on the thickness loss, for gauges and surveys alike."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from voiopt.core import Floats
from voiopt.problems.hull.model import HullModel, Plan
from voiopt.sampling import Distribution, as_distribution

# A thickness loss counts as at least this many mm, so that it has a logarithm.
_LEAST_LOSS = 1e-6


@dataclass(frozen=True, kw_only=True)
class ObservationModel:
    """The readings of g gauges are Gaussian about a polynomial in the scaled thickness loss.

    Attributes:
        scaled: Turns thickness losses in mm into the polynomial's variable.
        mean: The polynomial's coefficients by rising power, shape (degree + 1, g).
        scatter: The covariance that repeated readings do not reduce, shape (g, g).
        noise: The prior of the standard deviation of one reading.
    """

    scaled: Callable[[Floats], Floats]
    mean: Floats
    scatter: Floats
    noise: Distribution


def observation_model(model: HullModel, plan: Plan) -> ObservationModel:
    """Return the model of what `plan` reads."""
    if not plan.strategy.uses_gauges:
        return _survey_model(model.settings.inspection.scatter)

    return ObservationModel(
        scaled=model.gauges.scaled,
        mean=model.gauges.mean[:, plan.gauges],
        scatter=model.gauges.scatter_of(plan.gauges),
        noise=model.settings.gauges.noise,
    )


def _survey_model(coefficient_of_variation: float) -> ObservationModel:
    """A survey's readings are lognormal, so it acts as one gauge that reads the loss's log."""
    log_sd = np.sqrt(np.log1p(coefficient_of_variation**2))
    return ObservationModel(
        scaled=_log_loss,
        mean=np.array([[0.0], [1.0]]),
        scatter=np.zeros((1, 1)),
        noise=as_distribution(log_sd),
    )


def _log_loss(losses: Floats) -> Floats:
    return np.log(np.maximum(losses, _LEAST_LOSS))
