"""Importance sampling: draws the rare lives that carry the risk more often, and weights them down.

The proposal is a mixture of standard normal distributions, each shifted in the space of scores. It
is fitted to trial lives by the cross-entropy method. The prior stays in the mixture, which bounds
every weight: Hesterberg (1995) calls that defensive.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from voiopt.core import Floats
from voiopt.problems.service_life.analysis._lives import MAIN_SCORES, LifeSampler
from voiopt.sampling import sobol_scores

# The least share of the lives that come from the prior. No weight exceeds its inverse.
_PRIOR_SHARE = 0.5
# The trials start this many standard deviations out, in each direction that does harm.
_FIRST_DISTANCES = (2.5, 5.0)
# A single bad year lies this many standard deviations out.
_BAD_YEAR_DISTANCES = (3.0, 5.0)
_ROUNDS = 3
_TRIAL_PATHS = 2**12
# A shift with a smaller share is not worth its time.
_LEAST_SHARE = 1e-4
# Weights make Sobol points less even, so they must cut the mean square by this factor.
_LEAST_GAIN = 2.0


class Proposal(NamedTuple):
    """A mixture of K shifted standard normal distributions. The first is the prior.

    Attributes:
        shifts: The mean of each, shape (K, dimensions).
        shares: The probability of each, shape (K,).
    """

    shifts: Floats
    shares: Floats

    @property
    def dimensions(self) -> int:
        """How many normal scores one draw takes. A mixture takes one more, to pick its part."""
        part_count, dimensions = self.shifts.shape
        return dimensions if part_count == 1 else dimensions + 1

    def draw(self, normal_scores: Floats) -> tuple[Floats, Floats]:
        """Return the scores of N lives, and their weights, which have a mean of about 1."""
        if len(self.shares) == 1:
            return normal_scores, np.ones(len(normal_scores))

        parts = np.searchsorted(np.cumsum(self.shares[:-1]), ndtr(normal_scores[:, 0]))
        scores = normal_scores[:, 1:] + self.shifts[parts]
        return scores, self.weights(scores)

    def weights(self, scores: Floats) -> Floats:
        """Return the prior's density over the proposal's, shape (N,)."""
        return 1 / self.densities(scores).sum(axis=1)

    def densities(self, scores: Floats) -> Floats:
        """Return each part's share of the density, over the prior's density: shape (N, K)."""
        half_squares = 0.5 * (self.shifts**2).sum(axis=1)
        return self.shares * np.exp(scores @ self.shifts.T - half_squares)


def fit_proposal(
    sampler: LifeSampler, risks_at: Callable[[Floats], Floats], rng: np.random.Generator
) -> Proposal:
    """Return a proposal that favours the lives at risk, or the prior if they are not rare.

    Args:
        sampler: Says in which directions the harm may lie.
        risks_at: Takes the scores of N lives, and gives M measures of their risk, shape (N, M).
        rng: Scrambles the trial lives.
    """
    prior = Proposal(shifts=np.zeros((1, sampler.dimensions)), shares=np.ones(1))
    moving = [distance * sampler.harmful_directions() for distance in _FIRST_DISTANCES]
    bad_years = [distance * sampler.bad_year_directions() for distance in _BAD_YEAR_DISTANCES]
    shifts = np.vstack([prior.shifts, *moving, *bad_years])
    moving_parts = slice(1, 1 + sum(map(len, moving)))

    # Each distance's bad years are as good as each other, so they form one family.
    family_sizes = np.array([1] * moving_parts.stop + [len(years) for years in bad_years])
    family_sizes = family_sizes[family_sizes > 0]
    families = np.repeat(np.arange(len(family_sizes)), family_sizes)
    even_shares = 1 / (len(family_sizes) * family_sizes[families])

    shares = even_shares
    for _ in range(_ROUNDS):
        # No direction is given up before the last round.
        trial = Proposal(shifts, (shares + even_shares) / 2)
        scores, weights = trial.draw(sobol_scores(trial.dimensions, _TRIAL_PATHS, rng))
        risk_shares = _risk_shares(risks_at(scores), weights)
        if not risk_shares.any():
            return prior

        claims = trial.densities(scores) * (weights * risk_shares)[:, None]
        shares = (np.bincount(families, claims.sum(axis=0)) / family_sizes)[families]
        shifts = shifts.copy()
        shifts[moving_parts, MAIN_SCORES] = _centres(scores, claims[:, moving_parts])

    fitted = _defended(Proposal(shifts, shares))
    squares = risk_shares**2 / weights
    gain = squares.sum() / (squares * fitted.weights(scores)).sum()
    return fitted if gain > _LEAST_GAIN else prior


def _risk_shares(risks: Floats, weights: Floats) -> Floats:
    """Return each life's share of the risk, with every measure counting alike: shape (N,)."""
    weighted = risks * weights[:, None]
    totals = weighted.sum(axis=0)
    is_present = totals > 0
    return (weighted[:, is_present] / totals[is_present]).sum(axis=1) / max(is_present.sum(), 1)


def _centres(scores: Floats, claims: Floats) -> Floats:
    """Return the mean of the main scores under each column of `claims`, or 0 if it has none."""
    totals = np.maximum(claims.sum(axis=0), np.finfo(float).tiny)
    return claims.T @ scores[:, MAIN_SCORES] / totals[:, None]


def _defended(proposal: Proposal) -> Proposal:
    """Give the prior its share, and drop the parts that hardly matter."""
    shares = (1 - _PRIOR_SHARE) * proposal.shares
    shares[0] += _PRIOR_SHARE
    is_kept = shares >= _LEAST_SHARE
    return Proposal(proposal.shifts[is_kept], shares[is_kept] / shares[is_kept].sum())
