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
    round_edges,
)
from voiopt.problems.service_life.analysis._costs import just_below
from voiopt.problems.service_life.analysis._cross_fitting import cross_fitted_error, held_out_costs
from voiopt.problems.service_life.analysis._policy import FittedPolicy, PolicyRow, fit_policy
from voiopt.problems.service_life.analysis._prior import PriorAnalysis
from voiopt.problems.service_life.analysis._readings import ReadingSums
from voiopt.problems.service_life.analysis._replicates import Simulator
from voiopt.problems.service_life.analysis._single_readings import (
    CELL_COUNT,
    SingleReadings,
    is_sum_sufficient,
)
from voiopt.problems.service_life.plan import Errors, Plan
from voiopt.problems.service_life.schema import ServiceLifeSettings
from voiopt.sampling import standard_error

# The single readings are credited only with a gain of more than this many standard errors.
_CLEAR_GAIN_IN_ERRORS = 2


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
            cell_costs = self._costs_on_single_readings(batch)
            for plan, policy in zip(batch, policies, strict=True):
                self._values[plan] = self._value_of(policy, cell_costs.get(plan))

        # Not monitoring is the best prior plan, whatever the other variables are.
        year = self.prior.inspection_year
        any_damage = PolicyRow(damage_from=None, damage_to=None, inspection_year=year)
        unmonitored = PlanValue(voi=0.0, errors=Errors(), policy=[any_damage])
        return [self._values[plan] if plan.monitors else unmonitored for plan in plans]

    def _fit_policies(self, plans: list[Plan]) -> list[FittedPolicy]:
        edges = {plan: round_edges(self._trial_sums.within(plan)) for plan in plans}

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
                baseline=np.diag(self._baseline_pairs),
            )

        with serial_blas():
            run_in_threads(fit_window, range(len(plans)))
        return [policies[plan] for plan in plans]

    def _costs_on_single_readings(self, plans: list[Plan]) -> dict[Plan, Floats]:
        """Return each replicate's cost under a table on the single readings, if those tell more."""
        single_readings = self._single_readings
        plans = [plan for plan in plans if plan.end - plan.start > 1]
        if single_readings is None or not plans:
            return {}
        cells = single_readings.cells(plans)

        def cells_of(replicate: int) -> BinNumbers:
            paths = self._replicates[replicate].paths
            return single_readings.cell_numbers(paths, plans, cells, replicate=replicate)

        costs = self._costs_by_bin(plans, cells_of, bin_count=CELL_COUNT)
        cell_costs = {}
        for window, plan in enumerate(plans):
            allowed = costs[:, window, :, plan.end :]
            cell_costs[plan] = held_out_costs(allowed, estimates=allowed)
        return cell_costs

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

    def _value_of(self, policy: FittedPolicy, cell_costs: Floats | None) -> PlanValue:
        gain_pairs = self._baseline_pairs - policy.cost_pairs
        row_costs = np.diag(policy.cost_pairs)
        row_cost = float(row_costs.mean())

        # Each of these is what a better policy would save, and includes the ones before it.
        with_more_paths = max(policy.table_cost - policy.ideal_cost, 0.0)
        with_more_rows = max(row_cost - policy.ideal_cost, with_more_paths)
        with_single_readings = with_more_rows
        if cell_costs is not None:
            with_single_readings = max(_clear_gain(row_costs - cell_costs), with_more_rows)

        errors = Errors(
            sampling=cross_fitted_error(gain_pairs),
            few_paths=with_more_paths,
            few_rows=with_more_rows - with_more_paths,
            sum_only=with_single_readings - with_more_rows,
            few_criteria=self.prior.criterion_gap,
        )
        return PlanValue(voi=float(np.diag(gain_pairs).mean()), errors=errors, policy=policy.rows)


def _clear_gain(gains: Floats) -> float:
    """Return the mean of the replicates' gains, or 0 if it may be chance."""
    gain = float(gains.mean())
    return gain if gain > _CLEAR_GAIN_IN_ERRORS * standard_error(gains) else 0.0
