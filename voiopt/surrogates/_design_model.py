"""A surrogate over the design space, and how much it expects from evaluating a design."""

from collections.abc import Sequence

import numpy as np
import torch
from botorch.acquisition.analytic import LogExpectedImprovement
from scipy.special import log_ndtr

from voiopt.core import Choice, Design, Floats, Subset, Variable
from voiopt.surrogates._gp import GaussianProcess, design_kernel, tensor
from voiopt.surrogates._observation import Observation

_FIT_ITERATIONS = 30
# Later trials crowd round the optimum, so only the early ones show what a typical value is.
_EARLY = 12


def features(variables: Sequence[Variable], designs: Sequence[Design]) -> Floats:
    """Return designs as points of about unit scale, shape (len(designs), d)."""
    columns = []
    for variable in variables:
        values = [design[variable.name] for design in designs]
        if isinstance(variable, Subset):
            members = np.zeros((len(designs), len(variable.items)))
            for row, ids in zip(members, values, strict=True):
                row[list(variable.indices(ids))] = 1.0
            # Returns diminish, so the root of the size carries most of the trend.
            columns += [np.sqrt(members.sum(axis=1) / variable.max_size), members]
        elif isinstance(variable, Choice):
            if len(variable.options) > 1 or len(variables) == 1:
                columns.append(np.array(values)[:, None] == np.array(variable.options))
        else:
            columns.append(np.array([variable.to_unit(value) for value in values]))
    return np.column_stack(columns or [np.zeros(len(designs))]).astype(float)


class _Regression:
    """A Gaussian process on values of any scale."""

    def __init__(self, points: Floats, values: Floats, errors: Floats | None) -> None:
        self.centre, self.scale = values.mean(), values.std() or 1.0
        noise = None if errors is None else (errors / self.scale) ** 2
        standard = (values - self.centre) / self.scale
        self.gp = GaussianProcess(points, standard, design_kernel(points.shape[1]), noise)
        self.gp.fit(_FIT_ITERATIONS)

    def predict(self, points: Floats) -> tuple[Floats, Floats]:
        mean, sd = self.gp.predict(points)
        return self.centre + self.scale * mean, self.scale * sd

    def log_improvement(self, points: Floats, level: float) -> Floats:
        """Return the log of the expected excess over `level`, up to a constant; shape (m,)."""
        acquisition = LogExpectedImprovement(self.gp, tensor((level - self.centre) / self.scale))
        with torch.no_grad():
            return acquisition(tensor(points)[:, None]).numpy()


class DesignModel:
    """Gaussian processes for the value and each constraint. Use it under `exact_algebra`."""

    def __init__(self, variables: Sequence[Variable], seen: Sequence[Observation]) -> None:
        self._variables = variables
        points = features(variables, [each.design for each in seen])
        values = np.array([each.value for each in seen])
        known = all(each.error is not None for each in seen)
        errors = np.array([each.error for each in seen]) if known else None
        # Losses span decades. The log of the gap to the best keeps the poor designs from
        # hiding the differences between the good ones.
        typical_error = 0.0 if errors is None else float(np.median(errors))
        typical = np.quantile(values[:_EARLY], 0.75)
        gap = max(values.max() - typical, 10 * typical_error) or np.ptp(values) or 1.0
        self._ceiling = values.max() + gap
        room = self._ceiling - values
        self._value = _Regression(points, -np.log(room), None if errors is None else errors / room)

        names = sorted({name for each in seen for name in each.constraints})
        self._limits = [
            _Regression(
                points, np.array([each.constraints.get(name, 0.0) for each in seen]), 0 * values
            )
            for name in names
        ]
        # With noise, the best observation is partly luck; the model's mean is not.
        self._fitted = self._value.predict(points)[0]
        self._feasible = np.array([each.feasible for each in seen])

    def band(self, designs: Sequence[Design]) -> Floats:
        """Return the 2.5, 50 and 97.5% points of each design's value, shape (3, len(designs))."""
        mean, sd = self._value.predict(features(self._variables, designs))
        return self._ceiling - np.exp(np.minimum(np.outer([1.96, 0, -1.96], sd) - mean, 300))

    def leaders(self, count: int) -> list[int]:
        """Return the positions of the most promising observations, to search around."""
        return np.lexsort((-self._fitted, ~self._feasible))[:count].tolist()

    def promise(self, designs: Sequence[Design]) -> Floats:
        """Return the log of the expected improvement times the chance of being feasible."""
        points = features(self._variables, designs)
        total = np.zeros(len(points))
        for limit in self._limits:
            mean, sd = limit.predict(points)
            total += log_ndtr(-mean / sd)
        if not self._feasible.any():
            return total
        return total + self._value.log_improvement(points, self._fitted[self._feasible].max())
