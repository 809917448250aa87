"""The paper's loss: a decision at every date, which changes none of the later ones."""

from abc import ABC, abstractmethod
from functools import cached_property
from typing import ClassVar, NamedTuple

import numpy as np
from numpy.typing import NDArray

from voiopt.core import Bools, Floats
from voiopt.problems.hull.model._curves import chance_of_passing
from voiopt.problems.hull.model._schema import Decision

Singles = NDArray[np.float32]


class Score(NamedTuple):
    """What is saved in each outcome at each date, compared with acting on the prior: (O, D).

    Attributes:
        gains: By acting on the readings.
        perfect_gains: By knowing the curve.
    """

    gains: Floats
    perfect_gains: Floats


class DecisionLoss(ABC):
    """With an exceedance probability p, doing nothing costs p failures, and repair a line in p.

    The two cross at `break_even`, so a repair saves `saving_slopes` × (p - `break_even`). The
    subclasses differ in how p follows from a curve.

    Attributes:
        compounds: Whether p compounds the probabilities of all the dates so far.
        break_even: The probability above which to repair.
        saving_slopes: What a repair saves per unit of probability at each date, shape (D,).
        curve_exceedance: The `exceedance` of each prior curve, shape (D, N).
        prior_probabilities: p before any reading, shape (D,).
    """

    compounds: ClassVar[bool]

    def __init__(self, decision: Decision, threshold: float, prior_curves: Floats) -> None:
        self._threshold = threshold
        self._threshold_cov = decision.threshold_cov

        inflation = decision.cost_factors
        repair = decision.repair_line
        self._failure_costs = decision.failure_cost * inflation
        self.break_even = repair.break_even_probability
        self.saving_slopes = inflation * repair.false_alarm_cost / self.break_even

        self.curve_exceedance: Singles = self.exceedance(prior_curves).astype(np.float32)
        mean_exceedance = self.curve_exceedance.mean(axis=1, dtype=float)
        self.prior_probabilities = self.accumulate(mean_exceedance)

    @abstractmethod
    def exceedance(self, curves: Floats) -> Floats:
        """Return the chance that known curves, (D, n), count as past the threshold at each date."""

    @abstractmethod
    def accumulate(self, exceedance: Floats) -> Floats:
        """Turn a mean `exceedance` into p. The dates are the first axis."""

    @property
    @abstractmethod
    def undecided_dates(self) -> Bools:
        """Whether readings could change the expected loss at each date, shape (D,)."""

    @abstractmethod
    def score(self, probabilities: Floats, true_curves: Floats) -> Score:
        """Score the actions that posterior probabilities lead to, against the truth.

        Args:
            probabilities: p given each outcome's readings, shape (O, D).
            true_curves: Each outcome's thickness loss in mm, shape (D, O).
        """

    @abstractmethod
    def usable(self, voi_by_date: Floats) -> Floats:
        """Return the part of an estimated VoI, (D,), that an owner can count on."""

    def expected(self, probabilities: Floats) -> Floats:
        """Return the expected loss under the better action. The dates are the last axis."""
        excesses = np.maximum(probabilities - self.break_even, 0)
        return self._failure_costs * probabilities - self.saving_slopes * excesses

    @cached_property
    def prior_loss(self) -> float:
        """The expected loss over all dates, without readings."""
        return float(self.expected(self.prior_probabilities).sum())

    @cached_property
    def evpi_by_date(self) -> Floats:
        """The value of knowing the curve, though not the threshold, shape (D,)."""
        return self._gains_of_knowing(self.curve_exceedance.astype(float)).mean(axis=0)

    @property
    def evpi(self) -> float:
        """The same over all dates."""
        return float(self.evpi_by_date.sum())

    @property
    def perfect_gains(self) -> Floats:
        """What knowing each prior curve would save over all dates, shape (N,)."""
        return self._gains_of_knowing(self.curve_exceedance.astype(float)).sum(axis=1)

    @abstractmethod
    def _gains_of_knowing(self, exceedance: Floats) -> Floats:
        """Return what knowing curves of this `exceedance`, (D, n), saves: shape (n, D)."""

    def _chance_threshold_is_below(self, losses: Floats) -> Floats:
        return chance_of_passing(losses, self._threshold, self._threshold_cov)


class FirstPassageLoss(DecisionLoss):
    """p is the probability that the curve has passed the threshold by that date."""

    compounds = False

    def exceedance(self, curves: Floats) -> Floats:
        worst_so_far = np.maximum.accumulate(curves)
        return self._chance_threshold_is_below(worst_so_far)

    def accumulate(self, exceedance: Floats) -> Floats:
        return exceedance

    @cached_property
    def undecided_dates(self) -> Bools:
        may_wait = self.curve_exceedance.min(axis=1) < self.break_even
        may_repair = self.curve_exceedance.max(axis=1) > self.break_even
        return may_wait & may_repair

    def score(self, probabilities: Floats, true_curves: Floats) -> Score:
        exceedance = self.exceedance(true_curves)
        return Score(self._gains(probabilities, exceedance.T), self._gains_of_knowing(exceedance))

    def _gains_of_knowing(self, exceedance: Floats) -> Floats:
        return self._gains(exceedance.T, exceedance.T)

    def _gains(self, believed: Floats, true: Floats) -> Floats:
        """Return what acting on the `believed` probabilities saves. Shapes (n, D)."""
        repairs = (believed > self.break_even).astype(float)
        prior_repairs = self.prior_probabilities > self.break_even
        return self.saving_slopes * (true - self.break_even) * (repairs - prior_repairs)

    def usable(self, voi_by_date: Floats) -> Floats:
        # An owner ignores the readings at a date where they mislead, as z1's can.
        return np.clip(voi_by_date, 0, np.maximum(self.evpi_by_date, 0))


class IndependentDatesLoss(DecisionLoss):
    """The paper's Eq. 17: p is 1 - Π(1 - exceedance), as if the dates were independent."""

    compounds = True

    def exceedance(self, curves: Floats) -> Floats:
        return self._chance_threshold_is_below(curves)

    def accumulate(self, exceedance: Floats) -> Floats:
        return 1 - np.cumprod(1 - exceedance, axis=0)

    @property
    def undecided_dates(self) -> Bools:
        return np.ones(len(self.prior_probabilities), dtype=bool)

    def score(self, probabilities: Floats, true_curves: Floats) -> Score:
        # Eq. 17 is not an expectation, so there is no true loss to score an action against.
        gains = self.expected(self.prior_probabilities) - self.expected(probabilities)
        return Score(gains, self._gains_of_knowing(self.exceedance(true_curves)))

    def _gains_of_knowing(self, exceedance: Floats) -> Floats:
        given_curve = self.accumulate(exceedance).T
        return self.expected(self.prior_probabilities) - self.expected(given_curve)

    def usable(self, voi_by_date: Floats) -> Floats:
        # Under Eq. 17 the VoI can truly be negative, or above the EVPI.
        return voi_by_date


def decision_loss(decision: Decision, threshold: float, prior_curves: Floats) -> DecisionLoss:
    """Return the form of loss that `decision` asks for.

    Args:
        threshold: The mean threshold in mm, in place of the one in `decision`.
        prior_curves: Draws of the thickness loss in mm, shape (D, N).
    """
    if decision.exceedance == "independent":
        return IndependentDatesLoss(decision, threshold, prior_curves)
    return FirstPassageLoss(decision, threshold, prior_curves)
