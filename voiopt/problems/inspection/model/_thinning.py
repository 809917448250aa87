"""From many paths to the few that are kept as states.

Every path counts towards the probability of its year of failure. Within that year, a few paths are
enough to show what a tool would read.
"""

import numpy as np

from voiopt.core import Floats, Ints
from voiopt.problems.inspection.damage import Paths
from voiopt.problems.inspection.findings import likelihoods
from voiopt.problems.inspection.model._states import NO_TRANSITION, States, tool_starts
from voiopt.problems.inspection.schema import InspectionSettings

_MOST_KEPT = 2**16
# Kept paths × ages × findings, at 8 bytes each.
_MOST_LIKELIHOODS = 2**24
# A path's odds of being kept are its weight to this power. Below 1, some light paths stay, which
# stand for a tail that a tool may see.
_ODDS_POWER = 0.8
_LEAST_WEIGHT = 1e-100


def failure_ages(sizes: Floats, limit: float) -> Ints:
    """Return the first age from 1 on at which each path is at the limit, or T + 1 if never."""
    is_past = sizes[1:] >= limit
    return np.where(is_past.any(axis=0), is_past.argmax(axis=0) + 1, len(sizes))


def as_read(sizes: Floats, limit: float) -> Floats:
    """Return paths, shape (T + 1, N), as tools see them: a failure has the size of the limit."""
    has_failed = np.arange(len(sizes))[:, None] >= failure_ages(sizes, limit)
    return np.where(has_failed, limit, np.minimum(sizes, limit))


def thinned(paths: Paths, settings: InspectionSettings, rng: np.random.Generator) -> Paths:
    """Return an even sample of the paths, weighted to keep each year's failure probability."""
    life = settings.decision.life
    limit = settings.damage.limit
    affordable = _MOST_LIKELIHOODS // ((life + 1) * tool_starts(settings.tools)[-1])
    replicate_count = paths.replicate[-1] + 1
    each = min(_MOST_KEPT, affordable) / replicate_count

    failure_age = failure_ages(paths.sizes, limit)
    # The size halfway to failure tells paths of one year apart better than any other.
    telling_age = np.where(failure_age > life, life, failure_age // 2)
    telling_size = paths.sizes[telling_age, np.arange(len(failure_age))]
    stratum = paths.replicate * (life + 2) + failure_age
    order = np.lexsort([telling_size, stratum])
    strata = np.split(order, np.flatnonzero(np.diff(stratum[order])) + 1)

    # No weight is quite 0, so that every replicate keeps a path and every group has a mean.
    all_weights = np.maximum(paths.weights, _LEAST_WEIGHT)
    quotas = _quotas(np.bincount(failure_age, all_weights).astype(float), each)
    kept = []
    weights = []
    for members in strata:
        quota = quotas[failure_age[members[0]]]
        member_weights = _systematic_sample(all_weights[members], quota, rng)
        kept.append(members[member_weights > 0])
        weights.append(member_weights[member_weights > 0])

    chosen = np.concatenate(kept)
    return Paths(paths.sizes[:, chosen], np.concatenate(weights), paths.replicate[chosen])


def states_of_paths(paths: Paths, settings: InspectionSettings) -> States:
    """Return a state for each path."""
    limit = settings.damage.limit
    failure_age = failure_ages(paths.sizes, limit)
    ages = np.arange(len(paths.sizes))[:, None]
    by_finding = likelihoods(settings.tools, as_read(paths.sizes, limit))
    return States(
        prior=paths.weights,
        transition=NO_TRANSITION,
        risk=(ages[1:] == failure_age).astype(float),
        failed=ages >= failure_age,
        failure_ends=settings.decision.failure == "ends",
        likelihood=np.ascontiguousarray(by_finding.swapaxes(0, 1)),
        tool_starts=tool_starts(settings.tools),
        replicate_starts=np.searchsorted(paths.replicate, np.arange(paths.replicate[-1] + 2)),
    )


def _quotas(probabilities: Floats, total: float) -> Ints:
    """Share out paths by year of failure: half evenly, as rare years matter, and half by odds."""
    is_possible = probabilities > np.sqrt(_LEAST_WEIGHT)
    evenly = is_possible / np.count_nonzero(is_possible)
    by_odds = np.sqrt(probabilities) / np.sqrt(probabilities).sum()
    return np.ceil(total * (evenly + by_odds) / 2).astype(int)


def _systematic_sample(weights: Floats, count: int, rng: np.random.Generator) -> Floats:
    """Return new weights of the same sum and expectation, all but `count` of them 0."""
    if len(weights) <= count:
        return weights
    odds = weights**_ODDS_POWER
    steps = np.cumsum(odds) * (count / odds.sum())
    hits = np.diff(np.floor(steps + rng.random()), prepend=0)
    sampled = hits * weights / odds
    return sampled * (weights.sum() / sampled.sum())
