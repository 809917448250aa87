"""The simulated rows: what a prediction gains in each, and which are held out together."""

from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from voiopt.core import Floats, Ints

# Each row is predicted from nine tenths of the table.
_FOLDS = 10
_ALL_ROWS = slice(None)


class Estimate(NamedTuple):
    """An estimated amount, and its standard error."""

    value: float
    error: float


class Simulations:
    """N shuffled rows of the losses of A actions, and of what J sensors would read.

    Rows that depend on one another share a label in `groups`, and must be consecutive.

    Attributes:
        losses: Each action's loss, shape (N, A).
        quantities: What each sensor reads, before its noise, shape (N, J).
        weights: How likely each row is, with a mean of 1; shape (N,).
        is_plain: Whether the rows are independent and equally likely.
        mean_losses: Each action's mean loss, shape (A,).
        prior_action: The position of the action of least mean loss.
        regrets: Each other action's loss beyond the prior action's, shape (N, A - 1).
    """

    def __init__(
        self, losses: Floats, quantities: Floats, *, weights: Floats, groups: Ints
    ) -> None:
        self.losses = losses
        self.quantities = quantities
        # The sum of the weights as given could overflow.
        relative_weights = weights / weights.max()
        self.weights = relative_weights / relative_weights.mean()
        self._groups = groups
        self._group_starts = _starts(groups)
        self.is_plain = len(self._group_starts) == len(self) and not np.ptp(weights)

        self.mean_losses = self.mean(losses)
        self.prior_action = int(self.mean_losses.argmin())
        beyond_prior = losses - losses[:, [self.prior_action]]
        self.regrets = np.delete(beyond_prior, self.prior_action, axis=1)

    def __len__(self) -> int:
        return len(self.losses)

    @cached_property
    def prior_loss(self) -> float:
        """The mean loss of the prior action."""
        return float(self.mean(self.losses[:, self.prior_action]))

    @cached_property
    def evpi(self) -> Estimate:
        """The mean of what knowing the row would save."""
        least_regrets = self.regrets.min(axis=1)
        return self.average(np.maximum(-least_regrets, 0))

    @cached_property
    def best_shares(self) -> Floats:
        """The probability that each action is the best, shape (A,)."""
        best_actions = self.losses.argmin(axis=1)
        totals = np.bincount(best_actions, self.weights, minlength=self.losses.shape[1])
        return totals / len(self)

    @cached_property
    def minority_rows(self) -> int:
        """How many independent rows call for another action than most do, such as the failures."""
        is_minority = self.losses.argmin(axis=1) != self.best_shares.argmax()
        count = int(is_minority.sum())
        if self.is_plain or not count:
            return count
        share = 1 - self.best_shares.max()
        return min(round(share * self._worth_in_rows(is_minority[:, None] * 1.0)), count)

    @cached_property
    def effective_rows(self) -> int:
        """How many independent, equally likely rows would give the mean regrets as closely."""
        if self.is_plain:
            return len(self)
        return max(round(min(self._worth_in_rows(self.regrets), len(self))), 1)

    def mean(self, values: Floats, rows: slice | Ints = _ALL_ROWS) -> Floats:
        """Return the weighted mean of `values`, whose first axis runs over `rows`."""
        return np.asarray(np.average(values, axis=0, weights=self.weights[rows]))

    def variance_of_mean(self, values: Floats, rows: slice | Ints = _ALL_ROWS) -> Floats:
        """Return the variance of that mean for each column of `values`, (n, c), by groups."""
        shares = self.weights[rows] / self.weights[rows].sum()
        deviations = shares[:, None] * (values - self.mean(values, rows))
        starts = _starts(self._groups[rows])
        by_group = np.add.reduceat(deviations, starts)

        # A heavy group pulls the mean towards itself. With equal groups this is Bessel's factor.
        other_shares = np.maximum(1 - np.add.reduceat(shares, starts), np.finfo(float).eps)
        return np.asarray((by_group**2 / other_shares[:, None]).sum(axis=0))

    def average(self, values: Floats, rows: slice | Ints = _ALL_ROWS) -> Estimate:
        """Return the mean of a value for each of `rows`, with its standard error."""
        (variance,) = self.variance_of_mean(values[:, None], rows)
        return Estimate(float(self.mean(values, rows)), float(np.sqrt(variance)))

    def _worth_in_rows(self, values: Floats) -> float:
        spreads = self.mean((values - self.mean(values)) ** 2)
        variances = self.variance_of_mean(values)
        varies = (variances > 0) & (np.ptp(values, axis=0) > 0)
        if not varies.any():
            return len(self)
        # Where one row has all the weight, rounding makes the ratio meaningless.
        most = len(self) / self.weights.max() if self.weights.max() > len(self) / 2 else np.inf
        return float(min((spreads[varies] / variances[varies]).min(), most))

    def gains(self, predicted: Floats, rows: slice = _ALL_ROWS) -> Floats:
        """Return what acting on predicted regrets, (n, A - 1), saves in each of the n `rows`."""
        chosen = predicted.argmin(axis=1)
        true_regrets = np.take_along_axis(self.regrets[rows], chosen[:, None], axis=1)
        leaves_prior_action = predicted.min(axis=1) < 0
        return np.where(leaves_prior_action, -true_regrets[:, 0], 0.0)

    # Every fit that holds rows out takes its rows from one of the two splits below, which
    # part no group.

    @property
    def halves(self) -> tuple[slice, slice]:
        """The first half of the rows, and the second."""
        middle = int(self._group_starts[len(self._group_starts) // 2])
        return slice(0, middle), slice(middle, len(self))

    @property
    def folds_by_half(self) -> tuple[list[slice], list[slice]]:
        """The folds of the rows, as a first and a second half of them."""
        first_groups = np.linspace(0, len(self._group_starts), _FOLDS + 1).astype(int)
        edges = np.append(self._group_starts, len(self))[first_groups]
        folds = [slice(start, stop) for start, stop in pairwise(edges)]
        return folds[: _FOLDS // 2], folds[_FOLDS // 2 :]


def _starts(groups: Ints) -> Ints:
    return np.flatnonzero(np.append(True, groups[1:] != groups[:-1]))


def first_rows(rows: slice, most: int) -> slice:
    """Return the first `most` of `rows`, or all of them if they are fewer."""
    return slice(rows.start, min(rows.start + most, rows.stop))
