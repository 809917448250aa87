"""Simulated annealing on swaps, compiled.

There are U undecided locations and M candidates, and a layout has k members. The walk keeps the
inverse of the members' covariance, and the kriging weights of every location on them. A swap is
then scored in time of order U, and made by two rank-one updates.

Numba renews a cached loop only when its own file changes, so the helpers stay in this file.
"""

from typing import Any, NamedTuple

import numpy as np
from numba.extending import register_jitable

from voiopt.core import Bools, Floats, Ints
from voiopt.execution import kernel
from voiopt.problems.field.scoring._tables import VoiTables, look_up

# A proposal leaves out members with less kriging weight, and locations whose share changes less.
_LEAST_WEIGHT = 3e-4
_LEAST_CHANGE = 2e-5
# This replaces the variance of a reading that the members explain in full.
_LEAST_VARIANCE = 1e-12
# The share of proposals that move a member to one of the candidates most like it.
_NEARBY_SHARE = 0.8
# Such a swap that lost much is passed over, and each time its loss is taken as this share less.
_FORGETTING = 0.6

_OPTIONS: dict[str, Any] = {"fastmath": {"contract"}, "error_model": "numpy"}
# These count no references, which makes them quicker to compile and to call.
_helper = register_jitable(_nrt=False, **_OPTIONS)


class Moves(NamedTuple):
    """The swaps that a walk may propose. `SubsetSpace` explains the limits.

    Attributes:
        alike: For each candidate, those whose readings are most like its own, shape (M, m).
        free: The candidates that are neither required nor forbidden.
        is_free: The same as a mask, shape (M,).
        costs: Shape (M,).
        rival_starts: Candidate j excludes `rivals[rival_starts[j] : rival_starts[j + 1]]`.
        rivals: See there.
        groups: Each candidate's group under each of Q quotas, shape (Q, M).
        limits: The most members of each group, of all the quotas in one run.
    """

    alike: Ints
    free: Ints
    is_free: Bools
    costs: Floats
    rival_starts: Ints
    rivals: Ints
    groups: Ints
    limits: Ints


class Walk(NamedTuple):
    """A layout, with what is needed to score its swaps. `walk_at` makes one.

    Attributes:
        members: Shape (k,), in no order.
        precision: The inverse of their readings' covariance, shape (k, k).
        weights: The kriging weights, shape (k, U).
        explained: The share of each location's variance that they explain, shape (U,).
        values: Each location's VoI, shape (U,).
        blocks: How many members are each candidate, or exclude it, shape (M,).
        counts: The members in each group, like `Moves.limits`.
    """

    members: Ints
    precision: Floats
    weights: Floats
    explained: Floats
    values: Floats
    blocks: Ints
    counts: Ints


def walk_at(members: Ints, with_field: Floats, among: Floats, moves: Moves) -> Walk:
    """Return a walk that starts at these members. Its `values` are still to be filled."""
    precision = np.ascontiguousarray(np.linalg.inv(among[np.ix_(members, members)]))
    covariances = with_field[members]
    weights = precision @ covariances

    starts = moves.rival_starts
    excluded = [moves.rivals[starts[member] : starts[member + 1]] for member in members]
    return Walk(
        members=members.copy(),
        precision=precision,
        weights=weights,
        explained=np.einsum("ki,ki->i", weights, covariances),
        values=np.empty(with_field.shape[1]),
        blocks=np.bincount(np.concatenate([members, *excluded]), minlength=len(among)),
        counts=np.bincount(moves.groups[:, members].ravel(), minlength=len(moves.limits)),
    )


@kernel(**_OPTIONS)
def anneal(
    with_field: Floats,
    among: Floats,
    tables: VoiTables,
    moves: Moves,
    walk: Walk,
    spare: float,
    draws: Floats,
    allowances: Floats,
    last_gains: Floats,
    best: Ints,
) -> float:
    """Propose n swaps. Return the best score on the way, and put its layout in `best`.

    Args:
        with_field: The covariance of the readings with the locations, shape (M, U).
        among: The covariance of the readings, shape (M, M).
        tables: The VoI of the locations.
        moves: What may be proposed.
        walk: Where to start. It is left where the walk ends.
        spare: How much more the layout may cost than it does.
        draws: Uniform numbers, shape (n, 2).
        allowances: The most that each swap may lose and still be made, shape (n,).
        last_gains: What each swap of `moves.alike` gained when it was last scored, or 0.
        best: Shape (k,).
    """
    nodes, starts, evpi = tables
    members, precision, weights, explained, values, _, _ = walk
    size, location_count = weights.shape
    on_members = np.empty(size)
    residual = np.empty(location_count)
    changes = np.empty(location_count)
    changed = np.empty(location_count + 1, np.uint64)

    best_score = _revalue(tables, explained, values)
    for slot in range(size):
        best[slot] = members[slot]

    for proposal in range(len(draws)):
        slot = int(draws[proposal, 0] * size)
        leaving = members[slot]
        pick = draws[proposal, 1]
        is_nearby = pick < _NEARBY_SHARE
        rank = int(pick / _NEARBY_SHARE * moves.alike.shape[1])
        if is_nearby:
            joining = moves.alike[leaving, rank]
            if last_gains[leaving, rank] < -allowances[proposal]:
                last_gains[leaving, rank] *= _FORGETTING
                continue
        else:
            joining = moves.free[int((1 - pick) / (1 - _NEARBY_SHARE) * (len(moves.free) - 1e-9))]
        extra_cost = moves.costs[joining] - moves.costs[leaving]
        if extra_cost > spare or not _is_allowed(moves, walk, leaving, joining):
            continue

        variance = _weigh_reading(among, walk, slot, joining, on_members)
        _leave_unexplained(with_field, members, joining, on_members, _LEAST_WEIGHT, residual)
        per_variance = 1 / variance
        per_precision = 1 / precision[slot, slot]
        own_weights = weights[slot]
        for i in range(location_count):
            changes[i] = residual[i] ** 2 * per_variance - own_weights[i] ** 2 * per_precision

        # Listing first keeps a branch that cannot be predicted out of the loop.
        listed = np.uint64(0)
        for i in range(location_count):
            changed[listed] = i
            listed += np.uint64(abs(changes[i]) > _LEAST_CHANGE)
        gain = 0.0
        for entry in range(listed):
            at = changed[entry]
            gain += evpi[at] * look_up(nodes, starts[at], explained[at] + changes[at]) - values[at]
        if is_nearby:
            last_gains[leaving, rank] = gain
        if not gain > -allowances[proposal]:
            continue

        _leave_unexplained(with_field, members, joining, on_members, 0.0, residual)
        _swap(walk, slot, on_members, residual, variance)
        _count(moves, walk, leaving, -1)
        _count(moves, walk, joining, 1)
        members[slot] = joining
        spare -= extra_cost

        score = _revalue(tables, explained, values)
        if score > best_score:
            best_score = score
            for place in range(size):
                best[place] = members[place]
    return best_score


@_helper
def _is_allowed(moves: Moves, walk: Walk, leaving: int, joining: int) -> bool:
    if not (moves.is_free[leaving] and moves.is_free[joining]):
        return False
    blocks = walk.blocks[joining]
    for place in range(moves.rival_starts[leaving], moves.rival_starts[leaving + 1]):
        blocks -= moves.rivals[place] == joining
    if blocks:
        return False

    for quota in range(len(moves.groups)):
        group = moves.groups[quota, joining]
        if group != moves.groups[quota, leaving] and walk.counts[group] >= moves.limits[group]:
            return False
    return True


@_helper
def _count(moves: Moves, walk: Walk, member: int, change: int) -> None:
    walk.blocks[member] += change
    for place in range(moves.rival_starts[member], moves.rival_starts[member + 1]):
        walk.blocks[moves.rivals[place]] += change
    for quota in range(len(moves.groups)):
        walk.counts[moves.groups[quota, member]] += change


@_helper
def _weigh_reading(among: Floats, walk: Walk, slot: int, joining: int, on_members: Floats) -> float:
    """Fill in a reading's kriging weights on all members but one. Return the variance left."""
    members = walk.members
    for row in range(len(members)):
        on_members[row] = 0.0
    for row in range(len(members)):
        covariance = among[joining, members[row]]
        precisions = walk.precision[row]
        for column in range(len(members)):
            on_members[column] += covariance * precisions[column]

    handed_on = on_members[slot] / walk.precision[slot, slot]
    variance = among[joining, joining]
    for row in range(len(members)):
        on_members[row] -= handed_on * walk.precision[slot, row]
        variance -= on_members[row] * among[joining, members[row]]
    on_members[slot] = 0.0
    return variance if variance > _LEAST_VARIANCE else _LEAST_VARIANCE


@_helper
def _leave_unexplained(
    with_field: Floats, members: Ints, joining: int, on_members: Floats, least: float, out: Floats
) -> None:
    """Fill `out` with a reading's covariance with the locations, given those members."""
    for i in range(len(out)):
        out[i] = with_field[joining, i]
    for row in range(len(members)):
        weight = on_members[row]
        if abs(weight) > least:
            covariances = with_field[members[row]]
            for i in range(len(out)):
                out[i] -= weight * covariances[i]


@_helper
def _swap(walk: Walk, slot: int, on_members: Floats, residual: Floats, variance: float) -> None:
    """Put the reading that these describe in the place of the member at `slot`."""
    precision = walk.precision
    own_precisions = precision[slot]
    own_weights = walk.weights[slot]
    per_precision = 1 / own_precisions[slot]
    per_variance = 1 / variance

    for row in range(len(precision)):
        if row == slot:
            continue
        lost = own_precisions[row] * per_precision
        gained = on_members[row] * per_variance
        weights = walk.weights[row]
        for i in range(len(residual)):
            weights[i] -= lost * own_weights[i] + gained * residual[i]
        precisions = precision[row]
        for column in range(len(precision)):
            precisions[column] += gained * on_members[column] - lost * own_precisions[column]
        precisions[slot] = -gained

    for i in range(len(residual)):
        walk.explained[i] += residual[i] ** 2 * per_variance - own_weights[i] ** 2 * per_precision
        own_weights[i] = residual[i] * per_variance
    for column in range(len(precision)):
        own_precisions[column] = -on_members[column] * per_variance
    own_precisions[slot] = per_variance


@_helper
def _revalue(tables: VoiTables, explained: Floats, values: Floats) -> float:
    """Fill in each location's VoI, and return their sum."""
    score = 0.0
    for i in range(len(values)):
        values[i] = tables.evpi[i] * look_up(tables.nodes, tables.starts[i], explained[i])
        score += values[i]
    return score
