"""The bound as a smooth function of its multipliers, for trees that stay as they are."""

from typing import NamedTuple

import numpy as np
from scipy.special import expit

from voiopt.core import Floats
from voiopt.problems.field.bounds._kernels import LeafCharges, SoftMaxima, soft_maxima
from voiopt.problems.field.bounds._trees import Trees


class Resources(NamedTuple):
    """The R things that a layout can run out of: the count of sensors, and then any budget.

    Attributes:
        needs: How much of each resource each free sensor takes, shape (F, R).
        limits: How much there is of each, shape (R,).
    """

    needs: Floats
    limits: Floats


class SmoothedDual:
    """The bound, with each maximum softened at a temperature.

    Its variables are the multipliers that some leaf pays, and then a price for each resource. They
    are given as the square roots of their ratios to the temperature. Squares keep them positive
    without bounds, which slow L-BFGS.

    Attributes:
        accounts: The multipliers that some leaf pays, as flat positions in `Trees.neighbours`.
        maxima: The details of the soft maxima at the point that was evaluated last.
    """

    def __init__(self, trees: Trees, resources: Resources, temperature: float) -> None:
        self._resources = resources
        self._temperature = temperature
        self._free_count = len(trees.free)

        leaves = trees.leaves
        leaf_count = len(leaves.values)
        location_count, width = trees.neighbours.shape

        paying_leaves, slots = np.nonzero(trees.unpack(leaves.on))
        paid_accounts = leaves.locations[paying_leaves] * width + slots
        self.accounts, charges = np.unique(paid_accounts, return_inverse=True)
        self._sensors = trees.neighbours.ravel()[self.accounts]

        self._charges = LeafCharges(
            first_leaves=np.searchsorted(leaves.locations, np.arange(location_count + 1)),
            values=leaves.values,
            first_charges=np.searchsorted(paying_leaves, np.arange(leaf_count + 1)),
            charges=charges,
        )
        self.maxima = SoftMaxima(
            true_maxima=np.empty(location_count),
            leaf_weights=np.empty(leaf_count),
            usage=np.empty(len(self.accounts)),
        )

    def multipliers_and_prices(self, roots: Floats) -> tuple[Floats, Floats]:
        """Return what the variables stand for."""
        point = self._temperature * roots**2
        count = len(self.accounts)
        return point[:count], point[count:]

    def earnings(self, multipliers: Floats) -> Floats:
        """Return what all the locations together offer for each free sensor, shape (F,)."""
        totals = np.bincount(self._sensors, weights=multipliers, minlength=self._free_count)
        return np.asarray(totals, dtype=float)

    def value_and_gradient(self, roots: Floats) -> tuple[float, Floats]:
        """Return the smoothed bound, in temperatures, and its gradient."""
        temperature = self._temperature
        needs, limits = self._resources
        multipliers, prices = self.multipliers_and_prices(roots)

        from_locations = soft_maxima(self._charges, multipliers, temperature, self.maxima)

        # A sensor is bought, softly, if it earns more than the resources that it takes.
        profits = (self.earnings(multipliers) - needs @ prices) / temperature
        bought = expit(profits)
        from_sensors = limits @ prices + temperature * np.logaddexp(0, profits).sum()

        by_multiplier = bought[self._sensors] - self.maxima.usage
        by_price = limits - bought @ needs
        slopes = np.concatenate([by_multiplier, by_price])

        value = from_locations + from_sensors
        return value / temperature, 2 * roots * slopes
