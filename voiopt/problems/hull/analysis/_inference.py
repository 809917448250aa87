"""From the readings to the probability of having passed the threshold, in two ways."""

from typing import NamedTuple

import numpy as np

from voiopt.core import Floats, Ints
from voiopt.problems.hull.analysis._kernels import CurvePool, Likelihood, Schedule
from voiopt.problems.hull.analysis._observation import ObservationModel
from voiopt.problems.hull.analysis._reweighting import posterior_means
from voiopt.problems.hull.model import DecisionLoss, HullModel, Plan, Singles
from voiopt.sampling import sobol_grid

# Errors in a posterior cost the VoI only at second order, so a part of the prior curves will do.
POOL_SIZE = 2**14
# For the same reason, few curves need to carry weight.
_EFFECTIVE_CURVES = 64
# With fewer than this, a posterior is too sure of itself to judge its own actions.
_TRUSTED_CURVES = 16
# One visit's posterior has a single dimension, so it needs a smaller pool.
_GRID_SIZE = 2**11
# For the same reason, it needs fewer points that carry weight.
_EFFECTIVE_GRID_POINTS = 16


class Beliefs(NamedTuple):
    """What the readings of O outcomes say of one threshold.

    Attributes:
        probabilities: The probability of having passed it, shape (O, D). It is NaN at a date
            whose decision the readings cannot change.
        excesses: As in `DecisionLoss.score`, or None if the posterior cannot be trusted to give it.
        effective_curves: The median effective number of curves behind a posterior.
    """

    probabilities: Floats
    excesses: Floats | None
    effective_curves: float


class CurveInference:
    """Fits one curve to all the visits that a decision knows of.

    `losses` holds one loss for each threshold. They all have the same form and costs.
    """

    def __init__(self, model: HullModel, losses: list[DecisionLoss]) -> None:
        self._decision = model.settings.decision
        self._losses = losses
        self._curves = model.prior_curves[:, :POOL_SIZE]
        self._scaled_curves: dict[bool, Singles] = {}

        # The quantities are each threshold's exceedance, followed by each one's excess.
        self._compound = losses[0].compounds
        self._quantities = np.array([loss.curve_exceedance[:, :POOL_SIZE] for loss in losses])
        if not self._compound:
            excesses = np.maximum(self._quantities - np.float32(losses[0].break_even), 0)
            self._quantities = np.vstack([self._quantities, excesses])

    def beliefs(
        self, plan: Plan, observation: ObservationModel, likelihood: Likelihood
    ) -> list[Beliefs]:
        """Return the beliefs about each threshold."""
        posterior = posterior_means(
            self._pool(plan, observation),
            self._schedule(plan),
            likelihood,
            effective_aim=_EFFECTIVE_CURVES,
            compound=self._compound,
        )
        effective_curves = float(np.median(posterior.effective_curves))
        is_trusted = not self._compound and effective_curves >= _TRUSTED_CURVES

        threshold_count = len(self._losses)
        beliefs = []
        for index in range(threshold_count):
            excesses = None
            if is_trusted:
                excesses = np.nan_to_num(posterior.means[:, threshold_count + index])
            beliefs.append(Beliefs(posterior.means[:, index], excesses, effective_curves))
        return beliefs

    def _pool(self, plan: Plan, observation: ObservationModel) -> CurvePool:
        # All sets of gauges share one scale, and a survey has another.
        uses_gauges = plan.strategy.uses_gauges
        if uses_gauges not in self._scaled_curves:
            self._scaled_curves[uses_gauges] = observation.scaled(self._curves).astype(np.float32)
        return CurvePool(self._scaled_curves[uses_gauges], self._quantities)

    def _schedule(self, plan: Plan) -> Schedule:
        date_count = self._decision.date_count
        if self._decision.data == "all":
            visits_known = np.full(date_count, len(plan.visits))
        else:
            visits_known = _visits_so_far(plan, date_count)

        wanted = np.any([loss.undecided_dates for loss in self._losses], axis=0)
        return Schedule(plan.visits, visits_known, wanted)


class VisitInference:
    """Infers each visit's thickness loss alone, under a flat prior, and keeps it until the next.

    `losses` holds one loss for each threshold.
    """

    def __init__(self, model: HullModel, losses: list[DecisionLoss]) -> None:
        self._date_count = model.settings.decision.date_count
        self._losses = losses

        # To the reweighting, the flat prior is a pool of curves that have a single date.
        low, high = model.settings.date_prior
        self._grid = low + (high - low) * sobol_grid(_GRID_SIZE)[None]
        exceedance = [loss.exceedance(self._grid) for loss in losses]
        self._exceedance = np.array(exceedance, dtype=np.float32)

    def beliefs(
        self, plan: Plan, observation: ObservationModel, likelihood: Likelihood
    ) -> list[Beliefs]:
        """Return the beliefs about each threshold."""
        scaled_grid = observation.scaled(self._grid).astype(np.float32)
        posterior = posterior_means(
            CurvePool(scaled_grid, self._exceedance),
            Schedule(visits=np.array([0]), visits_known=np.array([1]), wanted=np.array([True])),
            _visits_as_outcomes(likelihood),
            effective_aim=_EFFECTIVE_GRID_POINTS,
        )
        effective_curves = float(np.median(posterior.effective_curves))
        by_visit = posterior.means.reshape(-1, len(plan.visits), len(self._losses))

        visits_so_far = _visits_so_far(plan, self._date_count)
        unvisited = visits_so_far == 0
        beliefs = []
        for index, loss in enumerate(self._losses):
            exceedance = by_visit[:, visits_so_far - 1, index].T
            exceedance[unvisited] = loss.curve_exceedance[unvisited].mean(axis=1, keepdims=True)
            probabilities = loss.accumulate(exceedance).T
            beliefs.append(Beliefs(probabilities, excesses=None, effective_curves=effective_curves))
        return beliefs


def _visits_so_far(plan: Plan, date_count: int) -> Ints:
    """Count the visits up to and including each date, shape (D,)."""
    return np.searchsorted(plan.visits, np.arange(date_count), side="right")


def _visits_as_outcomes(likelihood: Likelihood) -> Likelihood:
    """Turn O outcomes of V visits into O × V outcomes of one."""
    _, visit_count, level_count, power_count = likelihood.polynomials.shape
    return Likelihood(
        polynomials=likelihood.polynomials.reshape(-1, 1, level_count, power_count),
        level_log_weights=np.repeat(likelihood.level_log_weights, visit_count, axis=0),
    )
