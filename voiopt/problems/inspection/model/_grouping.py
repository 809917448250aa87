"""From paths to a few groups of them, each with one year of failure and like readings.

A chain of sizes would forget how fast a crack has grown. A group of paths remembers it. What a
group loses is that its paths differ in the same way at every inspection.
"""

import heapq
from dataclasses import replace

import numpy as np

from voiopt.core import Floats, Ints
from voiopt.problems.inspection.model._states import States

_POWER_ITERATIONS = 3
# Readings that vary less than this are the same but for rounding.
_LEAST_VARIANCE = 1e-12


def groupings(paths: States, counts: list[int]) -> list[States]:
    """Return the paths in at most each of `counts` groups, which are in rising order.

    It starts from the years of failure, and keeps halving the group whose readings vary most.
    """
    # Distances between the roots of likelihoods are Hellinger's, which suit probabilities.
    readings = np.sqrt(paths.likelihood[1:].reshape(-1, len(paths.prior)).T, order="C")
    group_of = np.unique(_failure_ages(paths), return_inverse=True)[1]
    group_count = group_of.max() + 1

    def entry(group: int, members: Ints) -> tuple[float, int, Ints, Ints]:
        priority, upper = _halving(readings[members], paths.prior[members])
        return -priority, group, members, upper

    queue = [entry(group, np.flatnonzero(group_of == group)) for group in range(group_count)]
    heapq.heapify(queue)
    models = []
    for count in counts:
        while group_count < count and queue[0][0] < 0:
            _, group, members, upper = heapq.heappop(queue)
            group_of[members[upper]] = group_count
            heapq.heappush(queue, entry(group, members[~upper]))
            heapq.heappush(queue, entry(group_count, members[upper]))
            group_count += 1
        models.append(_merged(paths, group_of))
    return models


def by_replicate_and_year(paths: States) -> States:
    """Return a group for each replicate and year of failure: enough to show the sampling error."""
    replicates = np.arange(len(paths.replicate_starts) - 1)
    replicate = np.repeat(replicates, np.diff(paths.replicate_starts))
    keys = replicate * (paths.life + 2) + _failure_ages(paths)
    _, first_members, group_of = np.unique(keys, return_index=True, return_inverse=True)
    starts = np.searchsorted(replicate[first_members], np.arange(len(replicates) + 1))
    return replace(_merged(paths, group_of), replicate_starts=starts)


def _failure_ages(paths: States) -> Ints:
    return np.count_nonzero(~paths.failed, axis=0)


def _halving(readings: Floats, weights: Floats) -> tuple[float, Ints]:
    """Return how much a group needs halving, and which of its paths lie above its main axis."""
    shares = weights / weights.sum()
    deviations = readings - shares @ readings
    distances = np.einsum("ij,ij->i", deviations, deviations)
    variance = shares @ distances

    axis = deviations[np.argmax(shares * distances)]
    for _ in range(_POWER_ITERATIONS):
        axis = (shares * (deviations @ axis)) @ deviations
        axis /= np.abs(axis).max() or 1.0
    upper = deviations @ axis > 0
    if variance < _LEAST_VARIANCE or upper.all() or not upper.any():
        return 0.0, upper
    # The root gives a say to rare groups, which hold the failures.
    return float(np.sqrt(weights.sum()) * variance), upper


def _merged(paths: States, group_of: Ints) -> States:
    """Return a state for each group, with the mean likelihoods of its paths."""
    from scipy.sparse import csr_array

    prior = np.bincount(group_of, paths.prior).astype(float)
    shares = paths.prior / prior[group_of]
    averaging = csr_array((shares, (group_of, np.arange(len(group_of)))))
    ages, findings, path_count = paths.likelihood.shape
    means = averaging @ paths.likelihood.reshape(-1, path_count).T

    first_members = np.unique(group_of, return_index=True)[1]
    return replace(
        paths,
        prior=prior,
        risk=np.ascontiguousarray(paths.risk[:, first_members]),
        failed=np.ascontiguousarray(paths.failed[:, first_members]),
        likelihood=np.ascontiguousarray(means.T).reshape(ages, findings, -1),
        replicate_starts=np.array([0, len(prior)]),
    )
