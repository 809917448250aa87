"""Thickness loss over time, under the prior."""

from collections.abc import Mapping

import numpy as np
from scipy.special import ndtri
from scipy.stats import qmc

from voiopt.core import Floats, InputError, require_arguments
from voiopt.problems.hull._schema import HullSettings
from voiopt.sampling import Distribution


def sobol_scores(dimensions: int, count: int, rng: np.random.Generator) -> Floats:
    """Return evenly spread standard normal scores, shape (count, dimensions)."""
    points = qmc.Sobol(dimensions, rng=rng).random_base2((count - 1).bit_length())
    return ndtri(points[:count] + 2.0**-31)


def draw(laws: Mapping[str, Distribution], scores: Floats) -> dict[str, Floats]:
    """Return each named quantity at its column of `scores`."""
    return {name: law.at_scores(scores[:, at]) for at, (name, law) in enumerate(laws.items())}


def loss_curves(settings: HullSettings, scores: Floats) -> Floats:
    """Return the loss in mm at each date, for each row of the priors' scores: shape (D, n)."""
    values, times = draw(settings.corrosion.priors, scores), settings.decision.dates[:, None]
    if settings.corrosion.curve is None:
        decay = np.exp(settings.decision.start - times)
        losses = values["gamma"] / (values["alpha"] + np.maximum(values["beta"], 0) * decay)
    else:
        require_arguments("corrosion.curve", settings.corrosion.curve, values, leading=1)
        losses = settings.corrosion.curve(times, **values)
    losses = np.broadcast_to(np.asarray(losses, dtype=float), (len(times), len(scores)))
    if not np.isfinite(losses).all():
        at = int(np.isfinite(losses).all(axis=0).argmin())
        example = {name: float(column[at]) for name, column in values.items()}
        raise InputError(f"corrosion: the loss is not finite for {example}. Narrow the priors.")
    return np.ascontiguousarray(losses)


def prior_curves(settings: HullSettings, count: int) -> Floats:
    """Return `count` curves, shape (D, count). Every first 2ⁿ of them are evenly spread."""
    rng = np.random.default_rng([settings.sampling.seed, 0])
    return loss_curves(settings, sobol_scores(len(settings.corrosion.priors), count, rng))
