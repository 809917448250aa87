"""A cheap regression: it weeds out sensors that tell nothing, and steers the subset search."""

from typing import NamedTuple

import numpy as np
from scipy.special import fdtrc

from voiopt.core import Floats, Indices
from voiopt.problems.samples._design_effect import design_effects
from voiopt.problems.samples._simulations import Simulations, first_rows
from voiopt.problems.samples._terms import TERMS_PER_LINE, TermLayout, term_values
from voiopt.problems.samples._weak_sensors import WeakSensors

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
        self._clear: dict[Indices, Indices] = {(): ()}
        self._weak: dict[Indices, set[int]] = {}

        targets = _standardised(simulations)
        self._by_half = [self._sum_over(half, targets) for half in simulations.halves]
        first, second = self._by_half
        self._whole = _NormalEquations(
            gram=first.gram + second.gram,
            moments=first.moments + second.moments,
        )
        self._independent_rows = len(simulations) / design_effects(simulations, scores, targets)

    def informative(self, sensors: Indices) -> Indices:
        """Return `sensors` without those that add nothing to the rest, alone or as a group."""
        if sensors not in self._informative:
            clear = self.clearly_informative(sensors)
            weak = self._weakly_informative(clear) if clear != sensors else set()
            kept = weak.union(clear)
            self._informative[sensors] = tuple(sensor for sensor in sensors if sensor in kept)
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
                weights=simulations.weights[halves[training]],
            )
            gains = simulations.gains(predicted, halves[scored])
            total_gain += (simulations.weights[halves[scored]] * gains).sum()
        return max(total_gain / len(simulations), 0.0)

    def improves_on(
        self, sensors: Indices, other: "ScreeningRegression", other_sensors: Indices
    ) -> bool:
        """Return whether the fit on `sensors` beats `other`'s on its own, by more than chance."""
        reduced = other._fit(other_sensors)
        row_count = self._independent_rows[list(sensors)].min()
        return self._p_value(self._fit(sensors), reduced, row_count=row_count) < _SIGNIFICANCE

    def _terms(self, sensors: Indices, rows: slice) -> Floats:
        return term_values(self._scores[rows][:, list(sensors)])

    def _sum_over(self, rows: slice, targets: Floats) -> _NormalEquations:
        term_count = self._layout.count
        gram = np.zeros((term_count, term_count))
        moments = np.zeros((term_count, targets.shape[1]))

        for start in range(rows.start, rows.stop, _BLOCK_ROWS):
            block = first_rows(slice(start, rows.stop), _BLOCK_ROWS)
            roots = np.sqrt(self._simulations.weights[block])[:, None]
            terms = roots * self._terms(self._all_sensors, block)
            gram += terms.T @ terms
            moments += terms.T @ (roots * targets[block])
        return _NormalEquations(gram, moments)

    def clearly_informative(self, sensors: Indices) -> Indices:
        """Return those of `sensors` that each pass an F test."""
        if sensors not in self._clear:
            self._clear[sensors] = self._eliminate(sensors)
        return self._clear[sensors]

    def _weakly_informative(self, clear: Indices) -> set[int]:
        """Return the other sensors on offer that add to `clear`, by the evidence of them all."""
        if clear not in self._weak:
            test = WeakSensors(
                self._whole.gram,
                self._whole.moments,
                independent_rows=self._independent_rows,
                significance=_SIGNIFICANCE,
            )
            others = [sensor for sensor in self._all_sensors if sensor not in clear]
            self._weak[clear] = test.among(others, given=self._layout.columns(clear))
        return self._weak[clear]

    def _eliminate(self, sensors: Indices) -> Indices:
        """Drop the weakest sensor unless it is significant, and then test the rest again."""
        full = self._fit(sensors)
        subsets = [_without(sensors, sensor) for sensor in sensors]
        p_values = [
            self._p_value(full, self._fit(subset), row_count=self._independent_rows[sensor])
            for sensor, subset in zip(sensors, subsets, strict=True)
        ]

        weakest = int(np.argmax(p_values))
        if p_values[weakest] < _SIGNIFICANCE:
            return sensors
        return self.clearly_informative(subsets[weakest])

    def _fit(self, sensors: Indices) -> _Fit:
        columns = self._layout.columns(sensors)
        weights = self._whole.solve(columns)
        explained = (weights * self._whole.moments[columns]).sum(axis=0)

        # A standardised target's sum of squares is the number of rows.
        total = len(self._simulations)
        residuals = np.maximum(total - explained, _LEAST_UNEXPLAINED * total)
        return _Fit(residuals, term_count=len(columns))

    def _p_value(self, full: _Fit, reduced: _Fit, *, row_count: float) -> float:
        """Return how often noise would improve on `reduced` as much as `full` does."""
        # A fit on other scores may have no more terms, but at least one line's are new.
        added_terms = max(full.term_count - reduced.term_count, TERMS_PER_LINE)
        residual_freedom = max(row_count - full.term_count, 1)
        improvements = np.maximum(reduced.residuals / full.residuals - 1, 0)
        f_statistic = improvements.max() * residual_freedom / added_terms

        # The action that gains most is tested, so Bonferroni's correction applies.
        return fdtrc(added_terms, residual_freedom, f_statistic) * len(improvements)


def _without(sensors: Indices, dropped: int) -> Indices:
    return tuple(sensor for sensor in sensors if sensor != dropped)


def _standardised(simulations: Simulations) -> Floats:
    centred = simulations.regrets - simulations.mean(simulations.regrets)
    spread = np.sqrt(simulations.mean(centred**2))
    centred /= np.where(spread > 0, spread, 1.0)
    return centred


def _calibrated(predicted: Floats, *, fitted: Floats, actual: Floats, weights: Floats) -> Floats:
    """Replace each prediction by the mean regret of the training rows with a like one.

    The fit ranks rows well but is a poor curve, which the means of its bins mend.

    Args:
        predicted: The fit in the rows to score, shape (n, A - 1).
        fitted: The fit in the training rows, shape (m, A - 1).
        actual: The regrets in the training rows, shape (m, A - 1).
        weights: The weights of the training rows, shape (m,).
    """
    edge_count = min(_MOST_BIN_EDGES, len(fitted) // _ROWS_PER_BIN + 2)
    bin_count = edge_count - 1
    # Squaring narrows the bins at the low end, where another action beats the prior one.
    levels = np.linspace(0, 1, edge_count) ** 2

    calibrated = np.empty_like(predicted)
    for action in range(predicted.shape[1]):
        inner_edges = np.quantile(fitted[:, action], levels)[1:-1]
        bins = np.searchsorted(inner_edges, fitted[:, action])
        sums = np.bincount(bins, weights=weights * actual[:, action], minlength=bin_count)
        totals = np.bincount(bins, weights=weights, minlength=bin_count)
        means = sums / np.where(totals > 0, totals, 1)
        calibrated[:, action] = means[np.searchsorted(inner_edges, predicted[:, action])]
    return calibrated
