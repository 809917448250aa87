"""The pre-posterior analysis: what choosing the year of inspection from the readings saves."""

from dataclasses import dataclass

import numpy as np

from voiopt.core import Floats
from voiopt.execution import run_in_threads, serial_blas
from voiopt.problems.service_life.analysis._bin_sums import add_costs_by_bin
from voiopt.problems.service_life.analysis._bins import BIN_COUNT, ReadingBins, reading_bins
from voiopt.problems.service_life.analysis._costs import just_below
from voiopt.problems.service_life.analysis._cross_fitting import cross_fitted_error
from voiopt.problems.service_life.analysis._policy import FittedPolicy, PolicyRow, fit_policy
from voiopt.problems.service_life.analysis._prior import PriorAnalysis
from voiopt.problems.service_life.analysis._replicates import Simulator
from voiopt.problems.service_life.plan import Plan
from voiopt.problems.service_life.schema import ServiceLifeSettings


@dataclass(frozen=True, kw_only=True)
class PlanValue:
    """The VoI of a plan, its standard error, and the policy that earns it."""

    voi: float
    voi_se: float
    policy: list[PolicyRow]


class Analysis:
    """Values plans on one set of simulated lives.

    Attributes:
        prior: The analysis without monitoring.
        replicate_count: R, the number of independent groups of lives.
        path_count: The number of lives in all the groups.
    """

    def __init__(self, settings: ServiceLifeSettings) -> None:
        self._settings = settings
        simulator = Simulator(settings)
        self._replicates = simulator.replicates()
        self._paths_per_replicate = simulator.paths_per_replicate
        self.replicate_count = len(self._replicates)
        self.path_count = self.replicate_count * simulator.paths_per_replicate
        self.prior = PriorAnalysis(self._replicates, simulator.criteria)

        # A policy's costs are counted from the uninspected loss, so the baseline's must be too.
        uninspected = np.array([replicate.uninspected_loss for replicate in self._replicates])
        self._baseline_pairs = self.prior.loss_pairs - uninspected[:, None]
        # Designs that run past the life share a plan, and the report asks for many plans again.
        self._values: dict[Plan, PlanValue] = {}

    def values(self, plans: list[Plan]) -> list[PlanValue]:
        """Return the value of each plan. Those with one criterion share a pass over the paths."""
        new_plans = {plan for plan in plans if plan.monitors and plan not in self._values}
        for criterion in {plan.repair_criterion for plan in new_plans}:
            batch = sorted(plan for plan in new_plans if plan.repair_criterion == criterion)
            self._value_batch(batch, criterion)

        # Not monitoring is the best prior plan, whatever the other variables are.
        year = self.prior.inspection_year
        any_damage = PolicyRow(damage_from=None, damage_to=None, inspection_year=year)
        unmonitored = PlanValue(voi=0.0, voi_se=0.0, policy=[any_damage])
        return [self._values[plan] if plan.monitors else unmonitored for plan in plans]

    def _value_batch(self, plans: list[Plan], criterion: float) -> None:
        bins = reading_bins(self._settings, plans)
        costs = self._costs_by_bin(bins, criterion)

        def value_window(window: int) -> None:
            plan = plans[window]
            # The inspection waits for the monitoring to end.
            policy = fit_policy(costs[:, window], bins.lower_edges(window), earliest_year=plan.end)
            self._values[plan] = self._value_of(policy)

        with serial_blas():
            run_in_threads(value_window, range(len(plans)))

    def _costs_by_bin(self, bins: ReadingBins, criterion: float) -> Floats:
        """Return each bin's part of each replicate's mean cost, shape (R, W, bins, T + 1)."""
        window_count = len(bins.ends)
        year_count = self._settings.structure.life + 1
        costs = np.zeros((self.replicate_count, window_count, BIN_COUNT, year_count))

        def add_replicate(number: int) -> None:
            paths = self._replicates[number].paths
            add_costs_by_bin(costs[number], paths, bins, criterion=just_below(criterion))

        run_in_threads(add_replicate, range(self.replicate_count))
        costs /= self._paths_per_replicate
        return costs

    def _value_of(self, policy: FittedPolicy) -> PlanValue:
        gain_pairs = self._baseline_pairs - policy.cost_pairs
        return PlanValue(
            voi=float(np.diag(gain_pairs).mean()),
            voi_se=cross_fitted_error(gain_pairs),
            policy=policy.rows,
        )
