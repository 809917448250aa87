"""Chains of sizes, for damage whose growth does not depend on its past."""

from dataclasses import dataclass

import numpy as np

from voiopt.core import Floats, Ints
from voiopt.problems.inspection.schema import Damage
from voiopt.sampling import Distribution, as_distribution

# The mean of a survival function between two sizes is taken at this many points.
_POINTS_IN_A_CELL = 64


@dataclass(frozen=True)
class Chain:
    """A Markov chain of n sizes, of which the last is failure.

    Attributes:
        sizes: Shape (n,).
        prior: The probability of each in a new component, shape (n,).
        transition: From a row's size to a column's in one year, shape (n, n).
    """

    sizes: Floats
    prior: Floats
    transition: Floats


def stated_chain(damage: Damage) -> Chain:
    """Return the chain of the model "markov", which starts in its first size."""
    sizes = np.minimum(np.array(damage.sizes), damage.limit)
    transition = np.array(damage.transition)
    prior = np.zeros(len(sizes))
    prior[0] = 1
    return Chain(sizes, prior, transition / transition.sum(axis=1, keepdims=True))


def chain_of_increments(damage: Damage, count: int) -> Chain:
    """Return `count` even sizes below the limit, and failure.

    Growth that ends between two sizes is shared between them so as to keep its mean. The limit lies
    halfway between two sizes, so every error is of second order in their spacing.
    """
    assert damage.increment is not None
    spacing = damage.limit / (count - 0.5)
    sizes = np.append(spacing * np.arange(count), damage.limit)

    jumps = np.arange(-count, count + 1)
    at_least = _probability_of_reaching(damage.increment, jumps, spacing)
    origins = np.arange(count)[:, None]
    # No damage falls below 0, so every year reaches the first size.
    reached = at_least[np.arange(count + 1) - origins + count]
    reached[:, 0] = 1
    transition = np.eye(count + 1)
    transition[:count] = -np.diff(reached, axis=1, append=0)

    # A component that starts past the limit is put just below it, and fails in its first year.
    initial = damage.initial or as_distribution(0.0)
    started = _probability_of_reaching(initial, np.arange(count + 1), spacing)
    started[0] = 1
    started[count] = 0
    prior = -np.diff(started, append=0)
    return Chain(sizes, np.maximum(prior, 0), np.maximum(transition, 0))


def _probability_of_reaching(law: Distribution, cells: Ints, spacing: float) -> Floats:
    """Return the probability that a draw is shared out to each of `cells` spacings or more."""
    if not law.sd:
        return np.clip(law.mean / spacing - cells + 1, 0, 1)
    offsets = (np.arange(_POINTS_IN_A_CELL) + 0.5) / _POINTS_IN_A_CELL
    sizes = spacing * (cells[:, None] - offsets)
    return law.survival(sizes.astype(float)).mean(axis=1)
