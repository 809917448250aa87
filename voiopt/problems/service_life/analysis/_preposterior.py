"""The pre-posterior analysis: what choosing the year of inspection from the readings saves."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from voiopt.core import Floats
from voiopt.execution import run_in_threads, serial_blas
from voiopt.problems.service_life.analysis._bin_sums import add_costs_by_bin
from voiopt.problems.service_life.analysis._bins import (
    BIN_COUNT,
    BinNumbers,
    bin_numbers,
    sum_edges,
)
from voiopt.problems.service_life.analysis._costs import just_below
from voiopt.problems.service_life.analysis._cross_fitting import cross_fitted_error
from voiopt.problems.service_life.analysis._policy import FittedPolicy, PolicyRow, fit_policy
from voiopt.problems.service_life.analysis._prior import PriorAnalysis
from voiopt.problems.service_life.analysis._readings import ReadingSums
from voiopt.problems.service_life.analysis._replicates import Simulator
from voiopt.problems.service_life.analysis._single_readings import (
    CELL_COUNT,
    SingleReadings,
    is_sum_sufficient,
    single_readings_gain,
)
from voiopt.problems.service_life.plan import Errors, Plan
from voiopt.problems.service_life.schema import ServiceLifeSettings


@dataclass(frozen=True, kw_only=True)
class PlanValue:
    """The VoI of a plan, its errors, and the policy that earns it."""

    voi: float
    errors: Errors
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
        with serial_blas():
            simulator = Simulator(settings)
            self._replicates = simulator.replicates()
            trial_paths = simulator.trial_paths()
        self._paths_per_replicate = simulator.paths_per_replicate
        self.replicate_count = len(self._replicates)
        self.path_count = self.replicate_count * simulator.paths_per_replicate
        self.prior = PriorAnalysis(self._replicates, simulator.criteria)

        self._trial_sums = ReadingSums(trial_paths, noise=settings.monitoring.noise)
        self._single_readings = None
        if not is_sum_sufficient(settings):
            self._single_readings = SingleReadings(settings, trial_paths)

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
            policies = self._fit_policies(batch)
            gains = self._gains_from_single_readings(policies)
            for plan, policy in policies.items():
                self._values[plan] = self._value_of(policy, richer_gain=gains.get(plan, 0.0))

        # Not monitoring is the best prior plan, whatever the other variables are.
        year = self.prior.inspection_year
        any_damage = PolicyRow(damage_from=None, damage_to=None, inspection_year=year)
        unmonitored = PlanValue(voi=0.0, errors=Errors(), policy=[any_damage])
        return [self._values[plan] if plan.monitors else unmonitored for plan in plans]

    def _fit_policies(self, plans: list[Plan]) -> dict[Plan, FittedPolicy]:
        edges = {
            plan: sum_edges(self._trial_sums.within(plan), cliff=self._cliff(plan))
            for plan in plans
        }

        def bins_of(replicate: int) -> BinNumbers:
            paths = self._replicates[replicate].paths
            sums = ReadingSums(paths, noise=self._settings.monitoring.noise)
            return np.array([bin_numbers(sums.within(plan), edges[plan]) for plan in plans])

        costs = self._costs_by_bin(plans, bins_of, bin_count=BIN_COUNT)
        policies: dict[Plan, FittedPolicy] = {}

        def fit_window(window: int) -> None:
            plan = plans[window]
            policies[plan] = fit_policy(
                costs[:, window, : len(edges[plan]) + 1],
                edges[plan],
                # The inspection waits for the monitoring to end.
                earliest_year=plan.end,
                cliff=self._cliff(plan),
                baseline=np.diag(self._baseline_pairs),
            )

        with serial_blas():
            run_in_threads(fit_window, range(len(plans)))
        return policies

    def _cliff(self, plan: Plan) -> float | None:
        """Return the sum at which the costs jump: the criterion, if the sum is the damage."""
        is_damage_known = plan.start == 0 and self._settings.monitoring.noise == 0
        return plan.repair_criterion if is_damage_known else None

    def _gains_from_single_readings(self, policies: dict[Plan, FittedPolicy]) -> dict[Plan, float]:
        """Return what a policy on the single readings would save, where those can tell more."""
        single_readings = self._single_readings
        plans = sorted(plan for plan in policies if plan.end - plan.start > 1)
        if single_readings is None or not plans:
            return {}
        cells = single_readings.cells(plans)

        def cells_of(replicate: int) -> BinNumbers:
            paths = self._replicates[replicate].paths
            return single_readings.cell_numbers(paths, plans, cells, replicate=replicate)

        costs = self._costs_by_bin(plans, cells_of, bin_count=CELL_COUNT)
        gains = {}
        for window, plan in enumerate(plans):
            row_costs = np.diag(policies[plan].cost_pairs)
            gains[plan] = single_readings_gain(row_costs, costs[:, window, :, plan.end :])
        return gains

    def _costs_by_bin(
        self, plans: list[Plan], bins_of: Callable[[int], BinNumbers], *, bin_count: int
    ) -> Floats:
        """Return each bin's part of each replicate's mean cost, shape (R, W, bins, T + 1).

        The plans have one criterion. `bins_of` gives the bins of a replicate's paths, shape (W, N).
        """
        year_count = self._settings.structure.life + 1
        costs = np.zeros((self.replicate_count, len(plans), bin_count, year_count))
        ends = np.array([plan.end for plan in plans])
        criterion = just_below(plans[0].repair_criterion)

        def add_replicate(number: int) -> None:
            paths = self._replicates[number].paths
            add_costs_by_bin(costs[number], paths, bins_of(number), ends, criterion)
            costs[number] /= self._paths_per_replicate

        run_in_threads(add_replicate, range(self.replicate_count))
        return costs

    def _value_of(self, policy: FittedPolicy, *, richer_gain: float) -> PlanValue:
        gain_pairs = self._baseline_pairs - policy.cost_pairs
        voi = float(np.diag(gain_pairs).mean())
        # No policy is worth more than perfect information.
        room = max(self.prior.evpi - voi, 0.0)
        few_paths = min(policy.few_paths, room)
        few_rows = min(policy.few_rows, room - few_paths)
        errors = Errors(
            sampling=cross_fitted_error(gain_pairs),
            few_paths=few_paths,
            few_rows=few_rows,
            # The gain of the richer policy includes that of its finer table.
            sum_only=max(min(richer_gain, room) - few_paths - few_rows, 0.0),
            few_criteria=self.prior.criterion_gap,
        )
        return PlanValue(voi=voi, errors=errors, policy=policy.rows)
