"""The draws that serve every layout.

A failure may be far too rare for draws of the prior. So most draws are made to fail: one location
is picked, and the field is moved so that it is past its limit. This is the method of Owen, Maximov
and Chertkov, *Importance sampling the union of rare events*, with a weight on each location.

Such a draw is as much likelier than under the prior as the weights of its failed locations add up
to. Its readings are as much likelier as the weighted sum of the probabilities that they leave. Both
ratios are known, so the same draws give the chance of a repair, and that of a failure that is left.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri

from voiopt.core import Floats
from voiopt.problems.field.model.parts._cluster import Cluster, Part

Singles = NDArray[np.float32]

REPLICATES = 32
"""The draws come in this many independent runs, whose scatter gives the error."""

# Where a repair is due with no reading, this share of the draws is of the prior.
_PRIOR_SHARE = 0.25
# So it is where a failure is more likely than this.
_LIKELY = 0.5
# Steps of this size spread points evenly, however many there are.
_GOLDEN = (np.sqrt(5) - 1) / 2


class PartDraws(NamedTuple):
    """The D draws of one part, as the kernels take them.

    Attributes:
        margins: The reliability index of each of its n locations.
        weights: The weight of each, shape (n,).
        weighted_sum: The weighted sum of their probabilities of failure, before any reading.
        prior_share: The share of the draws that are of the prior.
        picks: The location that each draw moves, shape (D,).
        moves: How far it moves there, which is 0 for a draw of the prior.
        failures: Its importance weight if the part fails in it, and else 0.
        failure_cost: The cost of a failure.
        repair_cost: The cost of a repair.
    """

    margins: Singles
    weights: Singles
    weighted_sum: float
    prior_share: float
    picks: NDArray[np.int32]
    moves: Singles
    failures: Singles
    failure_cost: float
    repair_cost: float

    def failure_probabilities(self) -> Floats:
        """Return each replicate's estimate of the probability that the part fails."""
        return self.failures.reshape(REPLICATES, -1).mean(axis=1, dtype=float)

    def head_start(self) -> Floats:
        """Return what the better action gains on the usual one, with no reading.

        Gains are counted from the usual action: to repair if any draws are of the prior, and else
        to leave. The other one may be better.
        """
        savings = self.failure_cost * self.failure_probabilities() - self.repair_cost
        gains = -savings if self.prior_share else savings
        return gains if gains.mean() > 0 else np.zeros(REPLICATES)

    def innovations(self, of_the_prior: Singles, loadings: Floats) -> Singles:
        """Move k innovations, (k, D), with the field. Their `loadings` have shape (k, n)."""
        moved = loadings.astype(np.float32).take(self.picks, axis=1)
        moved *= self.moves
        moved += of_the_prior
        return moved


class Draws:
    """D draws of a cluster.

    Args:
        cluster: The parts and the candidates.
        count: D, a multiple of twice the number of replicates.
        seed: The same seed gives the same draws.

    Attributes:
        field: The prior's draws of the U locations, shape (U, D).
        parts: How they are moved for each part.
    """

    def __init__(self, cluster: Cluster, count: int, seed: np.random.SeedSequence) -> None:
        self._cluster = cluster
        self._rng = np.random.default_rng(seed)
        self._normals = self._standard_normals(len(cluster.correlation), count)
        self.field: Singles = cluster.field_factor.astype(np.float32) @ self._normals
        self.parts = [
            _part_draws(part, cluster.correlation[np.ix_(rows, rows)], self.field[rows], self._rng)
            for part, rows in zip(cluster.parts, cluster.columns, strict=True)
        ]

    @cached_property
    def readings(self) -> Singles:
        """The prior's draws of every candidate's reading, shape (M, D)."""
        on_field, own = (factor.astype(np.float32) for factor in self._cluster.reading_factors())
        others = self._standard_normals(len(own), self.field.shape[1])
        return on_field @ self._normals + own @ others

    def _standard_normals(self, rows: int, count: int) -> Singles:
        return self._rng.standard_normal((rows, count), dtype=np.float32)


def _part_draws(
    part: Part, correlation: Floats, field: Singles, rng: np.random.Generator
) -> PartDraws:
    """Keep some draws of the prior, if it is sound ones that could change the action."""
    all_moved = _moved(part, correlation, field, rng, prior_share=0.0)
    probability = all_moved.failure_probabilities().mean()
    if probability <= min(part.critical_probability, _LIKELY):
        return all_moved
    return _moved(part, correlation, field, rng, prior_share=_PRIOR_SHARE)


def _moved(
    part: Part, correlation: Floats, field: Singles, rng: np.random.Generator, *, prior_share: float
) -> PartDraws:
    count = field.shape[1]
    weights = part.weights(correlation)
    chances = weights * part.probabilities
    weighted_sum = float(chances.sum())

    # Each replicate spreads its picks, and their depths past the limit, evenly.
    length = count // REPLICATES
    moved_length = round(length * (1 - prior_share))
    steps = np.arange(length)
    for_picks = (steps + rng.random((REPLICATES, 1))) / moved_length
    for_depths = 1 - (steps * _GOLDEN + rng.random((REPLICATES, 1))) % 1
    picks = np.searchsorted(np.cumsum(chances) / weighted_sum, for_picks.ravel())
    picks = np.minimum(picks, len(chances) - 1)
    is_moved = np.tile(steps < moved_length, REPLICATES)

    draws = np.arange(count)
    depths = ndtri(for_depths.ravel() * part.probabilities[picks])
    moves = np.where(is_moved, depths - field[picks, draws], 0).astype(np.float32)
    has_failed = field + correlation.astype(np.float32)[:, picks] * moves < -part.margins[:, None]
    has_failed[picks[is_moved], draws[is_moved]] = True

    failed_weight = weights.astype(np.float32) @ has_failed
    density = prior_share + (1 - prior_share) * failed_weight.astype(float) / weighted_sum
    failures = np.divide(1.0, density, out=np.zeros(count), where=failed_weight > 0)
    return PartDraws(
        margins=part.margins.astype(np.float32),
        weights=weights.astype(np.float32),
        weighted_sum=weighted_sum,
        prior_share=prior_share,
        picks=picks.astype(np.int32),
        moves=moves,
        failures=failures.astype(np.float32),
        failure_cost=part.failure_cost,
        repair_cost=part.repair_cost,
    )
