"""Chooses the year of inspection from the readings, and scores that on paths it has not seen."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from voiopt.core import Floats, Ints
from voiopt.execution import run_in_threads, serial_blas
from voiopt.problems.service_life._kernels import BINS, REACH, held_out_pairs, sum_by_reading
from voiopt.problems.service_life._paths import REPLICATES, Simulator, just_below
from voiopt.problems.service_life._schema import ServiceLifeSettings

Window = tuple[int, int]
"""The years at whose end monitoring starts and stops."""

_BIN_WIDTH = 2 * REACH / BINS
_APART = np.subtract.outer(np.arange(BINS), np.arange(BINS))
# Ways for neighbouring bins to share what they know: few paths need much, sharp policies none.
_SMOOTHERS = [np.exp(-0.5 * (_APART / width) ** 2) for width in (0.3, 1.0, 2.5, 6.0)]


@dataclass(frozen=True)
class Value:
    """The VoI of a window, and its policy: (a least reading or None, the year of inspection)."""

    voi: float
    error: float
    policy: list[tuple[float | None, int]]


def standard_error(by_replicate: Floats) -> Floats:
    """Return the standard error of the mean over the first axis."""
    return by_replicate.std(axis=0, ddof=1) / np.sqrt(len(by_replicate))


class Analysis:
    """The prior and pre-posterior analysis of one structure. R replicates and T years."""

    def __init__(self, settings: ServiceLifeSettings) -> None:
        self._settings = settings
        simulator = Simulator(settings)
        self.criteria, self.path_count = simulator.criteria, simulator.count * REPLICATES
        self.replicates = simulator.replicates()
        self._neglect = np.array([each.neglect for each in self.replicates])
        self.first_year = float(np.mean([each.first_year for each in self.replicates]))
        self.terms = np.array([each.terms for each in self.replicates])

    @cached_property
    def _prior_costs(self) -> Floats:
        """The cost of each plan without monitoring, shape (R, criteria, T)."""
        return self.terms.sum(axis=2)[..., 1:]

    @cached_property
    def prior_loss(self) -> Floats:
        """Each replicate's cost under the plan that the others choose, shape (R,)."""
        return np.diag(self._prior_pairs)

    @cached_property
    def _prior_pairs(self) -> Floats:
        plans = np.ascontiguousarray(self._prior_costs).reshape(REPLICATES, 1, -1)
        return held_out_pairs(plans, plans)

    @cached_property
    def prior_plan(self) -> tuple[int, int]:
        """The number of the best criterion without monitoring, and the best year."""
        costs = self._prior_costs.mean(axis=0)
        criterion, year = np.unravel_index(costs.argmin(), costs.shape)
        return int(criterion), int(year) + 1

    @cached_property
    def evpi(self) -> Floats:
        """Each replicate's value of knowing everything but the loads, shape (R,)."""
        return self.prior_loss - np.array([each.perfect for each in self.replicates])

    def values(self, windows: list[Window], criterion: float) -> list[Value]:
        """Return the value of monitoring over each window, from one pass over the paths."""
        damage, noise = self._settings.damage, self._settings.monitoring.noise
        ends = np.array(windows, dtype=np.intp)
        years = ends[:, 1] - ends[:, 0]
        spread = np.sqrt((years * damage.rate.sd) ** 2 + years * (damage.scatter.sd**2 + noise**2))
        per_unit = np.divide(1, spread * _BIN_WIDTH, out=np.zeros(len(years)), where=spread > 0)
        means = years * (damage.rate.mean + damage.scatter.mean)
        scales = np.column_stack([means, per_unit, noise * np.sqrt(years)])
        sums = np.zeros((REPLICATES, len(windows), BINS, self.terms.shape[-1]))

        def add_up(number: int) -> None:
            each = self.replicates[number]
            arrays = each.damage, each.inspecting, each.repairing, each.errors
            sum_by_reading(*arrays, float(just_below(criterion)), ends, scales, sums[number])

        def appraise(at: int) -> None:
            found[at] = self._value(sums[:, at], max(windows[at][1], 1), means[at], spread[at])

        run_in_threads(add_up, range(REPLICATES))
        sums /= self.path_count / REPLICATES
        found: dict[int, Value] = {}
        with serial_blas():
            run_in_threads(appraise, range(len(windows)))
        return [found[at] for at in range(len(windows))]

    def _value(self, sums: Floats, earliest: int, mean: float, spread: float) -> Value:
        costs = np.ascontiguousarray(sums[..., earliest:])
        smoothed = [smoother @ costs for smoother in _SMOOTHERS]
        # Each half of the replicates is scored with the smoothing that suits the other half.
        halves = slice(REPLICATES // 2), slice(REPLICATES // 2, None)
        suited = [
            int(np.argmin([_held_out(costs[half], each[half]) for each in smoothed]))
            for half in halves
        ]
        pairs = {at: held_out_pairs(costs, smoothed[at]) for at in set(suited)}
        held_out = np.vstack([pairs[suited[1]][halves[0]], pairs[suited[0]][halves[1]]])
        gains = self._prior_pairs - self._neglect[:, None] - held_out
        years = smoothed[max(suited)].sum(axis=0).argmin(axis=1) + earliest
        floors = mean + spread * _BIN_WIDTH * (np.arange(BINS) - BINS / 2)
        used = costs.any(axis=(0, 2)) | (not costs.any())
        policy = _merge(floors[used], years[used])
        return Value(float(np.diag(gains).mean()), _cross_fitted_error(gains), policy)


def _held_out(costs: Floats, estimates: Floats) -> float:
    """Return the total cost when each replicate follows the choices of the others."""
    chosen = (estimates.sum(axis=0) - estimates).argmin(axis=2)
    return float(np.take_along_axis(costs, chosen[..., None], axis=2).sum())


def _cross_fitted_error(pairs: Floats) -> float:
    """Return the standard error of the mean of the diagonal of `held_out_pairs`.

    Replicates help to choose each other's policies, so their scores are correlated, and their
    scatter alone is a quarter too small. The correlation shows in how much r's score depends on s,
    times how much s's depends on r.
    """
    scores = np.diag(pairs)
    influence = scores[:, None] - pairs
    shared = max(float((influence * influence.T).sum()), 0.0) / len(scores) ** 2
    return float(np.sqrt(standard_error(scores) ** 2 + shared))


def _merge(floors: Floats, years: Ints) -> list[tuple[float | None, int]]:
    changes = np.flatnonzero(np.diff(years)) + 1
    return [(None, int(years[0])), *((float(floors[at]), int(years[at])) for at in changes)]
