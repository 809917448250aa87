"""The best policy with a given choice of tools, at any price of an inspection."""

from dataclasses import dataclass

from voiopt.core import Stop
from voiopt.problems.inspection.analysis._component import SOLVING, SOLVING_AGAIN, Component
from voiopt.problems.inspection.floor import floor_under
from voiopt.problems.inspection.model import Prices
from voiopt.problems.inspection.policies import (
    Ledger,
    Policy,
    Solution,
    Trial,
    follow,
    solve,
    trials_for_cap,
)

_ROUNDS = 4
_SETTLING_TRIALS = 8
_TRIALS_FOR_A_CAP = 40
_FACTORS_THAT_HELP_A_CAP = (0.3, 0.1)
# Other prices start from the beliefs and the surcharges of the true one, and need fewer.
_ROUNDS_AT_OTHER_PRICES = 1
# Under a cap, new beliefs are sought at one trial in this many.
_TRIALS_TO_A_ROUND = 8
# A trial is scored on fresh paths if groups of them put it below this many times the cap.
_WORTH_SCORING = 1.02
# A floor this near the best policy's cost is as near as their grouping is to the paths.
_NEAR_ENOUGH = 0.01


@dataclass(frozen=True)
class Scored:
    """A policy, and its ledger at the true prices.

    Attributes:
        fitted_cost: For a best policy, its total cost on the states that it was found on.
    """

    policy: Policy
    ledger: Ledger
    fitted_cost: float | None = None


@dataclass(frozen=True, kw_only=True)
class Floor:
    """A `cost` that no policy falls below, and the `best` policy's on the same states."""

    cost: float
    best: float

    @property
    def gap(self) -> float:
        """The most that any policy could save on the best, as a share of its cost."""
        return max(1 - self.cost / self.best, 0.0) if self.best > 0 else 0.0


class BestPolicies:
    """Solves at the true price of an inspection first, and at any other from there.

    Attributes:
        best: At the true price. It is the schedule without inspection if that is all that was
            found within the cap.
    """

    def __init__(
        self,
        component: Component,
        prices: Prices,
        tools: list[int],
        cap: float | None,
        schedule: Scored,
    ) -> None:
        self._component = component
        self._prices = prices
        self._tools = tools
        self._cap = cap
        self._schedule = schedule

        self._trials, self._solution = self._search(prices.with_only(tools), earlier=None)
        self.best, self._surcharged = self._cheapest(self._trials)
        self._at_other_factors: dict[float, Scored] = {}

        # Where the cap binds, cheaper inspections often lead to a better way to keep it.
        if len(self._trials) > 1:
            rivals = [self.best, *map(self.at_factor, _FACTORS_THAT_HELP_A_CAP)]
            self.best = min(rivals, key=lambda rival: rival.ledger.total[0])

    def at_factor(self, factor: float) -> Scored:
        """Return the best policy if inspections cost `factor` times as much."""
        if factor == 1:
            return self.best
        if factor not in self._at_other_factors:
            prices = self._surcharged.with_only(self._tools, factor=factor)
            trials, _ = self._search(prices, earlier=self._solution)
            self._at_other_factors[factor], _ = self._cheapest(trials)
        return self._at_other_factors[factor]

    def floor(self, seconds: float, stop: Stop) -> Floor:
        """Return a floor under every policy that keeps the cap. `floor_under` has the arguments."""
        states = self._component.states
        cap = self._cap or 0.0
        trial = max(self._trials, key=lambda trial: trial.dual_cost(cap))
        guide = self.solution_at(trial.prices)

        # A policy within the cap pays no more in surcharges than this, which is then taken off.
        refund = cap * trial.surcharges().sum()
        best = float(follow(self.best.policy, states, self._prices).total[0])
        slack = _NEAR_ENOUGH * best
        cost = floor_under(states, trial.prices, guide, seconds=seconds, slack=slack, stop=stop)
        return Floor(cost=max(float(cost - refund), 0.0), best=best)

    def solution_at(self, prices: Prices) -> Solution:
        """Return the best solution at other prices, on the beliefs that are known."""
        rng = self._component.rng(SOLVING_AGAIN)
        return solve(self._component.states, prices, rng, rounds=0, earlier=self._solution)

    def _search(self, prices: Prices, earlier: Solution | None) -> tuple[list[Trial], Solution]:
        """Return the trials, which without a cap are one, and the last one's solution."""
        states = self._component.states
        finer = self._component.rule_scorer.states
        rng = self._component.rng(SOLVING_AGAIN if earlier else SOLVING)
        first_rounds = _ROUNDS_AT_OTHER_PRICES if earlier else _ROUNDS
        solution = solve(states, prices, rng, rounds=first_rounds, earlier=earlier)
        cap = self._cap or 1.0
        attempts = 0

        def attempt(trial_prices: Prices) -> tuple[Policy, Ledger]:
            nonlocal solution, attempts
            if attempts:
                rounds = int(attempts % _TRIALS_TO_A_ROUND == 1)
                solution = solve(states, trial_prices, rng, rounds=rounds, earlier=solution)
            attempts += 1
            policy = solution.policy(states)
            ledger = follow(policy, finer, self._prices)
            if ledger.peak <= _WORTH_SCORING * cap or self._cap is None:
                ledger = self._component.policy_scorer.ledger(policy, self._prices)
            return policy, ledger

        settling = 0 if earlier else _SETTLING_TRIALS
        count = 1 if earlier else _TRIALS_FOR_A_CAP
        return trials_for_cap(attempt, prices, cap, settling=settling, count=count), solution

    def _cheapest(self, trials: list[Trial]) -> tuple[Scored, Prices]:
        """Return the cheapest trial that keeps the cap, with its prices."""
        kept = [trial for trial in trials if trial.ledger.peak <= (self._cap or 1.0)]
        if not kept:
            return self._schedule, trials[-1].prices
        trial = min(kept, key=lambda trial: trial.ledger.total[0])
        grouped = follow(trial.policy, self._component.states, self._prices)
        return Scored(trial.policy, trial.ledger, float(grouped.total[0])), trial.prices
