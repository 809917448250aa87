"""What can be lost, and what the rest of the kind may ask of any loss."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from voiopt.core import Bools, Floats, Ints
from voiopt.problems.field.model._belief import Belief
from voiopt.problems.field.model._joint import JointGaussian, Layout


@dataclass(frozen=True)
class Actions:
    """The best actions on what is known now, with no further reading.

    Attributes:
        repairs: Which locations are repaired, shape (N,).
        expected_losses: Each location's expected loss under its action, shape (N,).
        repair_cost: The cost of all the repairs.
        remaining_risk: The expected loss from failures where nothing is repaired.
    """

    repairs: Bools
    expected_losses: Floats
    repair_cost: float
    remaining_risk: float

    @property
    def repair_count(self) -> int:
        return int(self.repairs.sum())


class SampledVoi(NamedTuple):
    """A Monte Carlo estimate of a VoI."""

    voi: float
    standard_error: float


@dataclass(frozen=True)
class Parts:
    """The parts of a field, each of which fails and is repaired whole.

    Attributes:
        names: The name of each.
        numbers: The place among them of each location's part, shape (N,).
    """

    names: list[str]
    numbers: Ints

    @cached_property
    def sizes(self) -> Ints:
        """How many locations each part has."""
        return np.bincount(self.numbers)


class PartRisks(NamedTuple):
    """The probability that each part fails, and its standard error."""

    probabilities: Floats
    errors: Floats


class Valuation(ABC):
    """What readings are worth, under one belief and one loss."""

    @property
    @abstractmethod
    def prior_loss(self) -> float:
        """The expected loss of the best actions, with no further reading."""

    @property
    @abstractmethod
    def evpi(self) -> float:
        """The value of knowing the whole field exactly."""

    @abstractmethod
    def actions(self) -> Actions:
        """Return the best actions, with no further reading."""

    @abstractmethod
    def voi(self, layouts: Sequence[Layout]) -> Floats:
        """Return the VoI of each of P layouts, shape (P,)."""

    def estimates(self, layouts: Sequence[Layout]) -> list[SampledVoi]:
        """Return the VoI of each layout with its error, which is 0 unless it is sampled."""
        return [SampledVoi(voi, 0.0) for voi in self.voi(layouts).tolist()]

    def part_risks(self) -> PartRisks | None:
        """Return the risk of each part of several locations, if there is any such part."""
        return None

    def locations_at_issue(self) -> Ints:
        """Return the locations that may decide the fate of a part of several, if there is any."""
        return np.zeros(0, dtype=np.intp)

    @abstractmethod
    def simulate_voi(self, layout: Layout, draws: int, rng: np.random.Generator) -> SampledVoi:
        """Estimate the VoI of a layout from `draws` simulated sets of its readings."""


@dataclass(frozen=True)
class Loss(ABC):
    """When a location fails, and what failures and repairs cost.

    A subclass says how the losses of the locations combine.

    Attributes:
        limit: The value past which each location fails, in the user's unit; shape (N,).
        fails_below: Whether it fails below the limit, and not above.
        failure_cost: The cost of a failure, shape (N,).
        repair_cost: The cost of the repair that prevents it, shape (N,).
        parts: Which locations fail and are repaired together, if the user says.
    """

    limit: Floats
    fails_below: bool
    failure_cost: Floats
    repair_cost: Floats
    parts: Parts | None = None

    @property
    def safe_side(self) -> float:
        """1 if higher values are safer, and −1 if lower ones are."""
        return 1.0 if self.fails_below else -1.0

    def reliability_index(self, belief: Belief) -> Floats:
        """Return each location's mean margin over its sd, shape (N,).

        It is infinite where the sd is 0. A value that is known to be at the limit is not past it.
        """
        limit = belief.transform.forward(self.limit)
        margin = belief.mean - limit if self.fails_below else limit - belief.mean
        if_known = np.where(margin < 0, -np.inf, np.inf)
        return np.divide(margin, belief.sd, out=if_known, where=belief.sd > 0)

    def failure_probability(self, belief: Belief) -> Floats:
        """Return the probability that each location is past its limit, shape (N,)."""
        return ndtr(-self.reliability_index(belief))

    def is_past_limit(self, values: Floats, locations: Ints) -> Bools:
        """Return which of these values, each at its location, are on the side that fails."""
        limit = self.limit[locations]
        return values < limit if self.fails_below else values > limit

    @abstractmethod
    def valuation(self, joint: JointGaussian) -> Valuation:
        """Return what the readings of `joint` are worth under this loss."""
