"""Compiled loops over the draws of one part. Importing them loads Numba.

The simple rule repairs if the *alarm*, the weighted sum of the locations' probabilities of failure,
is above a threshold. Its loops run over the draws in single precision, so that they vectorise.
"""

import numpy as np
from scipy.special import ndtr

from voiopt.core import Floats
from voiopt.execution import kernel
from voiopt.problems.field.model.parts._draws import PartDraws, Singles

# The normal tail is a polynomial to the 32nd power, up to this score and to about 1e-4 of itself.
_REACH = np.float32(9.0)
_SCORES = _REACH * (1 + np.cos(np.linspace(0, np.pi, 200))) / 2
_FIT = np.polynomial.polynomial.polyfit(_SCORES, ndtr(-_SCORES) ** (1 / 32), deg=8)
_C0, _C1, _C2, _C3, _C4, _C5, _C6, _C7, _C8 = _FIT.astype(np.float32)
_ONE = np.float32(1.0)
_ZERO = np.float32(0.0)
# This replaces a variance of 0, by whose root a margin is divided.
_LEAST_VARIANCE = 1e-10

LEVELS = 256
"""Alarms are sorted into this many levels, which are about even in their logarithm."""
# The levels span the alarms, but no further than these multiples of the critical probability.
_LOWEST_ALARM = 2.0**-13
_HIGHEST_ALARM = 2.0**11
# A score is this many standard errors below its estimate, so that noise does not pass for a gain.
_CAUTION = 1.0

_compiled = kernel(fastmath=True, error_model="numpy")


@_compiled
def _tail(score: np.float32) -> np.float32:
    """Return the probability that a standard normal is above `score`."""
    z = min(abs(score), _REACH)
    root = _C4 + z * (_C5 + z * (_C6 + z * (_C7 + z * _C8)))
    root = _C0 + z * (_C1 + z * (_C2 + z * (_C3 + z * root)))
    for _ in range(5):
        root *= root
    return root if score > _ZERO else _ONE - root


@_compiled
def alarms(
    part: PartDraws, shifts: Singles, loading: Floats, innovation: Singles, variances: Floats
) -> Singles:
    """Return the alarm in each draw, shape (D,).

    Args:
        part: The part.
        shifts: How far some readings shift each location's mean, shape (n, D).
        loading: How far one more innovation does, shape (n,).
        innovation: Its value in each draw, shape (D,).
        variances: What each location has left after all of them, shape (n,).
    """
    total = np.zeros(len(innovation), np.float32)
    for i in range(len(variances)):
        scale = np.float32(1 / np.sqrt(max(variances[i], _LEAST_VARIANCE)))
        margin = part.margins[i]
        slope = np.float32(loading[i])
        weight = part.weights[i]
        shift = shifts[i]
        for draw in range(len(total)):
            total[draw] += weight * _tail(scale * (margin + shift[draw] + slope * innovation[draw]))
    return total


@_compiled
def switch_gains(part: PartDraws, alarm: Singles) -> tuple[Singles, Singles]:
    """Return what leaving the usual action gains in each draw, and a control variate for that.

    Both have shape (D,), and hold their importance weights. The control is the readings' weight
    less 1, whose mean is 0. It is 0 unless some draws are of the prior, which bounds that weight.
    """
    prior_share = np.float32(part.prior_share)
    per_alarm = np.float32((1 - part.prior_share) / part.weighted_sum)
    sign = np.float32(-1.0 if part.prior_share else 1.0)
    failure_cost = sign * np.float32(part.failure_cost)
    repair_cost = sign * np.float32(part.repair_cost)
    has_control = np.float32(part.prior_share > 0)

    gains = np.empty(len(alarm), np.float32)
    controls = np.empty(len(alarm), np.float32)
    for draw in range(len(alarm)):
        weight = _ONE / (prior_share + per_alarm * alarm[draw])
        gains[draw] = failure_cost * part.failures[draw] - repair_cost * weight
        controls[draw] = has_control * (weight - _ONE)
    return gains, controls


@_compiled
def levels_of(part: PartDraws, alarm: Singles) -> np.ndarray:
    """Return each draw's level. The lower it is, the more it speaks against the usual action."""
    critical = part.repair_cost / part.failure_cost
    # The bits of a single rise with its logarithm.
    ends = np.array([_LOWEST_ALARM * critical, _HIGHEST_ALARM * critical], np.float32)
    lowest, highest = ends.view(np.int32)
    bits = alarm.view(np.int32)
    least = highest
    most = lowest
    for draw in range(len(bits)):
        least = min(least, bits[draw])
        most = max(most, bits[draw])
    least = max(least, lowest)
    most = min(most, highest)

    first = least if part.prior_share else most
    scale = np.float32((LEVELS if part.prior_share else -LEVELS) / max(most - least, 1))
    top = np.float32(LEVELS - 1)
    levels = np.empty(len(alarm), np.int32)
    for draw in range(len(alarm)):
        levels[draw] = np.int32(min(max(scale * np.float32(bits[draw] - first), _ZERO), top))
    return levels


@_compiled
def best_gain(part: PartDraws, alarm: Singles) -> float:
    """Return a cautious estimate of what the best threshold gains on the usual action."""
    gains, controls = switch_gains(part, alarm)
    levels = levels_of(part, alarm)
    sums = np.zeros((LEVELS, 3), np.float32)
    for draw in range(len(alarm)):
        level = levels[draw]
        sums[level, 0] += gains[draw]
        sums[level, 1] += gains[draw] * gains[draw]
        sums[level, 2] += gains[draw] * controls[draw]

    count = len(alarm)
    control_mean = 0.0
    control_square = 0.0
    for draw in range(count):
        control_mean += controls[draw] / count
        control_square += controls[draw] * controls[draw] / count

    best = mean = square = product = 0.0
    for level in range(LEVELS):
        mean += sums[level, 0] / count
        square += sums[level, 1] / count
        product += sums[level, 2] / count
        slope = product / control_square if control_square else 0.0
        error = np.sqrt(max(square - mean * mean - slope * product, 0.0) / count)
        best = max(best, mean - slope * control_mean - _CAUTION * error)
    return best


@_compiled
def add_scores(
    part: PartDraws,
    shifts: Singles,
    loadings: Floats,
    innovations: Singles,
    variances: Floats,
    sign: float,
    rows: np.ndarray,
    scores: Floats,
) -> None:
    """Add the part's best gain to `scores`, for some `rows` of J changes to a layout.

    Args:
        part: The part.
        shifts: How far the layout shifts each location's mean, shape (n, D).
        loadings: How far the innovation of each change does, shape (J, n).
        innovations: Their values in the prior's draws, shape (J, D).
        variances: What each location has left after each change, shape (J, n).
        sign: 1 if each innovation joins the layout, and −1 if it leaves.
        rows: The changes to score.
        scores: Takes the gains, shape (J,).
    """
    moved = np.empty(innovations.shape[1], np.float32)
    for row in rows:
        loading = loadings[row]
        for draw in range(len(moved)):
            moved[draw] = innovations[row, draw] + loading[part.picks[draw]] * part.moves[draw]
        scores[row] += best_gain(part, alarms(part, shifts, sign * loading, moved, variances[row]))


@_compiled
def count_failures(
    residuals: Singles, slopes: Singles, picks: np.ndarray, moves: Singles, thresholds: Singles
) -> np.ndarray:
    """Return how many locations fail in each inner draw, shape (B, K, J).

    Args:
        residuals: The inner draws of each batch, shape (B, J, n).
        slopes: How far each location moves with each other one, shape (n, n).
        picks: The location that is moved, shape (B, K, J).
        moves: How far, shape (B, K, J).
        thresholds: The residual below which each location fails, shape (B, K, n).
    """
    counts = np.empty(picks.shape, np.int32)
    for batch, survey, draw in np.ndindex(picks.shape):
        residual = residuals[batch, draw]
        slope = slopes[picks[batch, survey, draw]]
        move = moves[batch, survey, draw]
        threshold = thresholds[batch, survey]
        count = np.int32(0)
        for i in range(len(residual)):
            count += np.int32(residual[i] + slope[i] * move < threshold[i])
        counts[batch, survey, draw] = count
    return counts
