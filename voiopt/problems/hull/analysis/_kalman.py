"""The Kalman filter of each component of a mixture, as far as it needs no readings.

A component is a small part of the prior, within which the readings are nearly linear in a Gaussian
state: the modes of the curve, followed by those of the errors that last. Its gains and variances
are the same in every outcome, so they are computed once.

Shapes are written with C components, r modes of the curve, s states in all, and Q queries.
"""

from typing import Any, NamedTuple

import numpy as np
from numba.extending import register_jitable

from voiopt.core import Floats, Ints
from voiopt.execution import kernel
from voiopt.problems.hull.model import Singles

# The three points of Gauss-Hermite quadrature, in standard deviations from the mean.
QUADRATURE_SCORES = (-(3**0.5), 0.0, 3**0.5)
# Rounding can leave a pivot at or below 0. It keeps this share of its variance.
_LEAST_PIVOT_SHARE = 1e-14

_OPTIONS: dict[str, Any] = {"fastmath": {"contract", "reassoc"}, "error_model": "numpy"}
_helper = register_jitable(_nrt=False, **_OPTIONS)


class Series(NamedTuple):
    """A quantity at each date, within each component.

    Attributes:
        mean: Shape (C, D).
        modes: Its change per unit of each mode of the curve, shape (C, D, r).
        residual_variance: What the modes leave, shape (C, D).
    """

    mean: Floats
    modes: Floats
    residual_variance: Floats


class Components(NamedTuple):
    """The prior, as a mixture.

    Attributes:
        log_weights: Shape (C,).
        signal: What the readings depend on: the thickness loss, or its logarithm.
        target: What the decision depends on, in mm.
        signal_sd: The spread over which the readings are linearised, shape (C, D).
        positions: The signal's quadrature points, as positions among the nodes, shape (C, D, 3).
        cells: Each component's row in `Response.table`, shape (C,).
    """

    log_weights: Floats
    signal: Series
    target: Series
    signal_sd: Floats
    positions: Floats
    cells: Ints


class Response(NamedTuple):
    """How g readings depend on the signal, in each of U cells of the unknowns.

    Attributes:
        table: At each node, the mean readings; then their change per unit of each lasting mode;
            then of each mode that is new at every visit. Shape (U, nodes, 1 + modes, g).
        lasting_count: How many of the modes last.
        noise: The covariance of the remaining errors, shape (g, g).
    """

    table: Floats
    lasting_count: int
    noise: Floats


class Queries(NamedTuple):
    """What is to be inferred: the target at `dates`, after the first `known` visits.

    Attributes:
        visits: The positions of the visits among the dates, shape (V,).
        known: At least 1, and rising, shape (Q,).
        dates: Shape (Q,).
    """

    visits: Ints
    known: Ints
    dates: Ints


class Gains(NamedTuple):
    """Each component's filter.

    Attributes:
        innovation: Turns 1, the state and the readings into standard normal innovations, shape
            (C, V, g, 1 + s + g).
        update: Turns those into the change of the state, shape (C, V, s, g).
        log_scale: The log of the innovations' Jacobian, shape (C, V).
        variance: The target's posterior variance, shape (C, Q).
    """

    innovation: Singles
    update: Singles
    log_scale: Floats
    variance: Floats


class _Work(NamedTuple):
    """Room for one component at one visit.

    Attributes:
        mean, slope: The table's mean over the signal, and its change per sd, shape (1 + modes, g).
        curvature: What a straight line misses of the mean readings, as an sd, shape (g,).
        design: The readings' change per unit of each state, shape (g, s).
        covariance: That of the readings, and then its Cholesky factor, shape (g, g).
        cross: The covariance of the readings with the state, and then of the innovations, (g, s).
        state: The covariance of the state, shape (s, s).
        rows: `Gains.innovation` in double precision, shape (g, 1 + s + g).
    """

    mean: Floats
    slope: Floats
    curvature: Floats
    design: Floats
    covariance: Floats
    cross: Floats
    state: Floats
    rows: Floats


def empty_gains(components: Components, response: Response, queries: Queries) -> Gains:
    """Return room for `fill_gains`."""
    count, _, mode_count = components.signal.modes.shape
    state_size = mode_count + response.lasting_count
    size = len(response.noise)
    by_visit = (count, len(queries.visits))
    return Gains(
        innovation=np.empty((*by_visit, size, 1 + state_size + size), dtype=np.float32),
        update=np.empty((*by_visit, state_size, size), dtype=np.float32),
        log_scale=np.empty(by_visit),
        variance=np.empty((count, len(queries.dates))),
    )


@kernel(**_OPTIONS)
def fill_gains(
    gains: Gains,
    components: Components,
    response: Response,
    queries: Queries,
    start: int,
    stop: int,
) -> None:
    """Fill `gains` for the components from `start` to `stop`."""
    _, _, state_size, size = gains.update.shape
    work = _Work(
        mean=np.empty(response.table.shape[2:]),
        slope=np.empty(response.table.shape[2:]),
        curvature=np.empty(size),
        design=np.empty((size, state_size)),
        covariance=np.empty((size, size)),
        cross=np.empty((size, state_size)),
        state=np.empty((state_size, state_size)),
        rows=np.empty((size, 1 + state_size + size)),
    )

    for component in range(start, stop):
        for i in range(state_size):
            for j in range(state_size):
                work.state[i, j] = i == j

        query = 0
        for visit, date in enumerate(queries.visits):
            table = response.table[components.cells[component]]
            _average_over_signal(work, table, components.positions[component, date])
            _linearise(work, components, response, component, date)
            gains.log_scale[component, visit] = _factorise(work)
            _condition(work, gains.innovation[component, visit], gains.update[component, visit])

            while query < len(queries.known) and queries.known[query] == visit + 1:
                variance = _variance(work, components.target, component, queries.dates[query])
                gains.variance[component, query] = variance
                query += 1


@_helper
def _average_over_signal(work: _Work, table: Floats, positions: Floats) -> None:
    """Set the mean, the slope and the curvature by quadrature, with a cubic between the nodes."""
    node_count, row_count, size = table.shape
    for i in range(size):
        work.curvature[i] = 0.0
        for row in range(row_count):
            work.mean[row, i] = 0.0
            work.slope[row, i] = 0.0

    for point in range(len(positions)):
        score = QUADRATURE_SCORES[point]
        share = 2 / 3 if score == 0 else 1 / 6
        first = min(max(int(positions[point]) - 1, 0), node_count - 4)
        x = positions[point] - first
        w0 = -share * (x - 1) * (x - 2) * (x - 3) / 6
        w1 = share * x * (x - 2) * (x - 3) / 2
        w2 = -share * x * (x - 1) * (x - 3) / 2
        w3 = share * x * (x - 1) * (x - 2) / 6

        for row in range(row_count):
            for i in range(size):
                value = w0 * table[first, row, i] + w1 * table[first + 1, row, i]
                value += w2 * table[first + 2, row, i] + w3 * table[first + 3, row, i]
                work.mean[row, i] += value
                work.slope[row, i] += value * score
                if row == 0:
                    work.curvature[i] += value * (score**2 - 1) / 2**0.5


@_helper
def _linearise(
    work: _Work, components: Components, response: Response, component: int, date: int
) -> None:
    """Set the design, and the covariance of the readings given the state (its lower triangle)."""
    modes = components.signal.modes[component, date]
    sd = components.signal_sd[component, date]
    unexplained_share = components.signal.residual_variance[component, date] / sd**2
    row_count, size = work.mean.shape
    first_fresh = 1 + response.lasting_count

    for i in range(size):
        for mode in range(len(modes)):
            work.design[i, mode] = work.slope[0, i] / sd * modes[mode]
        for row in range(1, first_fresh):
            work.design[i, len(modes) + row - 1] = work.mean[row, i]

        for j in range(i + 1):
            covariance = response.noise[i, j] + work.curvature[i] * work.curvature[j]
            covariance += unexplained_share * work.slope[0, i] * work.slope[0, j]
            for row in range(first_fresh, row_count):
                covariance += work.mean[row, i] * work.mean[row, j]
            # The product of an error and the signal's deviation is correlated with neither.
            for row in range(1, row_count):
                covariance += work.slope[row, i] * work.slope[row, j]
            work.covariance[i, j] = covariance


@_helper
def _factorise(work: _Work) -> float:
    """Add the state's uncertainty to the covariance, and factorise it. Return the `log_scale`."""
    size, state_size = work.design.shape
    factor = work.covariance
    log_scale = 0.0
    for i in range(size):
        for k in range(state_size):
            total = 0.0
            for m in range(state_size):
                total += work.design[i, m] * work.state[k, m]
            work.cross[i, k] = total

        for j in range(i + 1):
            covariance = factor[i, j]
            for k in range(state_size):
                covariance += work.cross[i, k] * work.design[j, k]
            remainder = covariance
            for k in range(j):
                remainder -= factor[i, k] * factor[j, k]
            if j < i:
                factor[i, j] = remainder / factor[j, j]
            else:
                factor[i, i] = np.sqrt(max(remainder, _LEAST_PIVOT_SHARE * covariance))
        log_scale -= np.log(factor[i, i])
    return log_scale


@_helper
def _condition(work: _Work, innovation: Singles, update: Singles) -> None:
    """Store this visit's filter, and shrink the state's covariance."""
    size, state_size = work.design.shape
    factor = work.covariance
    rows = work.rows
    for i in range(size):
        rows[i, 0] = -work.mean[0, i]
        for k in range(state_size):
            rows[i, 1 + k] = -work.design[i, k]
        for j in range(size):
            rows[i, 1 + state_size + j] = i == j

        for j in range(i):
            for k in range(rows.shape[1]):
                rows[i, k] -= factor[i, j] * rows[j, k]
            for k in range(state_size):
                work.cross[i, k] -= factor[i, j] * work.cross[j, k]

        scale = 1 / factor[i, i]
        for k in range(rows.shape[1]):
            rows[i, k] *= scale
            innovation[i, k] = rows[i, k]
        for k in range(state_size):
            work.cross[i, k] *= scale
            update[k, i] = work.cross[i, k]

        for k in range(state_size):
            for m in range(state_size):
                work.state[k, m] -= work.cross[i, k] * work.cross[i, m]


@_helper
def _variance(work: _Work, target: Series, component: int, date: int) -> float:
    modes = target.modes[component, date]
    variance = 0.0
    for k in range(len(modes)):
        for m in range(len(modes)):
            variance += modes[k] * work.state[k, m] * modes[m]
    return max(variance, 0.0) + target.residual_variance[component, date]
