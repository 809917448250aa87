"""Runs the compiled annealing: its moves, its cooling, and its random numbers."""

import numpy as np

from voiopt.core import Annealing, Floats, Indices, Ints, SubsetSpace
from voiopt.problems.field.scoring._annealing import Moves, anneal, walk_at
from voiopt.problems.field.scoring._dense_kernels import DenseField

_ALIKE = 12
# The walk is made afresh after this many proposals, before its rounding errors can add up.
_PROPOSALS_IN_A_LEG = 20_000
_FEWEST_LEGS = 2


def moves_of(field: DenseField, space: SubsetSpace, costs: Floats) -> Moves:
    """Return the swaps that keep to the limits of `space`."""
    is_free = space.usable.copy()
    is_free[list(space.base)] = False
    likeness = np.where(is_free, np.abs(field.among), -1.0)
    np.fill_diagonal(likeness, -1.0)
    count = min(_ALIKE, len(likeness))
    alike = np.argpartition(-likeness, count - 1, axis=1)[:, :count]

    groups = np.zeros((len(space.quotas), len(costs)), dtype=np.intp)
    limits: list[int] = []
    for row, quota in zip(groups, space.quotas.values(), strict=True):
        row[:] = quota.groups + len(limits)
        limits += quota.limits.tolist()

    rival_starts, rivals = space.rivalries
    return Moves(
        alike=np.ascontiguousarray(alike),
        free=np.flatnonzero(is_free),
        is_free=is_free,
        costs=np.ascontiguousarray(costs, dtype=float),
        rival_starts=rival_starts,
        rivals=np.ascontiguousarray(rivals),
        groups=groups,
        limits=np.array(limits, dtype=np.intp),
    )


def annealed(field: DenseField, moves: Moves, job: Annealing) -> Indices:
    """Return the best layout on the later part of one walk, by when it has left its start."""
    members: Ints = np.array(job.start, dtype=np.intp)
    if not moves.is_free[members].any():
        return job.start
    rng = np.random.default_rng(job.seed)
    best = job.start
    best_score = -np.inf
    found = members.copy()
    last_gains = np.zeros(moves.alike.shape)

    leg = min(_PROPOSALS_IN_A_LEG, job.proposals // _FEWEST_LEGS + 1)
    for first in range(0, job.proposals, leg):
        numbers = np.arange(first, min(first + leg, job.proposals))
        temperatures = job.temperature * job.cooling ** (numbers / job.proposals)
        # Metropolis's rule: a swap is made if it loses less than an exponential draw.
        allowances = temperatures * rng.standard_exponential(len(numbers))
        draws = rng.random((len(numbers), 2))

        walk = walk_at(members, field.with_field, field.among, moves)
        spare = job.most_cost - moves.costs[members].sum()
        score = anneal(*field, moves, walk, spare, draws, allowances, last_gains, found)
        members = walk.members
        if first and score > best_score:
            best = tuple(sorted(found.tolist()))
            best_score = score
    return best
