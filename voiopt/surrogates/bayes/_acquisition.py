"""The acquisition function: how much is expected from evaluating a design."""

from collections.abc import Sequence

import numpy as np

from voiopt.core import Design, Floats
from voiopt.surrogates.bayes._design_model import DesignModel, EncodedDesigns
from voiopt.surrogates.bayes._hypervolume import OUTCOME_SCORES, Front, log_hypervolume_gain


class Acquisition:
    """The expected improvement, in the value or the hypervolume, times the chance of feasibility.

    Until a feasible design is known, it is that chance alone. Use it under `exact_algebra`.
    """

    def __init__(self, model: DesignModel) -> None:
        self._model = model
        self._feasible = np.array([success.feasible for success in model.successes])
        self._front = Front(
            values=model.warp.invert(model.fitted[self._feasible]),
            costs=model.costs[self._feasible],
        )

    def log_values(self, designs: Sequence[Design]) -> Floats:
        """Return the logarithm of the acquisition function at k designs, shape (k,)."""
        encoded = self._model.encode(designs)
        log_feasibility = self._model.log_feasibility(encoded)
        if not self._feasible.any():
            return log_feasibility
        if self._model.seeks_front:
            return log_feasibility + self._log_hypervolume_gain(encoded)

        best = self._model.fitted[self._feasible].max()
        return log_feasibility + self._model.log_expected_improvement(encoded, best)

    def incumbents(self, count: int) -> list[Design]:
        """Return the observed designs to search around: the front, or else the best `count`."""
        # Feasible designs come first, and each group is in order of falling value.
        ranking = np.lexsort((-self._model.fitted, ~self._feasible))
        if self._model.seeks_front:
            costs = self._model.costs[ranking]
            least_cost_before = np.minimum.accumulate([np.inf, *costs[:-1]])
            rows = ranking[costs < least_cost_before]
        else:
            rows = ranking[:count]
        return [self._model.successes[row].design for row in rows]

    def add_pending(self, design: Design) -> None:
        """Put a proposed design on the front, so that the next of its batch goes elsewhere."""
        if not self._model.seeks_front:
            return

        optimistic_value = self._model.band([design]).high
        cost = self._model.predict_costs(self._model.encode([design]))
        self._front = self._front.extended(optimistic_value, cost)

    def _log_hypervolume_gain(self, encoded: EncodedDesigns) -> Floats:
        return log_hypervolume_gain(
            self._front,
            outcomes=self._model.value_quantiles(encoded, OUTCOME_SCORES),
            costs=self._model.predict_costs(encoded),
            highest_cost=self._model.costs.max(),
            value_scale=self._model.warp.headroom,
        )
