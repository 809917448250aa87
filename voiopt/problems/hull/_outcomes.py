"""Simulated futures, and each visit's readings reduced to a polynomial log-likelihood."""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial import polynomial
from scipy.special import gammaincinv, ndtr

from voiopt.core import Floats
from voiopt.problems.hull._curves import loss_curves, sobol_scores
from voiopt.problems.hull._gauges import GaugeModel
from voiopt.problems.hull._plan import Plan
from voiopt.problems.hull._schema import HullSettings
from voiopt.sampling import Distribution, as_distribution

REPLICATES = 16
_NOISE_NODES = 8


@dataclass(frozen=True)
class Evidence:
    """What O outcomes show at V visits to g gauges, for K levels of noise.

    Attributes:
        readings: Each visit's mean readings, shape (O, V, g).
        log_likelihood: Coefficients in powers of the scaled loss, shape (O, V, K, terms).
        log_weights: The prior weight of each level of noise, shape (O, K).
    """

    readings: Floats
    log_likelihood: Floats
    log_weights: Floats


def log_loss(losses: Floats) -> Floats:
    """The scale on which a thickness survey's scatter is even."""
    return np.log(np.maximum(losses, 1e-6))


class Outcomes:
    """O futures in independent replicates. Every design sees the same ones, and the same errors.

    Attributes:
        losses: The true loss at each date, shape (D, O).
    """

    def __init__(self, settings: HullSettings, model: GaugeModel, pool: Floats) -> None:
        self._settings, self._model = settings, model
        self._seed = settings.sampling.seed
        rng = np.random.default_rng([self._seed, 1])
        count, parameters = (
            -(-settings.sampling.outcomes // REPLICATES),
            len(settings.corrosion.priors),
        )
        width = parameters + len(pool) + 1
        scores = np.vstack([sobol_scores(width, count, rng) for _ in range(REPLICATES)])
        self.losses = loss_curves(settings, scores)
        self._noise_scores = scores[:, -1]
        # The errors along the signal matter most in the shapes in which the curves vary, so
        # those shapes get Sobol coordinates.
        shapes = np.linalg.eigh(np.atleast_2d(np.cov(pool)))[1][:, ::-1]
        shapes *= np.where(shapes.sum(axis=0) < 0, -1, 1)
        self._errors = [
            rng.standard_normal(self.losses.shape[::-1]),
            scores[:, parameters:-1] @ shapes.T,
        ]

    def _standard_errors(self, first: int, count: int) -> Floats:
        """Return `count` fixed streams of normal errors, shape (O, D, count)."""
        while len(self._errors) < first + count:
            rng = np.random.default_rng([self._seed, 2, len(self._errors)])
            self._errors.append(rng.standard_normal(self.losses.shape[::-1]))
        return np.stack(self._errors[first : first + count], axis=-1)

    def evidence(self, plan: Plan) -> Evidence:
        """Simulate the readings of a plan."""
        true = self.losses[plan.visits].T
        if plan.strategy == "z0":
            noise = as_distribution(np.sqrt(np.log1p(self._settings.inspection.scatter**2)))
            line = np.array([[0.0], [1.0]])
            return self._reduce(plan, log_loss(true), line, np.zeros((1, 1)), noise)
        mean = self._model.mean[:, plan.gauges]
        scatter = self._model.scatter[np.ix_(plan.gauges, plan.gauges)]
        return self._reduce(
            plan, self._model.scaled(true), mean, scatter, self._settings.gauges.noise
        )

    def _reduce(
        self, plan: Plan, true: Floats, mean: Floats, scatter: Floats, noise: Distribution
    ) -> Evidence:
        # On the scatter's own axes, the errors are independent at every level of noise.
        shared, axes = np.linalg.eigh(scatter)
        shared, curve = np.maximum(shared, 0), np.vstack([0 * mean[0], mean[1:]]) @ axes
        size, repeats = len(shared), plan.readings
        true_noise = noise.at_scores(self._noise_scores)
        spread = np.sqrt(shared + true_noise[:, None] ** 2 / repeats)
        errors = self._standard_errors(1, size)[:, plan.visits]
        errors = errors @ _turned_to(curve[1] / np.sqrt(shared + noise.mean**2 / repeats))
        read = polynomial.polyvander(true, len(curve) - 1) @ curve + errors * spread[:, None]

        levels, log_weights = _noise_levels(noise, true_noise, errors[0].size * repeats)
        precision = 1 / (shared + levels[..., None] ** 2 / repeats)
        squares = np.array([np.convolve(column, column) for column in curve.T])
        terms = np.repeat((-0.5 * precision @ squares)[:, None], len(plan.visits), axis=1)
        weighted = precision.transpose(0, 2, 1)
        for power in range(1, len(curve)):
            terms[..., power] += (read * curve[power]) @ weighted
        if noise.law is not None:
            terms[..., 0] += 0.5 * (np.log(precision).sum(axis=2)[:, None] - read**2 @ weighted)
            if freedom := size * (repeats - 1):
                # The scatter within a visit tells of the noise alone.
                chances = ndtr(self._standard_errors(0, 1)[:, plan.visits])
                within = 2 * gammaincinv(freedom / 2, chances) * true_noise[:, None, None] ** 2
                terms[..., 0] -= (
                    freedom * np.log(levels[:, None]) + within / levels[:, None] ** 2 / 2
                )
        return Evidence(mean[0] + read @ axes.T, terms, log_weights)


def _turned_to(direction: Floats) -> Floats:
    """Return a reflection that takes the first axis to `direction`.

    The first stream of errors then always lies along the signal, so designs differ by less noise.
    """
    normal = -direction / (np.linalg.norm(direction) or 1.0)
    normal[0] += 1
    return np.eye(len(normal)) - 2 * np.outer(normal, normal) / max(normal @ normal, 1e-30)


def _noise_levels(noise: Distribution, true: Floats, readings: int) -> tuple[Floats, Floats]:
    """Return each outcome's quadrature nodes for the noise, and their log prior weights.

    The nodes are dense where the posterior will end up, and sparse over the rest of the prior.
    """
    if noise.law is None:
        return true[:, None], np.zeros((len(true), 1))
    reach = float(np.ptp(np.log(noise.at_scores(np.array([-2.5, 2.5])))))
    width = 1 / np.sqrt(2 * readings + (5 / reach) ** 2)
    steps = np.linspace(-1, 1, 2 * _NOISE_NODES + 1) * np.arcsinh(reach / width)
    levels = true[:, None] * np.exp(width * np.sinh(steps))
    return levels, np.maximum(noise.law.logpdf(levels), -700) + np.log(levels * np.cosh(steps))
