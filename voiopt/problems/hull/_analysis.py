"""The pre-posterior analysis of a plan."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.stats import qmc

from voiopt.core import Bools, Floats, Ints
from voiopt.execution import run_in_threads, serial_blas
from voiopt.problems.hull._gauges import GaugeModel
from voiopt.problems.hull._kernels import Singles, posterior_means
from voiopt.problems.hull._outcomes import REPLICATES, Evidence, Outcomes, log_loss
from voiopt.problems.hull._plan import Plan
from voiopt.problems.hull._schema import HullSettings
from voiopt.problems.hull._stakes import Stakes

# Errors in a posterior cost the VoI only at second order, so few curves are enough.
_EFFECTIVE_CURVES = 64
# With fewer than this, a posterior is too sure of itself to be scored by its own lights.
_TRUSTED_CURVES = 16
_POOL_FOR_DECISIONS = 2**14
_DATE_NODES = 2**11


@dataclass(frozen=True)
class Value:
    """A plan's VoI at each date, the standard error of their sum, and the curves behind it."""

    by_date: Floats
    error: float
    effective_curves: float


def infer(
    pool: Singles,
    quantities: Singles,
    visits: Ints,
    seen: Ints,
    wanted: Bools,
    evidence: Evidence,
    least: int,
    compound: bool = False,
) -> tuple[Floats, Floats]:
    """Run `posterior_means` in threads. Means that it does not reach are NaN."""
    count = len(evidence.log_weights)
    means, effective = np.full((count, *quantities.shape[:2]), np.nan), np.full(count, np.nan)
    shared = (pool, quantities, visits, seen, wanted, compound, least)
    each = (evidence.log_likelihood, evidence.log_weights, means, effective)
    step = -(-count // REPLICATES)
    run_in_threads(
        lambda first: posterior_means(*shared, *(part[first : first + step] for part in each)),
        range(0, count, step),
    )
    return means, effective


class Analysis:
    """Values plans on shared outcomes, for one threshold or several at once."""

    def __init__(
        self, settings: HullSettings, model: GaugeModel, pool: Floats, thresholds: list[float]
    ) -> None:
        self._settings, self._model = settings, model
        self.stakes = [Stakes(settings.decision, threshold, pool) for threshold in thresholds]
        self.outcomes = Outcomes(settings, model, pool[:, :_POOL_FOR_DECISIONS])
        self._pool = pool[:, :_POOL_FOR_DECISIONS]
        chances = np.array([each.pool[:, :_POOL_FOR_DECISIONS] for each in self.stakes])
        excesses = np.maximum(chances - np.float32(self.stakes[0].crossing), 0)
        self._quantities = chances if self.stakes[0].compound else np.vstack([chances, excesses])

    @cached_property
    def _scaled(self) -> Singles:
        return self._model.scaled(self._pool).astype(np.float32)

    def values(self, plan: Plan) -> list[Value]:
        """Return the plan's value for each threshold."""
        with serial_blas():
            return self._values(plan)

    def _values(self, plan: Plan) -> list[Value]:
        dates = np.arange(len(self._pool))
        if not len(plan.visits):
            return [Value(np.zeros(len(dates)), 0.0, np.nan) for _ in self.stakes]
        evidence, so_far = (
            self.outcomes.evidence(plan),
            np.searchsorted(plan.visits, dates, "right"),
        )
        if plan.strategy == "z1":
            beliefs, effective = self._date_by_date(evidence, so_far)
        else:
            beliefs, effective = infer(
                log_loss(self._pool).astype(np.float32) if plan.strategy == "z0" else self._scaled,
                self._quantities,
                plan.visits,
                so_far
                if self._settings.decision.data == "so-far"
                else 0 * dates + len(plan.visits),
                np.any([each.undecided for each in self.stakes], axis=0),
                evidence,
                _EFFECTIVE_CURVES,
                self.stakes[0].compound,
            )
        typical, count = float(np.median(effective)), len(self.stakes)
        trusted = beliefs.shape[1] > count and typical >= _TRUSTED_CURVES
        return [
            self._value(
                stakes, beliefs[:, at], beliefs[:, count + at] if trusted else None, typical
            )
            for at, stakes in enumerate(self.stakes)
        ]

    def _date_by_date(self, evidence: Evidence, so_far: Ints) -> tuple[Floats, Floats]:
        """Infer each visit's loss alone, under a flat prior, and keep it until the next."""
        low, high = self._settings.date_prior
        unit = qmc.Sobol(1, scramble=False).random(_DATE_NODES).T + 0.5 / _DATE_NODES
        nodes, (count, visits, *rest) = low + (high - low) * unit, evidence.log_likelihood.shape
        alone = Evidence(
            evidence.readings,
            evidence.log_likelihood.reshape(count * visits, 1, *rest),
            np.repeat(evidence.log_weights, visits, axis=0),
        )
        chances = np.array([each.exceedance(nodes) for each in self.stakes], dtype=np.float32)
        first = np.zeros(1, dtype=np.intp)
        scaled = self._model.scaled(nodes).astype(np.float32)
        means, effective = infer(scaled, chances, first, first + 1, first == 0, alone, 16)
        beliefs = means.reshape(count, visits, -1)[:, so_far - 1].transpose(1, 0, 2)
        beliefs[so_far == 0] = np.array([each.pool.mean(axis=1) for each in self.stakes]).T[
            so_far == 0, None
        ]
        return self.stakes[0].accumulate(beliefs).transpose(1, 2, 0), effective

    def _value(
        self, stakes: Stakes, beliefs: Floats, excesses: Floats | None, effective: float
    ) -> Value:
        """Score the actions that `beliefs`, (O, D), lead to.

        `excesses` is the posterior mean of how far the chance is above the crossing. Without it,
        actions are scored against the truth, which scatters more but needs no sound posterior.
        """
        informed, beliefs = ~np.isnan(beliefs), np.where(np.isnan(beliefs), stakes.prior, beliefs)
        true = stakes.accumulate(stakes.exceedance(self.outcomes.losses)).T
        if stakes.compound:
            # Eq. 17 is not an expectation, so there is no true loss to score against.
            gains = stakes.loss(stakes.prior) - stakes.loss(beliefs)
            regrets = stakes.loss(beliefs) - stakes.loss(true)
        else:
            margins = (true if excesses is None else beliefs) - stakes.crossing
            savings = stakes.slopes * margins * (beliefs > stakes.crossing)
            gains = savings - stakes.slopes * margins * (stakes.prior > stakes.crossing)
            attainable = np.maximum(margins, 0) if excesses is None else np.nan_to_num(excesses)
            regrets = stakes.slopes * attainable - savings
        beside_perfect = np.where(informed, stakes.evpi_by_date - regrets, 0)
        # Both are unbiased. The first scatters less for weak readings, the second for sharp ones.
        gains = np.where(gains.std(axis=0) <= beside_perfect.std(axis=0), gains, beside_perfect)
        by_date = gains.mean(axis=0)
        if not stakes.compound:
            # An owner ignores the readings at a date where they mislead, as z1's can.
            by_date = np.clip(by_date, 0, np.maximum(stakes.evpi_by_date, 0))
        replicates = gains.sum(axis=1).reshape(REPLICATES, -1).mean(axis=1)
        return Value(by_date, float(replicates.std(ddof=1) / np.sqrt(REPLICATES)), effective)
