"""A cheap regression: it weeds out sensors that tell nothing, and steers the subset search."""

from typing import NamedTuple

import numpy as np
from scipy.special import fdtrc

from voiopt.core import Floats, Indices
from voiopt.problems.samples._simulations import Simulations, first_rows
from voiopt.problems.samples._terms import TermLayout, term_values

# A sensor stays if it improves the fit more than pure noise would once in 10,000 tries.
_SIGNIFICANCE = 1 / 10_000
# The terms are computed for this many rows at a time, to save memory.
_BLOCK_ROWS = 8192
# This keeps the fit defined when terms repeat, as those of a reading with two levels do.
_RIDGE = 1e-6
# A fit leaves at least this share of the variance, so that an exact one is no division by 0.
_LEAST_UNEXPLAINED = 1e-6
# A fit is calibrated on bins of about this many rows, between at most this many edges.
_ROWS_PER_BIN = 50
_MOST_BIN_EDGES = 40


class _NormalEquations(NamedTuple):
    """The sums over some rows for T terms: XᵀX, shape (T, T), and XᵀY, shape (T, A - 1)."""

    gram: Floats
    moments: Floats

    def solve(self, columns: list[int]) -> Floats:
        """Return the weights of a fit on only these terms, shape (len(columns), A - 1)."""
        gram = self.gram[np.ix_(columns, columns)]
        ridge = _RIDGE * np.eye(len(columns))
        weights = np.linalg.solve(gram + ridge, self.moments[columns])
        return np.asarray(weights, dtype=float)


class _Fit(NamedTuple):
    """A fit to all the rows: each action's residual sum of squares, and the number of terms."""

    residuals: Floats
    term_count: int


class ScreeningRegression:
    """Least squares of the regrets on simple terms of the readings.

    The rows are summed once for all the sensors, so a fit on any few of them is one small solve.

    Args:
        simulations: The N rows.
        scores: The readings of all J sensors, shape (N, J).
    """

    def __init__(self, simulations: Simulations, scores: Floats) -> None:
        self._simulations = simulations
        self._scores = scores
        self._all_sensors = tuple(range(scores.shape[1]))
        self._layout = TermLayout(len(self._all_sensors))
        self._informative: dict[Indices, Indices] = {(): ()}

        targets = _standardised(simulations.regrets)
        self._by_half = [self._sum_over(half, targets) for half in simulations.halves]
        first, second = self._by_half
        self._whole = _NormalEquations(
            gram=first.gram + second.gram,
            moments=first.moments + second.moments,
        )

    def informative(self, sensors: Indices) -> Indices:
        """Return `sensors` without those that add nothing to the rest, by an F test on each."""
        if sensors not in self._informative:
            self._informative[sensors] = self._eliminate(sensors)
        return self._informative[sensors]

    def voi(self, sensors: Indices) -> float:
        """Return a rough VoI, by fitting on each half of the rows and scoring on the other."""
        if not sensors:
            return 0.0

        simulations = self._simulations
        halves = simulations.halves
        columns = self._layout.columns(sensors)
        terms = [self._terms(sensors, half) for half in halves]

        total_gain = 0.0
        for training, scored in ((0, 1), (1, 0)):
            weights = self._by_half[training].solve(columns)
            predicted = _calibrated(
                terms[scored] @ weights,
                fitted=terms[training] @ weights,
                actual=simulations.regrets[halves[training]],
            )
            total_gain += simulations.gains(predicted, halves[scored]).sum()
        return max(total_gain / len(simulations), 0.0)

    def _terms(self, sensors: Indices, rows: slice) -> Floats:
        return term_values(self._scores[rows][:, list(sensors)])

    def _sum_over(self, rows: slice, targets: Floats) -> _NormalEquations:
        term_count = self._layout.count
        gram = np.zeros((term_count, term_count))
        moments = np.zeros((term_count, targets.shape[1]))

        for start in range(rows.start, rows.stop, _BLOCK_ROWS):
            block = first_rows(slice(start, rows.stop), _BLOCK_ROWS)
            terms = self._terms(self._all_sensors, block)
            gram += terms.T @ terms
            moments += terms.T @ targets[block]
        return _NormalEquations(gram, moments)

    def _eliminate(self, sensors: Indices) -> Indices:
        """Drop the weakest sensor unless it is significant, and then test the rest again."""
        full = self._fit(sensors)
        subsets = [_without(sensors, sensor) for sensor in sensors]
        p_values = [self._p_value(full, self._fit(subset)) for subset in subsets]

        weakest = int(np.argmax(p_values))
        if p_values[weakest] < _SIGNIFICANCE:
            return sensors
        return self.informative(subsets[weakest])

    def _fit(self, sensors: Indices) -> _Fit:
        columns = self._layout.columns(sensors)
        weights = self._whole.solve(columns)
        explained = (weights * self._whole.moments[columns]).sum(axis=0)

        # A standardised target's sum of squares is the number of rows.
        total = len(self._simulations)
        residuals = np.maximum(total - explained, _LEAST_UNEXPLAINED * total)
        return _Fit(residuals, term_count=len(columns))

    def _p_value(self, full: _Fit, reduced: _Fit) -> float:
        """Return how often noise would improve on `reduced` as much as `full` does."""
        added_terms = full.term_count - reduced.term_count
        residual_freedom = max(len(self._simulations) - full.term_count, 1)
        improvements = np.maximum(reduced.residuals / full.residuals - 1, 0)
        f_statistic = improvements.max() * residual_freedom / added_terms

        # The action that gains most is tested, so Bonferroni's correction applies.
        return fdtrc(added_terms, residual_freedom, f_statistic) * len(improvements)


def _without(sensors: Indices, dropped: int) -> Indices:
    return tuple(sensor for sensor in sensors if sensor != dropped)


def _standardised(regrets: Floats) -> Floats:
    centred = regrets - regrets.mean(axis=0)
    spread = centred.std(axis=0)
    centred /= np.where(spread > 0, spread, 1.0)
    return centred


def _calibrated(predicted: Floats, *, fitted: Floats, actual: Floats) -> Floats:
    """Replace each prediction by the mean regret of the training rows with a like one.

    The fit ranks rows well but is a poor curve, which the means of its bins mend.

    Args:
        predicted: The fit in the rows to score, shape (n, A - 1).
        fitted: The fit in the training rows, shape (m, A - 1).
        actual: The regrets in the training rows, shape (m, A - 1).
    """
    edge_count = min(_MOST_BIN_EDGES, len(fitted) // _ROWS_PER_BIN + 2)
    bin_count = edge_count - 1
    # Squaring narrows the bins at the low end, where another action beats the prior one.
    levels = np.linspace(0, 1, edge_count) ** 2

    calibrated = np.empty_like(predicted)
    for action in range(predicted.shape[1]):
        inner_edges = np.quantile(fitted[:, action], levels)[1:-1]
        bins = np.searchsorted(inner_edges, fitted[:, action])
        sums = np.bincount(bins, weights=actual[:, action], minlength=bin_count)
        counts = np.bincount(bins, minlength=bin_count)
        means = sums / np.maximum(counts, 1)
        calibrated[:, action] = means[np.searchsorted(inner_edges, predicted[:, action])]
    return calibrated
