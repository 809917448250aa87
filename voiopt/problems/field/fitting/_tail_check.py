"""Checks a fit's tail: with blocks of readings left out, does it expect the exceedances seen?

Intervals that cover 95% say nothing of a tail. And exceedances come in clusters, so their count
scatters more than a binomial's. Fields drawn from the fit itself show how much.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from voiopt.core import Floats, Ints
from voiopt.problems.field.fitting._estimate import Estimate
from voiopt.problems.field.fitting._patches import cut_into_blocks
from voiopt.problems.field.fitting._sample import Sample
from voiopt.problems.field.fitting._terms import Terms

# The levels have these shares of the readings past them. The last has the worst reading alone.
_SHARES = (0.2, 0.1, 0.05, 0.02, 0.0)
# Each patch is halved until its blocks hold at most this share of it.
_BLOCK_SHARE = 1 / 12
_DRAWS = 500
# A level fails if fewer of the drawn fields than this share exceed their expectation by as much.
_FALSE_ALARM = 0.01
# Among thousands of readings, an excess can be certain and yet too small to matter.
_LEAST_RATIO = 1.5


@dataclass(frozen=True, kw_only=True)
class Level:
    """The readings past one value.

    Attributes:
        value: In the user's unit.
        is_limit: Whether it is the decision's limit, and not a quantile of the readings.
        expected: How many the fit expects, each from the readings outside its block.
        seen: How many there are.
        most: The most that chance would make them, if the fit were true.
    """

    value: float
    is_limit: bool
    expected: float
    seen: int
    most: float

    @property
    def failed(self) -> bool:
        """Whether the fit underrates the risk here."""
        return self.seen > max(self.most, _LEAST_RATIO * self.expected)


class _Counts(NamedTuple):
    """Exceedances of L levels, shape (L, 1 + draws). The first column is of the real readings."""

    expected: Floats
    seen: Floats


def check_tail(
    sample: Sample, patches: list[Ints], estimate: Estimate, terms: Terms
) -> list[Level]:
    """Return a few quantiles of the readings and any stated limit, from mild to extreme."""
    severities = terms.side * sample.values[np.concatenate(patches)]
    values = [terms.side * level for level in _quantile_levels(severities)]
    if terms.limit is not None:
        values.append(terms.limit)
    thresholds = estimate.form.transform.forward(np.array(values))

    rng = np.random.default_rng(seed=0)
    counts = [_counts(sample, patch, estimate, thresholds, terms.side, rng) for patch in patches]
    expected, seen = np.sum(counts, axis=0)
    chance_excess = np.quantile((seen - expected)[:, 1:], 1 - _FALSE_ALARM, axis=1)

    levels = []
    for row, value in enumerate(values):
        level = Level(
            value=float(value),
            is_limit=terms.limit is not None and row == len(values) - 1,
            expected=float(expected[row, 0]),
            seen=int((severities > terms.side * value).sum()),
            most=float(expected[row, 0] + max(chance_excess[row], 0.0)),
        )
        levels.append(level)
    return sorted(levels, key=lambda level: terms.side * level.value)


def _quantile_levels(severities: Floats) -> list[float]:
    """Return levels midway between distinct readings, so that no reading is on one."""
    distinct = np.unique(severities)
    if len(distinct) < 2:
        return []
    quantiles = np.quantile(severities, 1 - np.array(_SHARES), method="lower")
    below = np.unique(np.minimum(np.searchsorted(distinct, quantiles), len(distinct) - 2))
    return ((distinct[below] + distinct[below + 1]) / 2).tolist()


def _counts(
    sample: Sample,
    patch: Ints,
    estimate: Estimate,
    thresholds: Floats,
    side: float,
    rng: np.random.Generator,
) -> _Counts:
    """Count the exceedances in one patch, and in fields that are drawn at the same places."""
    positions = sample.positions(patch)
    covariance = estimate.covariance(positions)
    precision = np.linalg.inv(covariance)
    drawn = np.linalg.cholesky(covariance) @ rng.standard_normal((len(patch), _DRAWS))
    real = estimate.residuals(sample)[patch]
    residuals = np.column_stack([real, drawn])
    mean = estimate.mean[sample.locations[patch]]
    scores = np.column_stack([estimate.scores[patch], mean[:, None] + drawn])

    # A block's covariance, given all other readings, is the inverse of its part of the precision.
    solved = precision @ residuals
    predicted = np.empty(scores.shape)
    sd = np.empty((len(patch), 1))
    for block in cut_into_blocks(positions, most=max(int(_BLOCK_SHARE * len(patch)), 1)):
        given_the_rest = np.linalg.inv(precision[np.ix_(block, block)])
        predicted[block] = scores[block] - given_the_rest @ solved[block]
        sd[block, 0] = np.sqrt(np.diag(given_the_rest))

    expected = [ndtr(side * (predicted - level) / sd).sum(axis=0) for level in thresholds]
    seen = [(side * (scores - level) > 0).sum(axis=0) for level in thresholds]
    shape = (len(thresholds), 1 + _DRAWS)
    return _Counts(np.reshape(expected, shape), np.reshape(seen, shape))
