"""What came of each case of a study of sensitivity, and how the plans compare over them."""

import math
from dataclasses import dataclass, field

from voiopt.core import Commitment, Design, Evaluation
from voiopt.studies._cases import Case


@dataclass(frozen=True)
class Plan:
    """A design of the whole problem, without and with its unused variables, and what it binds."""

    used: Design
    design: Design
    commitment: Commitment | None


@dataclass(eq=False)
class Trial:
    """What came of one case. A plan goes by its position among all the plans.

    Attributes:
        outcomes: Each plan's evaluation, or why it cannot be followed.
        fault: Why the case could not be built or searched, if so.
        notes: The warnings of its problem and of its search.
        stopped: Whether its search was cut short.
    """

    case: Case
    outcomes: dict[int, Evaluation | str] = field(default_factory=dict)
    fault: str = ""
    notes: list[str] = field(default_factory=list)
    stopped: bool = False

    @property
    def feasible(self) -> dict[int, Evaluation]:
        """The evaluations of the plans that are feasible in this case."""
        if self.fault:
            return {}
        return {
            position: outcome
            for position, outcome in self.outcomes.items()
            if isinstance(outcome, Evaluation) and outcome.feasible
        }

    def best(self, preferred: int = 0) -> int:
        """Return the best plan, which is the `preferred` one in a tie."""
        feasible = self.feasible
        return max(feasible, key=lambda position: (feasible[position].net, position == preferred))

    def regret(self, position: int) -> float:
        """Return how much more the best plan gains, which is infinite for an infeasible one."""
        feasible = self.feasible
        if position not in feasible:
            return math.inf
        return feasible[self.best()].net - feasible[position].net


def worst_regret(position: int, trials: list[Trial]) -> float:
    """Return a plan's highest regret, over the cases in which any plan is feasible."""
    return max(trial.regret(position) for trial in trials if trial.feasible)


def safest_plan(trials: list[Trial]) -> int:
    """Return the plan of least worst regret. The first trial is the stated problem's."""
    stated = trials[0]
    recommended_first = [stated.best(), *stated.feasible]
    return min(recommended_first, key=lambda position: worst_regret(position, trials))
