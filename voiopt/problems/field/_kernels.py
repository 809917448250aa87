"""Compiled loops that score the neighbours of a subset by rank-one updates.

N locations, M candidates and k members. A `Packed` holds:
    cross: The covariance of readings with locations, shape (M, N).
    among: The covariance of readings, shape (M, M).
    tables: VoI as a share of the EVPI at each of `table_shares`, one table after another.
    starts: Where each location's table starts, shape (N,).
    weights: Each location's EVPI, shape (N,).
"""

import numpy as np
from numba import njit
from numpy.typing import NDArray

from voiopt.core import Bools, Floats, Ints

Packed = tuple[Floats, Floats, Floats, NDArray[np.uint64], Floats]

CELLS = 1024
# A shortlist holds the candidates most like the member that leaves, and the best additions.
SHORTLIST_NEAR = 10
SHORTLIST_BEST = 6
# The error allowed to a tangent, as a share of the location's EVPI.
_TANGENT_ERROR = 1e-5
_LEAST_REACH = 6e-5

# Reordering is off, but for `_dot`: it moves divisions into inner loops and turns look-ups into
# vector gathers, which doubles the time.
_compiled = njit(cache=True, nogil=True, fastmath={"contract"}, error_model="numpy")


def table_shares() -> Floats:
    """Return the explained share of variance at each node of a table, shape (CELLS + 1,)."""
    gap = np.linspace(-1, 1, CELLS + 1)
    return np.clip((gap + np.sqrt(2 - gap**2)) / 2, 0, 1) ** 2


@njit(cache=True, nogil=True, fastmath=True)
def _dot(first: Floats, second: Floats) -> float:
    total = 0.0
    for i in range(len(first)):
        total += first[i] * second[i]
    return total


@_compiled
def look_up(tables: Floats, start: np.uint64, share: float) -> float:
    """Interpolate a table. The VoI goes as a square root at either end; the grid undoes both."""
    share = min(max(share, 0.0), 1.0)
    position = (np.sqrt(share) - np.sqrt(1.0 - share) + 1.0) * (0.5 * CELLS * (1 - 1e-12))
    cell = np.int64(position)
    node = start + np.uint64(cell)
    return tables[node] + (position - cell) * (tables[node + np.uint64(1)] - tables[node])


@_compiled
def _tangents(packed: Packed, explained: Floats) -> tuple[Floats, Floats, Floats]:
    """Return each location's VoI, its slope, and the change of share that the slope is good for.

    A sensor barely changes most locations, and a multiplication then stands for a look-up.
    """
    _, _, tables, starts, weights = packed
    places = len(weights)
    values, slopes, reaches = np.empty(places), np.empty(places), np.zeros(places)
    for i in range(places):
        share, start = explained[i], starts[i]
        value = look_up(tables, start, share)
        slope = (look_up(tables, start, share + _LEAST_REACH) - value) / _LEAST_REACH
        reach = _LEAST_REACH
        while reach < 0.3:
            up, down = min(reach, 1 - share), min(reach, share)
            above = look_up(tables, start, share + up) - value - slope * up
            below = look_up(tables, start, share - down) - value + slope * down
            if max(abs(above), abs(below)) > _TANGENT_ERROR:
                break
            reaches[i] = reach
            reach *= 4
        values[i], slopes[i] = weights[i] * value, weights[i] * slope
    return values, slopes, reaches


@_compiled
def _whiten(cross: Floats, among: Floats, members: Ints) -> Floats:
    """Return L⁻¹ [cross, among, identity] of the members, shape (k, N + M + k).

    L is the Cholesky factor of the members' covariance.
    """
    size, count, places = len(members), cross.shape[0], cross.shape[1]
    white = np.zeros((size, places + count + size))
    for slot in range(size):
        member, row = members[slot], white[slot]
        for i in range(places):
            row[i] = cross[member, i]
        for j in range(count):
            row[places + j] = among[member, j]
        row[places + count + slot] = 1.0
        for earlier in range(slot):
            source = white[earlier]
            overlap = source[places + member]
            for column in range(len(row)):
                row[column] -= overlap * source[column]
        scale = 1 / np.sqrt(max(row[places + member], 1e-12))
        for column in range(len(row)):
            row[column] *= scale
    return white


@_compiled
def _column_squares(matrix: Floats) -> Floats:
    total = np.zeros(matrix.shape[1])
    for row in range(matrix.shape[0]):
        for column in range(matrix.shape[1]):
            total[column] += matrix[row, column] ** 2
    return total


@_compiled
def _sole_parts(white: Floats) -> Floats:
    """Return the rank-one term that only each member explains, laid out like `white`."""
    size, width = white.shape
    norms = _column_squares(white)
    sole = np.zeros((size, width))
    for slot in range(size):
        at, row = width - size + slot, sole[slot]
        for later in range(slot, size):
            part, source = white[later, at] / np.sqrt(norms[at]), white[later]
            for column in range(len(row)):
                row[column] += part * source[column]
    return sole


@_compiled
def _subtract_explained(residual: Floats, white: Floats, column: int) -> None:
    """Take from a reading's covariance with the locations what the members explain of it."""
    # Four members a pass, since memory traffic and not arithmetic sets the pace.
    for four in range(len(white) // 4):
        a, b, c, d = 4 * four, 4 * four + 1, 4 * four + 2, 4 * four + 3
        p, q, r, s = white[a, column], white[b, column], white[c, column], white[d, column]
        for i in range(len(residual)):
            residual[i] -= p * white[a, i] + q * white[b, i] + r * white[c, i] + s * white[d, i]
    for slot in range(len(white) // 4 * 4, len(white)):
        overlap = white[slot, column]
        for i in range(len(residual)):
            residual[i] -= overlap * white[slot, i]


@_compiled
def _score_moves(
    packed: Packed, white: Floats, returned: Floats, wanted: Bools, scores: Floats
) -> None:
    """Where `wanted[r, j]`, score the subset without the term `returned[r]` and with reading j."""
    cross, among, tables, starts, weights = packed
    count, places = cross.shape
    explained = _column_squares(white)
    values, slopes, reaches = _tangents(packed, explained)
    base = values.sum()
    residual, changes, beyond = np.empty(places), np.empty(places), np.empty(places + 1, np.uint64)
    for j in range(count):
        ready = False
        for row in range(len(wanted)):
            if not wanted[row, j]:
                continue
            if not ready:
                ready = True
                for i in range(places):
                    residual[i] = cross[j, i]
                _subtract_explained(residual, white, places + j)
            freed = returned[row, places + j]
            precision = 1 / max(among[j, j] - explained[places + j] + freed * freed, 1e-12)
            for i in range(places):
                lost = returned[row, i]
                covariance = residual[i] + lost * freed
                changes[i] = covariance * covariance * precision - lost * lost
            total = base + _dot(slopes, changes)
            # Listing first keeps a branch that cannot be predicted out of the loop.
            listed = np.uint64(0)
            for i in range(places):
                beyond[listed] = i
                listed += np.uint64(abs(changes[i]) > reaches[i])
            for entry in range(listed):
                at = beyond[entry]
                value = weights[at] * look_up(tables, starts[at], explained[at] + changes[at])
                total += value - values[at] - slopes[at] * changes[at]
            scores[row, j] = total


@_compiled
def _mark_highest(merits: Floats, allowed: Bools, marked: Bools, how_many: int) -> None:
    """Mark the allowed, unmarked entries of highest merit."""
    top = np.empty(how_many + 1, np.intp)
    held = 0
    for j in range(len(merits)):
        if allowed[j] and not marked[j]:
            at = held
            while at > 0 and merits[top[at - 1]] < merits[j]:
                top[at] = top[at - 1]
                at -= 1
            top[at] = j
            held = min(held + 1, how_many)
    for at in range(held):
        marked[top[at]] = True


@_compiled
def score_subset(packed: Packed, members: Ints) -> float:
    """Return the score of one subset."""
    cross, among, tables, starts, weights = packed
    explained = _column_squares(_whiten(cross, among, members))
    total = 0.0
    for i in range(len(weights)):
        total += weights[i] * look_up(tables, starts[i], explained[i])
    return total


@_compiled
def score_removals(packed: Packed, members: Ints) -> Floats:
    """Return the score without each member in turn."""
    cross, among, tables, starts, weights = packed
    white = _whiten(cross, among, members)
    explained, sole, scores = _column_squares(white), _sole_parts(white), np.zeros(len(members))
    for slot in range(len(members)):
        for i in range(len(weights)):
            share = explained[i] - sole[slot, i] ** 2
            scores[slot] += weights[i] * look_up(tables, starts[i], share)
    return scores


@_compiled
def score_neighbours(
    packed: Packed, members: Ints, swap: bool, shortlist: bool, allowed: Bools, scores: Floats
) -> None:
    """Fill `scores` where `allowed`: (1, M) for additions, or (k, M) if `swap`.

    With `shortlist`, only the promising swaps are scored.
    """
    cross, among = packed[0], packed[1]
    count, places = cross.shape
    white = _whiten(cross, among, members)
    nothing = np.zeros((1, white.shape[1]))
    returned = _sole_parts(white) if swap else nothing
    wanted = allowed
    if swap and shortlist:
        # A candidate far from the member that leaves gains about what it would as an addition.
        added, likeness = np.zeros((1, count)), np.empty(count)
        _score_moves(packed, white, nothing, np.ones((1, count), np.bool_), added)
        wanted = np.zeros(allowed.shape, np.bool_)
        for slot in range(len(members)):
            for j in range(count):
                likeness[j] = abs(returned[slot, places + j])
            _mark_highest(likeness, allowed[slot], wanted[slot], SHORTLIST_NEAR)
            _mark_highest(added[0], allowed[slot], wanted[slot], SHORTLIST_BEST)
    _score_moves(packed, white, returned, wanted, scores)
