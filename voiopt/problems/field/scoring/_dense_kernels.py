"""Compiled loops that score the neighbours of a subset by rank-one updates.

There are U undecided locations and M candidates, and the subset has k members.

The members' readings are turned into k independent innovations. Their *loadings*, shape
(k, U + M + k), say how far each innovation shifts the locations and then the candidates' readings.
The last k columns hold the inverse of the members' Cholesky factor. The three blocks share one
array because each step treats them alike.
"""

from typing import NamedTuple

import numpy as np

from voiopt.core import Bools, Floats, Ints
from voiopt.execution import kernel
from voiopt.problems.field.scoring._tables import VoiTables, compiled, look_up

# A shortlist holds this many of the candidates that are most like the member that leaves.
_SHORTLIST_ALIKE = 10
# It also holds this many of the best additions.
_SHORTLIST_BEST = 6
SHORTLIST_SIZE = _SHORTLIST_ALIKE + _SHORTLIST_BEST

# The error allowed to a tangent, as a share of the location's EVPI.
_TANGENT_ERROR = 1e-5
# A tangent is measured over this change of share, which is also the first reach to be tried.
_LEAST_REACH = 6e-5
# Each reach to be tried is this many times the last.
_REACH_GROWTH = 4
# No tangent is trusted for a change of share as large as this.
_MAX_REACH = 0.3
# This replaces the variance of a reading that the members explain in full.
_LEAST_VARIANCE = 1e-12


class DenseField(NamedTuple):
    """A field as the kernels take it.

    Attributes:
        with_field: The covariance of the readings with the locations, shape (M, U).
        among: The covariance of the readings, shape (M, M).
        tables: The VoI of the U locations.
    """

    with_field: Floats
    among: Floats
    tables: VoiTables


@compiled
def score_subset(field: DenseField, members: Ints) -> float:
    """Return the score of one subset."""
    explained = _column_squares(_loadings(field.with_field, field.among, members))
    return _score_of_shares(field.tables, explained)


def score_removals(field: DenseField, members: Ints) -> Floats:
    """Return the score without each member in turn, shape (k,)."""
    loadings = _loadings(field.with_field, field.among, members)
    on_field = loadings[:, : field.with_field.shape[1]]
    inverse = loadings[:, loadings.shape[1] - len(members) :]
    sole = (inverse / np.linalg.norm(inverse, axis=0)).T @ on_field
    shares = np.square(on_field).sum(axis=0) - sole**2
    return np.array([_score_of_shares(field.tables, row) for row in shares])


@compiled
def _score_of_shares(tables: VoiTables, explained: Floats) -> float:
    nodes, starts, evpi = tables
    score = 0.0
    for i in range(len(evpi)):
        score += evpi[i] * look_up(nodes, starts[i], explained[i])
    return score


def score_additions(field: DenseField, members: Ints, allowed: Bools, scores: Floats) -> None:
    """Score the additions as `score_neighbours` does, in a loop that is far quicker to compile.

    It looks every location up, which on a small field takes no longer.
    """
    loadings = _loadings(field.with_field, field.among, members)
    explained = np.einsum("kc,kc->c", loadings, loadings)
    residual = np.empty(field.with_field.shape[1])
    _look_up_additions(field, loadings, explained, residual, allowed[0], scores[0])


@compiled
def _look_up_additions(
    field: DenseField,
    loadings: Floats,
    explained: Floats,
    residual: Floats,
    allowed: Bools,
    scores: Floats,
) -> None:
    with_field, among, (nodes, starts, evpi) = field
    for j in range(len(allowed)):
        if not allowed[j]:
            continue
        column = len(residual) + j
        for i in range(len(residual)):
            residual[i] = with_field[j, i]
        _subtract_explained(residual, loadings, column)

        precision = 1 / max(among[j, j] - explained[column], _LEAST_VARIANCE)
        score = 0.0
        for i in range(len(residual)):
            share = explained[i] + residual[i] ** 2 * precision
            score += evpi[i] * look_up(nodes, starts[i], share)
        scores[j] = score


@compiled
def score_neighbours(
    field: DenseField,
    members: Ints,
    swap: bool,
    shortlist: bool,
    allowed: Bools,
    scores: Floats,
) -> None:
    """Score the additions to a subset, or its swaps.

    Args:
        field: The covariances and the tables.
        members: The subset, shape (k,).
        swap: Whether each member in turn leaves as a candidate joins.
        shortlist: Whether to score only the swaps that look promising.
        allowed: The moves to score; shape (1, M) for additions, and (k, M) for swaps.
        scores: Takes the scores, in that shape. The other entries stay as they are.
    """
    candidate_count, location_count = field.with_field.shape
    loadings = _loadings(field.with_field, field.among, members)
    no_removal = np.zeros((1, loadings.shape[1]))
    removals = _sole_loadings(loadings) if swap else no_removal

    wanted = allowed
    if swap and shortlist:
        # A candidate far from the member that leaves gains about what it would as an addition.
        every_candidate = np.ones((1, candidate_count), np.bool_)
        as_additions = np.zeros((1, candidate_count))
        _score_moves(field, loadings, no_removal, every_candidate, as_additions)

        wanted = np.zeros(allowed.shape, np.bool_)
        likeness = np.empty(candidate_count)
        for slot in range(len(members)):
            for j in range(candidate_count):
                likeness[j] = abs(removals[slot, location_count + j])
            _mark_highest(likeness, allowed[slot], wanted[slot], _SHORTLIST_ALIKE)
            _mark_highest(as_additions[0], allowed[slot], wanted[slot], _SHORTLIST_BEST)

    _score_moves(field, loadings, removals, wanted, scores)


@compiled
def _score_moves(
    field: DenseField,
    loadings: Floats,
    removals: Floats,
    wanted: Bools,
    scores: Floats,
) -> None:
    """Where `wanted[r, j]`, score the subset without the term `removals[r]` and with reading j."""
    with_field, among, tables = field
    nodes, starts, evpi = tables
    candidate_count, location_count = with_field.shape

    explained = _column_squares(loadings)
    values, slopes, reaches = _tangents(tables, explained)
    subset_score = values.sum()

    residual = np.empty(location_count)
    changes = np.empty(location_count)
    out_of_reach = np.empty(location_count + 1, np.uint64)

    for j in range(candidate_count):
        column = location_count + j
        has_residual = False
        for row in range(len(wanted)):
            if not wanted[row, j]:
                continue
            if not has_residual:
                has_residual = True
                for i in range(location_count):
                    residual[i] = with_field[j, i]
                _subtract_explained(residual, loadings, column)

            # The move changes each location's share by what joins, less what leaves.
            freed = removals[row, column]
            variance = among[j, j] - explained[column] + freed * freed
            precision = 1 / max(variance, _LEAST_VARIANCE)
            for i in range(location_count):
                lost = removals[row, i]
                covariance = residual[i] + lost * freed
                changes[i] = covariance * covariance * precision - lost * lost
            score = subset_score + _dot(slopes, changes)

            # Listing first keeps a branch that cannot be predicted out of the loop.
            listed = np.uint64(0)
            for i in range(location_count):
                out_of_reach[listed] = i
                listed += np.uint64(abs(changes[i]) > reaches[i])

            # Where a change is past the tangent's reach, a look-up takes the tangent's place.
            for entry in range(listed):
                location = out_of_reach[entry]
                change = changes[location]
                share = explained[location] + change
                value = evpi[location] * look_up(nodes, starts[location], share)
                score += value - values[location] - slopes[location] * change
            scores[row, j] = score


@compiled
def _tangents(tables: VoiTables, explained: Floats) -> tuple[Floats, Floats, Floats]:
    """Return each location's VoI, its slope, and the change of share that the slope is good for.

    A sensor barely changes most locations, and a multiplication then stands for a look-up.
    """
    nodes, starts, evpi = tables
    values = np.empty(len(evpi))
    slopes = np.empty(len(evpi))
    reaches = np.zeros(len(evpi))

    for i in range(len(evpi)):
        share = explained[i]
        start = starts[i]
        value = look_up(nodes, start, share)
        slope = (look_up(nodes, start, share + _LEAST_REACH) - value) / _LEAST_REACH

        reach = _LEAST_REACH
        while reach < _MAX_REACH:
            up = min(reach, 1 - share)
            down = min(reach, share)
            error_above = look_up(nodes, start, share + up) - value - slope * up
            error_below = look_up(nodes, start, share - down) - value + slope * down
            if max(abs(error_above), abs(error_below)) > _TANGENT_ERROR:
                break
            reaches[i] = reach
            reach *= _REACH_GROWTH

        values[i] = evpi[i] * value
        slopes[i] = evpi[i] * slope
    return values, slopes, reaches


@compiled
def _loadings(with_field: Floats, among: Floats, members: Ints) -> Floats:
    """Return L⁻¹ [with_field, among, identity] of the members, where L is their Cholesky factor."""
    candidate_count, location_count = with_field.shape
    inverse_start = location_count + candidate_count
    loadings = np.zeros((len(members), inverse_start + len(members)))

    for slot in range(len(members)):
        member = members[slot]
        row = loadings[slot]
        for i in range(location_count):
            row[i] = with_field[member, i]
        for j in range(candidate_count):
            row[location_count + j] = among[member, j]
        row[inverse_start + slot] = 1.0

        own_column = location_count + member
        for earlier in range(slot):
            earlier_row = loadings[earlier]
            overlap = earlier_row[own_column]
            for column in range(len(row)):
                row[column] -= overlap * earlier_row[column]

        scale = 1 / np.sqrt(max(row[own_column], _LEAST_VARIANCE))
        for column in range(len(row)):
            row[column] *= scale
    return loadings


@compiled
def _sole_loadings(loadings: Floats) -> Floats:
    """Return the rank-one term that only each member explains, laid out like `loadings`."""
    member_count, width = loadings.shape
    inverse_start = width - member_count
    squares = _column_squares(loadings)

    sole = np.zeros((member_count, width))
    for slot in range(member_count):
        own_column = inverse_start + slot
        row = sole[slot]
        for later in range(slot, member_count):
            later_row = loadings[later]
            weight = later_row[own_column] / np.sqrt(squares[own_column])
            for column in range(len(row)):
                row[column] += weight * later_row[column]
    return sole


@compiled
def _subtract_explained(residual: Floats, loadings: Floats, column: int) -> None:
    """Take from a reading's covariance with the locations what the members explain of it."""
    # Four members go in one pass, since memory traffic and not arithmetic sets the pace.
    passes = len(loadings) // 4
    for number in range(passes):
        first = 4 * number
        a = loadings[first, column]
        b = loadings[first + 1, column]
        c = loadings[first + 2, column]
        d = loadings[first + 3, column]
        for i in range(len(residual)):
            residual[i] -= (
                a * loadings[first, i]
                + b * loadings[first + 1, i]
                + c * loadings[first + 2, i]
                + d * loadings[first + 3, i]
            )

    for slot in range(4 * passes, len(loadings)):
        overlap = loadings[slot, column]
        for i in range(len(residual)):
            residual[i] -= overlap * loadings[slot, i]


@compiled
def _mark_highest(merits: Floats, allowed: Bools, marked: Bools, how_many: int) -> None:
    """Mark the allowed, unmarked entries of highest merit."""
    # This is an insertion sort, whose spare place takes the entry that drops out.
    leaders = np.empty(how_many + 1, np.intp)
    leader_count = 0
    for j in range(len(merits)):
        if allowed[j] and not marked[j]:
            rank = leader_count
            while rank > 0 and merits[leaders[rank - 1]] < merits[j]:
                leaders[rank] = leaders[rank - 1]
                rank -= 1
            leaders[rank] = j
            leader_count = min(leader_count + 1, how_many)

    for rank in range(leader_count):
        marked[leaders[rank]] = True


@compiled
def _column_squares(matrix: Floats) -> Floats:
    """Return the sum of the squares in each column."""
    totals = np.zeros(matrix.shape[1])
    for row in range(matrix.shape[0]):
        for column in range(matrix.shape[1]):
            totals[column] += matrix[row, column] ** 2
    return totals


# This sum alone may be reordered, so that it can use vector instructions.
@kernel(fastmath=True)
def _dot(first: Floats, second: Floats) -> float:
    total = 0.0
    for i in range(len(first)):
        total += first[i] * second[i]
    return total
