"""The hot loop: a Gaussian-sum filter, run on a block of outcomes at once.

After Alspach and Sorenson, "Nonlinear Bayesian estimation using Gaussian sum approximations". Each
component follows the readings by its own Kalman filter, and is weighted by how well it foretold
them. The outcomes are the last axis of every array, so that all loops run on vectors.
"""

from typing import Any, NamedTuple

import numpy as np
from numba.extending import register_jitable
from scipy.special import erfcx, factorial

from voiopt.core import Floats
from voiopt.execution import kernel
from voiopt.problems.hull.analysis._kalman import Components, Gains, Queries
from voiopt.problems.hull.model import Singles

# Longer loops cost less for each outcome, but let a block drop fewer components.
BLOCK_SIZE = 256
# A component this far behind the best, in log weight and in every outcome, is dropped for good.
_DROP_GAP = np.float32(25)

_OPTIONS: dict[str, Any] = {"fastmath": True, "error_model": "numpy"}
_helper = register_jitable(_nrt=False, forceinline=True, **_OPTIONS)

# Numba's own exp and erfc take one number at a time, so these polynomials stand for them.
_EXP_TERMS = tuple((1 / factorial(np.arange(6, -1, -1))).astype(np.float32))
_LEAST_EXPONENT = np.float32(-40)
_LOG_TWO = np.float32(np.log(2))
_EXPONENT_BIAS = 127
_MANTISSA_BITS = 23
# The normal tail is exp(-z²/2) × t × a polynomial in t = 1 / (1 + z/4), to a relative 1e-5.
_TAIL_SCALE = np.float32(1 / 4)
_TAIL_NODES = np.linspace(0.25, 1, 50)
_TAIL_RATIOS = erfcx((1 / _TAIL_NODES - 1) / _TAIL_SCALE / np.sqrt(2)) / 2 / _TAIL_NODES
_TAIL_TERMS = tuple(np.polyfit(_TAIL_NODES, _TAIL_RATIOS, 6).astype(np.float32))
_HALF = np.float32(0.5)
_ONE = np.float32(1)


class Thresholds(NamedTuple):
    """T normal thresholds on the target, in mm. Both arrays have shape (T,)."""

    mean: Floats
    sd: Floats


class Answers(NamedTuple):
    """The posterior of the target for Q queries, in O outcomes.

    Attributes:
        exceedance: The probability that it is past each threshold, shape (Q, T, O).
        moments: Its mean and its mean square, shape (Q, 2, O).
        log_evidence: The log density of the readings, up to a constant, shape (Q, O).
        effective: The effective number of components, shape (Q, O).
    """

    exceedance: Singles
    moments: Floats
    log_evidence: Floats
    effective: Floats


class _Block(NamedTuple):
    """Room for B outcomes.

    Attributes:
        states: Each component's posterior mean, shape (C, s, B).
        log_weights: Each component's, less the best one's, shape (C, B).
        innovations: Shape (g, B).
        best, weights, total, squares, values: Scratch space, each of shape (B,).
    """

    states: Singles
    log_weights: Singles
    innovations: Singles
    best: Singles
    weights: Singles
    total: Singles
    squares: Singles
    values: Singles


@kernel(**_OPTIONS)
def fill_answers(
    answers: Answers,
    readings: Singles,
    components: Components,
    gains: Gains,
    queries: Queries,
    thresholds: Thresholds,
) -> None:
    """Fill `answers`, which starts at 0, for the `readings` of one block: shape (V, g, B)."""
    count, _, state_size, size = gains.update.shape
    block = _Block(
        states=np.zeros((count, state_size, BLOCK_SIZE), dtype=np.float32),
        log_weights=np.empty((count, BLOCK_SIZE), dtype=np.float32),
        innovations=np.empty((size, BLOCK_SIZE), dtype=np.float32),
        best=np.empty(BLOCK_SIZE, dtype=np.float32),
        weights=np.empty(BLOCK_SIZE, dtype=np.float32),
        total=np.empty(BLOCK_SIZE, dtype=np.float32),
        squares=np.empty(BLOCK_SIZE, dtype=np.float32),
        values=np.empty(BLOCK_SIZE, dtype=np.float32),
    )
    for component in range(count):
        block.log_weights[component] = components.log_weights[component]
    log_offsets = np.zeros(BLOCK_SIZE)
    alive: Any = np.arange(count)

    stop = 0
    for visit in range(len(readings)):
        block.best[:] = np.finfo(np.float32).min
        for component in alive:
            _observe(block, readings[visit], gains, component, visit)
        for b in range(BLOCK_SIZE):
            log_offsets[b] += block.best[b]

        start = stop
        while stop < len(queries.known) and queries.known[stop] == visit + 1:
            stop += 1

        kept = 0
        block.total[:] = 0
        block.squares[:] = 0
        for component in alive:
            if _weigh(block, component):
                alive[kept] = component
                kept += 1
                for query in range(start, stop):
                    _predict(block, components, component, queries.dates[query])
                    _add(answers, query, block, gains.variance[component, query], thresholds)
        alive = alive[:kept]

        for query in range(start, stop):
            _normalise(answers, query, block, log_offsets)


@_helper
def _observe(block: _Block, readings: Singles, gains: Gains, component: int, visit: int) -> None:
    """Update one component's state and weight by one visit's readings, (g, B)."""
    state = block.states[component]
    log_weights = block.log_weights[component]
    state_size = len(state)
    log_scale = np.float32(gains.log_scale[component, visit])

    for i in range(len(readings)):
        row = gains.innovation[component, visit, i]
        innovation = block.innovations[i]
        for b in range(BLOCK_SIZE):
            innovation[b] = row[0]
        _add_combination(innovation, row[1:], state, state_size)
        # The whitening is triangular.
        _add_combination(innovation, row[1 + state_size :], readings, i + 1)
        for b in range(BLOCK_SIZE):
            log_weights[b] -= _HALF * innovation[b] * innovation[b]

    for k in range(state_size):
        update = gains.update[component, visit, k]
        _add_combination(state[k], update, block.innovations, len(readings))
    for b in range(BLOCK_SIZE):
        log_weights[b] += log_scale
        block.best[b] = max(block.best[b], log_weights[b])


@_helper
def _add_combination(sums: Singles, factors: Any, rows: Singles, count: int) -> None:
    """Add to `sums` the first `count` of `rows`, each times its factor."""
    # Three rows at a time spare two thirds of the stores.
    whole = count - count % 3
    for k in range(0, whole, 3):
        first = np.float32(factors[k])
        second = np.float32(factors[k + 1])
        third = np.float32(factors[k + 2])
        for b in range(BLOCK_SIZE):
            sums[b] += first * rows[k, b] + second * rows[k + 1, b] + third * rows[k + 2, b]
    for k in range(whole, count):
        factor = np.float32(factors[k])
        for b in range(BLOCK_SIZE):
            sums[b] += factor * rows[k, b]


@_helper
def _weigh(block: _Block, component: int) -> bool:
    """Set the weights to this component's, and add them up. Return whether any counts."""
    log_weights = block.log_weights[component]
    counts = False
    for b in range(BLOCK_SIZE):
        log_weights[b] -= block.best[b]
        counts |= log_weights[b] > -_DROP_GAP
    if counts:
        for b in range(BLOCK_SIZE):
            block.weights[b] = _exp(log_weights[b])
            block.total[b] += block.weights[b]
            block.squares[b] += block.weights[b] * block.weights[b]
    return counts


@_helper
def _predict(block: _Block, components: Components, component: int, date: int) -> None:
    """Set the values to one component's posterior mean of the target."""
    mean = np.float32(components.target.mean[component, date])
    for b in range(BLOCK_SIZE):
        block.values[b] = mean
    modes = components.target.modes[component, date]
    _add_combination(block.values, modes, block.states[component], len(modes))


@_helper
def _add(
    answers: Answers, query: int, block: _Block, variance: float, thresholds: Thresholds
) -> None:
    """Add one component's part of the answer to a query."""
    for index in range(len(thresholds.mean)):
        threshold = np.float32(thresholds.mean[index])
        scale = np.float32(1 / np.sqrt(variance + thresholds.sd[index] ** 2))
        sums = answers.exceedance[query, index]
        for b in range(BLOCK_SIZE):
            sums[b] += block.weights[b] * _normal_cdf((block.values[b] - threshold) * scale)

    means = answers.moments[query, 0]
    mean_squares = answers.moments[query, 1]
    for b in range(BLOCK_SIZE):
        value = np.float64(block.values[b])
        means[b] += block.weights[b] * value
        mean_squares[b] += block.weights[b] * (value * value + variance)


@_helper
def _normalise(answers: Answers, query: int, block: _Block, log_offsets: Floats) -> None:
    total = block.total
    for b in range(BLOCK_SIZE):
        answers.effective[query, b] = total[b] * total[b] / block.squares[b]
        answers.log_evidence[query, b] = log_offsets[b] + np.log(total[b])
        for index in range(answers.exceedance.shape[1]):
            answers.exceedance[query, index, b] /= total[b]
        for index in range(answers.moments.shape[1]):
            answers.moments[query, index, b] /= total[b]


@_helper
def _exp(x: Any) -> Any:
    """Return exp(x) for a single x ≤ 0, as a power of two times a polynomial in the rest."""
    bounded = max(x, _LEAST_EXPONENT)
    power = np.floor(bounded / _LOG_TWO + _HALF)
    bits = np.int32((np.int32(power) + _EXPONENT_BIAS) << _MANTISSA_BITS)
    return _polynomial(_EXP_TERMS, bounded - power * _LOG_TWO) * bits.view(np.float32)


@_helper
def _normal_cdf(z: Any) -> Any:
    t = _ONE / (_ONE + _TAIL_SCALE * abs(z))
    tail = _exp(-_HALF * z * z) * t * _polynomial(_TAIL_TERMS, t)
    return tail if z < 0 else _ONE - tail


@_helper
def _polynomial(terms: Any, x: Any) -> Any:
    """Horner's rule for degree 6, written out so that the loop around it runs on vectors."""
    value = (terms[0] * x + terms[1]) * x + terms[2]
    value = (value * x + terms[3]) * x + terms[4]
    return (value * x + terms[5]) * x + terms[6]
