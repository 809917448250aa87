"""The simulated rows: what a prediction gains in each, and which are held out together."""

from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from voiopt.core import Floats, Ints
from voiopt.sampling import standard_error

# Each row is predicted from nine tenths of the table.
_FOLDS = 10
_ALL_ROWS = slice(None)


class Estimate(NamedTuple):
    """An estimated amount, and its standard error."""

    value: float
    error: float


def average(values: Floats) -> Estimate:
    """Return the mean of a value for each row. The rows are independent and equally likely."""
    return Estimate(float(values.mean()), float(standard_error(values)))


class Simulations:
    """N shuffled rows of the losses of A actions, and of what J sensors would read.

    Attributes:
        losses: Each action's loss, shape (N, A).
        quantities: What each sensor reads, before its noise, shape (N, J).
        notes: What was guessed while reading the table.
        mean_losses: Each action's mean loss, shape (A,).
        prior_action: The position of the action of least mean loss.
        regrets: Each other action's loss beyond the prior action's, shape (N, A - 1).
    """

    def __init__(self, losses: Floats, quantities: Floats, *, notes: Sequence[str]) -> None:
        self.losses = losses
        self.quantities = quantities
        self.notes = notes

        self.mean_losses = losses.mean(axis=0)
        self.prior_action = int(self.mean_losses.argmin())
        beyond_prior = losses - losses[:, [self.prior_action]]
        self.regrets = np.delete(beyond_prior, self.prior_action, axis=1)

    def __len__(self) -> int:
        return len(self.losses)

    @cached_property
    def prior_loss(self) -> float:
        """The mean loss of the prior action."""
        return float(self.losses[:, self.prior_action].mean())

    @cached_property
    def evpi(self) -> Estimate:
        """The mean of what knowing the row would save."""
        least_regrets = self.regrets.min(axis=1)
        return average(np.maximum(-least_regrets, 0))

    @cached_property
    def best_counts(self) -> Ints:
        """In how many rows each action is the best, shape (A,)."""
        best_actions = self.losses.argmin(axis=1)
        return np.bincount(best_actions, minlength=self.losses.shape[1])

    @property
    def minority_rows(self) -> int:
        """How many rows call for another action than most rows do, such as the failures."""
        return len(self) - int(self.best_counts.max())

    def gains(self, predicted: Floats, rows: slice = _ALL_ROWS) -> Floats:
        """Return what acting on predicted regrets, (n, A - 1), saves in each of the n `rows`."""
        chosen = predicted.argmin(axis=1)
        true_regrets = np.take_along_axis(self.regrets[rows], chosen[:, None], axis=1)
        leaves_prior_action = predicted.min(axis=1) < 0
        return np.where(leaves_prior_action, -true_regrets[:, 0], 0.0)

    # Every fit that holds rows out takes its rows from one of the two splits below.

    @property
    def halves(self) -> tuple[slice, slice]:
        """The first half of the rows, and the second."""
        middle = len(self) // 2
        return slice(0, middle), slice(middle, len(self))

    @property
    def folds_by_half(self) -> tuple[list[slice], list[slice]]:
        """The folds of the rows, as a first and a second half of them."""
        edges = np.linspace(0, len(self), _FOLDS + 1).astype(int)
        folds = [slice(start, stop) for start, stop in pairwise(edges)]
        return folds[: _FOLDS // 2], folds[_FOLDS // 2 :]


def first_rows(rows: slice, most: int) -> slice:
    """Return the first `most` of `rows`, or all of them if they are fewer."""
    return slice(rows.start, min(rows.start + most, rows.stop))
