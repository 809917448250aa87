"""Thickness loss over time, under the prior."""

import numpy as np
from scipy.special import ndtr

from voiopt.core import Floats, InputError, require_arguments
from voiopt.problems.hull.model._schema import HullSettings
from voiopt.sampling import draw_named, sobol_scores

# Each use of the seed has its own number, so that their draws are independent.
_PRIOR_STREAM = 0


def draw_prior_scores(settings: HullSettings, count: int) -> Floats:
    """Return the normal scores of `count` curves' parameters. Every 2ⁿ in a row are even."""
    rng = np.random.default_rng([settings.sampling.seed, _PRIOR_STREAM])
    return sobol_scores(len(settings.corrosion.priors), count, rng)


def chance_of_passing(losses: Floats, threshold: float, cov: float) -> Floats:
    """Return the probability that a normal threshold, of this mean and CoV, is below `losses`."""
    return ndtr((losses / threshold - 1) / cov)


def losses_at_start(settings: HullSettings, scores: Floats) -> Floats:
    """Return the loss at `decision.start` in mm, shape (n,), or 0 where the curve has none yet."""
    parameters = draw_named(settings.corrosion.priors, scores)
    with np.errstate(all="ignore"):
        (losses,) = _run_curve(settings, np.array([settings.decision.start]), parameters)
    return np.where(np.isfinite(losses), losses, 0.0)


def loss_curves(settings: HullSettings, scores: Floats) -> Floats:
    """Return the thickness loss in mm at each date, shape (D, n).

    Args:
        scores: The normal scores of the curve's parameters, shape (n, parameters).
    """
    parameters = draw_named(settings.corrosion.priors, scores)
    curves = _run_curve(settings, settings.decision.dates, parameters)
    _require_finite(curves, parameters)
    return np.ascontiguousarray(curves)


def _run_curve(settings: HullSettings, dates: Floats, parameters: dict[str, Floats]) -> Floats:
    years = dates[:, None]
    own_curve = settings.corrosion.curve
    if own_curve is None:
        losses = _logistic(years, start=settings.decision.start, **parameters)
    else:
        require_arguments("corrosion.curve", own_curve, parameters, leading=1)
        losses = own_curve(years, **parameters)

    shape = (len(dates), len(next(iter(parameters.values()))))
    return np.broadcast_to(np.asarray(losses, dtype=float), shape)


def _logistic(years: Floats, *, start: float, alpha: Floats, beta: Floats, gamma: Floats) -> Floats:
    decay = np.exp(start - years)
    return gamma / (alpha + np.maximum(beta, 0) * decay)


def _require_finite(curves: Floats, parameters: dict[str, Floats]) -> None:
    is_finite = np.isfinite(curves).all(axis=0)
    if is_finite.all():
        return

    first_bad = is_finite.argmin()
    example = {name: float(values[first_bad]) for name, values in parameters.items()}
    raise InputError(f"corrosion: the loss is not finite for {example}. Narrow the priors.")
