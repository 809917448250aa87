"""Mixtures of stored beliefs that fit under a given one, by a small linear programme.

    maximise Σ wᵢ·gainᵢ  such that  Σ wᵢ·storedᵢ ≤ belief  and  w ≥ 0

The floor holds for any weights that fit, and `_fitted` makes sure that they do. So a poor solution
here can loosen the floor, and can never make it wrong. A floor takes some 100,000 of these, and
SciPy's solver would be far too slow for that.
"""

from typing import Any

import numpy as np
from numba.extending import register_jitable

from voiopt.core import Floats, Ints
from voiopt.execution import kernel

# The simplex method works on this many stored beliefs at a time, and is given new ones this often.
_COLUMNS = 40
_PASSES = 4
_MOST_PIVOTS = 120
_TOLERANCE = 1e-9
_TINY = 1e-200
# A stored belief that promises less than this share of its gain is not worth another pass.
_LEAST_SURPLUS = 1e-4

_OPTIONS: dict[str, Any] = {
    "error_model": "numpy",
    "fastmath": {"contract", "reassoc", "nsz", "nnan", "ninf"},
}


@kernel(**_OPTIONS)
def find_mixtures(
    beliefs: Floats, stored: Floats, gains: Floats, parts: Ints, weights: Floats
) -> None:
    """Find a mixture under each belief.

    Args:
        beliefs: Shape (b, n).
        stored: Shape (N, n).
        gains: Shape (N,).
        parts: Gets the stored beliefs of each mixture, the heaviest first. Shape (b, K).
        weights: Gets their weights, and must hold 0. A mixture of over K loses its lightest parts.
    """
    for row in range(len(beliefs)):
        columns, found = _best_mixture(beliefs[row], stored, gains)
        for place in range(min(len(columns), parts.shape[1])):
            heaviest = 0
            for other in range(len(columns)):
                if found[other] > found[heaviest]:
                    heaviest = other
            parts[row, place] = columns[heaviest]
            weights[row, place] = found[heaviest]
            found[heaviest] = 0.0


@kernel(**_OPTIONS)
def mixed(parts: Ints, weights: Floats, values: Floats) -> Floats:
    """Return each mixture's sum of `values`, which has a row for each stored belief."""
    sums = np.zeros((len(parts), values.shape[1]))
    for row in range(len(parts)):
        for place in range(parts.shape[1]):
            weight = weights[row, place]
            if weight == 0:
                break
            part = values[parts[row, place]]
            for column in range(len(part)):
                sums[row, column] += weight * part[column]
    return sums


@register_jitable(**_OPTIONS)
def _best_mixture(belief: Floats, stored: Floats, gains: Floats) -> tuple[Ints, Floats]:
    """Return some of the stored beliefs, and weights with which they fit under `belief`."""
    count, size = stored.shape
    per_unit = np.empty(size)
    for state in range(size):
        per_unit[state] = 1 / max(belief[state], _TINY)

    # Alone, a stored belief can have at most the weight at which one state is used up.
    most_weight = np.empty(count)
    merits = np.empty(count)
    for column in range(count):
        most_weight[column] = 1 / max(_largest_product(stored[column], per_unit), _TINY)
        merits[column] = most_weight[column] * gains[column]

    columns = np.empty(_COLUMNS, dtype=np.int64)
    weights = np.zeros(_COLUMNS)
    used = 0
    for _ in range(_PASSES):
        width = _add_best(merits, columns, used)
        if width == used:
            break
        tableau = np.empty((width + 1, size + 1))
        for place in range(width):
            column = columns[place]
            for state in range(size):
                tableau[place, state] = (
                    stored[column, state] * per_unit[state] * most_weight[column]
                )
            tableau[place, size] = -gains[column] * most_weight[column]
        shares, state_prices = _simplex(tableau)

        used = 0
        for place in range(width):
            if shares[place] > 0:
                columns[used] = columns[place]
                weights[used] = shares[place] * most_weight[columns[place]]
                used += 1

        # A stored belief is worth a try if it gains more than the states that it uses are worth.
        for state in range(size):
            state_prices[state] *= per_unit[state]
        for column in range(count):
            surplus = gains[column] * (1 - _LEAST_SURPLUS) - _dot(stored[column], state_prices)
            merits[column] = most_weight[column] * surplus

    _fitted(weights[:used], columns[:used], stored, per_unit)
    return columns[:used], weights[:used]


@register_jitable(**_OPTIONS)
def _fitted(weights: Floats, columns: Ints, stored: Floats, per_unit: Floats) -> None:
    """Scale the weights down, if rounding has left the mixture above the belief anywhere."""
    mixture = np.zeros(len(per_unit))
    for place in range(len(columns)):
        for state in range(len(mixture)):
            mixture[state] += weights[place] * stored[columns[place], state]
    excess = max(_largest_product(mixture, per_unit), 1.0)
    for place in range(len(columns)):
        weights[place] /= excess


@register_jitable(**_OPTIONS)
def _simplex(tableau: Floats) -> tuple[Floats, Floats]:
    """Maximise over x ≥ 0 with every state's use at most 1. Return x, and each state's price.

    Each row but the last is a variable: its use of each state, and then minus its gain. The last
    row is overwritten with what is left of each state.
    """
    width = tableau.shape[0] - 1
    size = tableau.shape[1] - 1
    left = tableau[width]
    for state in range(size):
        left[state] = 1.0
    left[size] = 0.0
    # Variables are numbered from 0, and the slack of each state from `width`.
    outside = np.arange(width)
    inside = np.arange(width, width + size)

    for _ in range(_MOST_PIVOTS):
        entering = -1
        steepest = 0.0
        for place in range(width):
            slope = tableau[place, size]
            if slope < -_TOLERANCE * left[size]:
                uses = tableau[place, :size]
                steepness = slope * slope / (1 + _dot(uses, uses))
                if steepness > steepest:
                    entering = place
                    steepest = steepness
        if entering < 0:
            break

        pivot_row = tableau[entering]
        leaving = -1
        step = 1 / _TINY
        for state in range(size):
            if pivot_row[state] > _TOLERANCE and left[state] < step * pivot_row[state]:
                leaving = state
                step = max(left[state], 0.0) / pivot_row[state]
        if leaving < 0:
            break

        pivot = pivot_row[leaving]
        for place in range(width + 1):
            row = tableau[place]
            factor = row[leaving] / pivot
            if place != entering and factor != 0:
                for state in range(size + 1):
                    row[state] -= factor * pivot_row[state]
                row[leaving] = factor
        for state in range(size + 1):
            pivot_row[state] /= -pivot
        pivot_row[leaving] = 1 / pivot
        outside[entering], inside[leaving] = inside[leaving], outside[entering]

    shares = np.zeros(width)
    state_prices = np.zeros(size)
    for state in range(size):
        if inside[state] < width:
            shares[inside[state]] = left[state]
    for place in range(width):
        if outside[place] >= width:
            state_prices[outside[place] - width] = max(tableau[place, size], 0.0)
    return shares, state_prices


@register_jitable(**_OPTIONS)
def _add_best(merits: Floats, columns: Ints, used: int) -> int:
    """Fill `columns` from `used` on with those of the highest merit above 0. Return their end."""
    for place in range(used):
        merits[columns[place]] = 0.0
    end = used
    for column in range(len(merits)):
        is_full = end == len(columns)
        if merits[column] <= 0 or (is_full and merits[column] <= merits[columns[end - 1]]):
            continue
        if not is_full:
            end += 1
        place = end - 1
        if place < used:
            break
        while place > used and merits[columns[place - 1]] < merits[column]:
            columns[place] = columns[place - 1]
            place -= 1
        columns[place] = column
    return end


@register_jitable(**_OPTIONS)
def _largest_product(first: Floats, second: Floats) -> float:
    largest = 0.0
    for place in range(len(first)):
        product = first[place] * second[place]
        largest = product if product > largest else largest
    return largest


@register_jitable(**_OPTIONS)
def _dot(first: Floats, second: Floats) -> float:
    total = 0.0
    for place in range(len(first)):
        total += first[place] * second[place]
    return total
