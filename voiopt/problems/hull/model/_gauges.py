"""What the gauges read: a smooth mean in the thickness loss, and scatter that they share."""

import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.polynomial import polynomial

from voiopt.core import Floats, InputError
from voiopt.problems.hull.model._predictor import Predictor, read_predictor
from voiopt.problems.hull.model._schema import Gauges
from voiopt.sampling import Distribution, as_distribution, draw_named, sobol_scores
from voiopt.surrogates import ExtrapolationWarning, Surrogate

# The scatter between gauges is a full matrix.
_MAX_GAUGES = 200
# The user's model is run at this many losses, which is well above the polynomial's degree.
_NODE_COUNT = 13
# At each of those losses, it is run on this many draws of its other inputs.
_DRAWS = 128
# Every further degree slows the inference.
_HIGHEST_DEGREE = 8
# The degree rises until the polynomial misses the mean readings by less than this share.
_MISFIT_AIM = 1e-4


@dataclass(frozen=True, kw_only=True)
class GaugeModel:
    """The readings of G gauges at one visit, before the noise of the instrument.

    Attributes:
        names: The names of the gauges.
        span: The range of thickness losses that the model covers, in mm.
        mean: Coefficients of the mean in powers of `scaled(loss)`, shape (degree + 1, G).
        misfit: How far that polynomial misses the user's model, as a share of the readings' range.
        scatter: The covariance of what does not average out over a visit, shape (G, G).
        lasting_scatter: The part of `scatter` that bounds the errors that last, shape (G, G).
        surrogate: The user's model, if it is a surrogate.
        model_warnings: What the user's model warned of, each message once.
    """

    names: list[str]
    span: tuple[float, float]
    mean: Floats
    misfit: float
    scatter: Floats
    lasting_scatter: Floats
    surrogate: Surrogate | None
    model_warnings: list[str]

    def scaled(self, losses: Floats) -> Floats:
        """Map thickness losses from the span onto -1 to 1."""
        low, high = self.span
        return np.clip((2 * losses - low - high) / (high - low), -1, 1)

    def slopes(self, loss: float) -> Floats:
        """Return each gauge's change of reading per mm at this thickness loss, shape (G,)."""
        derivative = polynomial.polyder(self.mean)
        scaled_slopes = polynomial.polyval(self.scaled(np.array(loss)), derivative)
        return scaled_slopes * 2 / np.ptp(self.span)

    def scatter_of(self, gauges: list[int]) -> Floats:
        """Return the scatter of the g gauges at these positions, shape (g, g)."""
        return self.scatter.take(gauges, axis=0).take(gauges, axis=1)


def fit_gauge_model(
    gauges: Gauges, folder: Path, *, span: tuple[float, float], date_count: int
) -> GaugeModel:
    """Summarise the user's model over the thickness losses in `span`."""
    predictor = read_predictor(gauges, folder)
    gauge_count = len(predictor.names)
    if gauge_count > _MAX_GAUGES:
        raise InputError(f"gauges.model has {gauge_count} outputs. Keep it to {_MAX_GAUGES}.")

    # Chebyshev nodes keep the polynomial from swinging near the ends of the span.
    nodes = -np.cos(np.linspace(0, np.pi, _NODE_COUNT))
    losses = span[0] + (nodes + 1) / 2 * np.ptp(span)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", ExtrapolationWarning)
        all_varied = _run_model(predictor, gauges, losses, held={})
        unknowns_varied = _run_model(predictor, gauges, losses, held=gauges.loads)
        loads_varied = _run_model(predictor, gauges, losses, held=gauges.unknowns)
    messages = [str(warning.message) for warning in caught]

    model_variances = (all_varied.model_sd**2).mean(axis=0)
    lasting_covariance = unknowns_varied.covariance() + np.diag(model_variances)
    # An error that lasts for D visits does no more harm than fresh ones of D times its variance.
    lasting_scatter = date_count * lasting_covariance

    mean, misfit = _fit_polynomial(nodes, all_varied.readings.mean(axis=1))
    return GaugeModel(
        names=predictor.names,
        span=span,
        mean=mean,
        misfit=misfit,
        scatter=loads_varied.covariance() + lasting_scatter,
        lasting_scatter=lasting_scatter,
        surrogate=predictor.surrogate,
        model_warnings=list(dict.fromkeys(messages)),
    )


class _Runs(NamedTuple):
    """Runs of the user's model.

    Attributes:
        readings: The readings, shape (nodes, draws, G).
        model_sd: The standard deviation of the model's own error, with a column for each gauge.
    """

    readings: Floats
    model_sd: Floats

    def covariance(self) -> Floats:
        """Return the covariance at a known loss, averaged over the nodes, shape (G, G)."""
        deviations = self.readings - self.readings.mean(axis=1, keepdims=True)
        deviations = deviations.reshape(_NODE_COUNT * _DRAWS, -1)
        return deviations.T @ deviations / len(deviations)


def _run_model(
    predictor: Predictor, gauges: Gauges, losses: Floats, *, held: dict[str, Distribution]
) -> _Runs:
    """Run the model on the same draws at each of `losses`, with `held` inputs at their means."""
    means = {name: as_distribution(law.mean) for name, law in held.items()}
    laws = gauges.loads | gauges.unknowns | means
    # The spare dimension serves a model that has no input but the loss.
    scores = sobol_scores(len(laws) + 1, _DRAWS, np.random.default_rng(0))

    inputs = {gauges.loss_input: np.repeat(losses, _DRAWS)}
    inputs |= draw_named(laws, np.tile(scores, (_NODE_COUNT, 1)))
    readings, model_sd = predictor.predict(inputs)
    return _Runs(readings.reshape(_NODE_COUNT, _DRAWS, -1), model_sd)


def _fit_polynomial(nodes: Floats, means: Floats) -> tuple[Floats, float]:
    """Return the lowest polynomial that fits `means`, (nodes, G), and its misfit."""
    # Readings that never change are fitted exactly.
    widest_range = np.ptp(means, axis=0).max() or np.inf
    for degree in range(1, _HIGHEST_DEGREE + 1):
        coefficients = polynomial.polyfit(nodes, means, degree)
        fitted = polynomial.polyval(nodes, coefficients).T
        misfit = float(np.abs(fitted - means).max() / widest_range)
        if misfit < _MISFIT_AIM:
            break
    return coefficients.astype(float), misfit
