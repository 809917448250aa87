"""A surrogate over the design space, and how much it expects from evaluating a design."""

from collections.abc import Callable, Sequence

import numpy as np
import torch
from botorch.acquisition.analytic import LogExpectedImprovement
from scipy.special import log_ndtr, ndtri

from voiopt.core import FAILED, Choice, Design, Floats, Problem, Subset, Variable, space_of, to_unit
from voiopt.search import Observation
from voiopt.surrogates.gp import GaussianProcess, design_kernel, tensor

_FIT_ITERATIONS = 30
# Later trials crowd round the optimum, so only the early ones show what a typical value is.
_EARLY = 12
_QUANTILES = ndtri((np.arange(24) + 0.5) / 24)


def features(variables: Sequence[Variable], designs: Sequence[Design]) -> Floats:
    """Return designs as points of about unit scale, shape (len(designs), d)."""
    columns = []
    for variable in variables:
        values = [design[variable.name] for design in designs]
        if isinstance(variable, Subset):
            space = space_of(variable)
            members = np.zeros((len(designs), len(space.items)))
            for row, ids in zip(members, values, strict=True):
                row[list(space.indices(ids))] = 1.0
            # Returns diminish, so the root of the size carries most of the trend.
            columns += [3 * np.sqrt(members.sum(axis=1) / space.max_size), members]
        elif isinstance(variable, Choice):
            if len(variable.options) > 1 or len(variables) == 1:
                columns.append(
                    np.eye(len(variable.options))[list(map(variable.options.index, values))]
                )
        else:
            columns.append(np.array([to_unit(variable, value) for value in values]))
    return np.column_stack(columns or [np.zeros(len(designs))]).astype(float)


class _Regression:
    """A Gaussian process on values of any scale."""

    def __init__(
        self, points: Floats, values: Floats, errors: Floats | None, trend: bool = False
    ) -> None:
        self.centre, self.scale = values.mean(), values.std() or 1.0
        noise = None if errors is None else (errors / self.scale) ** 2
        standard = (values - self.centre) / self.scale
        self.gp = GaussianProcess(points, standard, design_kernel(points.shape[1], trend), noise)
        self.gp.fit(_FIT_ITERATIONS)

    def predict(self, points: Floats) -> tuple[Floats, Floats]:
        mean, sd = self.gp.predict(points)
        return self.centre + self.scale * mean, self.scale * sd

    def log_improvement(self, points: Floats, level: Floats) -> Floats:
        """Return the log of the expected excess over each `level`, up to a constant; shape (m,)."""
        acquisition = LogExpectedImprovement(
            self.gp, tensor((level - self.centre) / self.scale)[:, None]
        )
        with torch.no_grad():
            return acquisition(tensor(points)[:, None]).numpy()


class DesignModel:
    """Gaussian processes for the value, the cost and each constraint. Use under `exact_algebra`.

    With a `stand_in`, the process models what that misses, and takes its costs as they are.
    """

    def __init__(
        self, variables: Sequence[Variable], seen: Sequence[Observation], stand_in: Problem | None
    ) -> None:
        self._variables, self._stand_in = variables, stand_in
        names = sorted({name for each in seen for name in each.constraints})
        points = features(variables, [each.design for each in seen])
        self._limits = []
        for name in names:
            excess = np.array([each.constraints.get(name, 0.0) for each in seen])
            if excess.max() > 0 or np.ptp(excess):
                # Failures can be chance, so their noise is learned.
                self._limits.append(
                    _Regression(points, excess, None if name == FAILED else 0 * excess)
                )

        self.seen = [each for each in seen if not each.failed]
        designs = [each.design for each in self.seen]
        values, costs = np.array([(each.value, each.cost or 0.0) for each in self.seen]).T
        self._two = bool(np.ptp(costs))
        self._net = self.seen[0].cost is None
        known = all(each.error is not None for each in self.seen)
        errors = np.array([each.error for each in self.seen]) if known else None
        # Losses span decades. The log of the gap to the best keeps the poor designs from
        # hiding the differences between the good ones.
        typical_error = 0.0 if errors is None else float(np.median(errors))
        typical = np.quantile(values[:_EARLY], 0.25 if self._two else 0.75)
        self._gap = max(values.max() - typical, 10 * typical_error) or np.ptp(values) or 1.0
        self._ceiling = values.max() + self._gap
        points, rough, _ = self._inputs(designs)
        slopes = None if errors is None else errors / (self._ceiling - values)
        self._value = _Regression(points, self._warp(values) - rough, slopes)
        if self._two and stand_in is None:
            self._cost = _Regression(points, costs, 0 * costs, trend=True)

        # With noise, the best observation is partly luck; the model's mean is not.
        self._fitted, self._costs = self._value.predict(points)[0] + rough, costs
        self._feasible = np.array([each.feasible for each in self.seen])
        self._dearest = costs.max()
        self._attained = [self._unwarp(self._fitted[self._feasible]), costs[self._feasible]]

    def _warp(self, values: Floats) -> Floats:
        return -np.log(np.maximum(self._ceiling - values, 0.1 * self._gap))

    def _unwarp(self, warped: Floats) -> Floats:
        return self._ceiling - np.exp(np.minimum(-warped, 300))

    def _inputs(self, designs: Sequence[Design]) -> tuple[Floats, Floats, Callable[[], Floats]]:
        """Return the designs' points, their warped rough values, and a way to their costs."""
        points = features(self._variables, designs)
        if self._stand_in is None:
            return points, np.zeros(len(points)), lambda: self._cost.predict(points)[0]
        rough = self._stand_in.evaluate_many(designs)
        values = np.array([each.net if self._net else each.voi for each in rough])
        return points, self._warp(values), lambda: np.array([each.cost for each in rough])

    def band(self, designs: Sequence[Design]) -> Floats:
        """Return the 2.5, 50 and 97.5% points of each design's value, shape (3, len(designs))."""
        points, rough, _ = self._inputs(designs)
        mean, sd = self._value.predict(points)
        return self._unwarp(mean + rough + np.outer([-1.96, 0, 1.96], sd))

    def leaders(self, count: int) -> list[Design]:
        """Return the observations to search around: the front, or else the best `count`."""
        order = np.lexsort((-self._fitted, ~self._feasible))
        if self._two:
            cheaper = self._costs[order] < np.minimum.accumulate([np.inf, *self._costs[order][:-1]])
            order, count = order[cheaper], len(order)
        return [self.seen[at].design for at in order[:count]]

    def believe(self, design: Design) -> None:
        """Count a design as attained, so that the next of a batch goes elsewhere on the front."""
        if self._two:
            found = self.band([design])[2], self._inputs([design])[2]()
            self._attained = [np.append(*pair) for pair in zip(self._attained, found, strict=True)]

    def promise(self, designs: Sequence[Design]) -> Floats:
        """Return the log of the expected improvement times the chance of being feasible."""
        points, rough, costs = self._inputs(designs)
        total = np.zeros(len(points))
        for limit in self._limits:
            mean, sd = limit.predict(points)
            total += log_ndtr(-mean / sd)
        if not self._feasible.any():
            return total
        if self._two:
            return total + self._log_hypervolume_gain(points, rough, costs())
        return total + self._value.log_improvement(
            points, self._fitted[self._feasible].max() - rough
        )

    def _log_hypervolume_gain(self, points: Floats, rough: Floats, costs: Floats) -> Floats:
        """The cost is taken as known, which leaves a sum over the steps of the front."""
        values, prices = self._attained
        order = np.argsort(prices)
        levels = np.maximum.accumulate([min(values.min(), 0.0), *values[order]])
        edges = np.array([-np.inf, *prices[order], max(self._dearest, prices.max()) * 1.05])
        costs = np.maximum(costs, min(prices.min(), 0.0))
        widths = np.maximum(edges[1:] - np.maximum(edges[:-1], costs[:, None]), 0)
        mean, sd = self._value.predict(points)
        outcomes = self._unwarp((mean + rough)[:, None] + sd[:, None] * _QUANTILES)
        gain = (np.maximum(outcomes[:, :, None] - levels, 0).mean(axis=1) * widths).sum(axis=1)
        # Where no gain is expected, the nearest miss leads the search on.
        miss = levels[np.searchsorted(edges[1:-1], costs, side="right")] - outcomes[:, -1]
        return np.where(gain > 0, np.log(np.maximum(gain, 1e-300)), -700 - miss / self._gap)
