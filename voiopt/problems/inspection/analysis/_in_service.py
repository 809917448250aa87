"""The plan from now on, for a component that has been in service."""

from dataclasses import dataclass

from voiopt.execution import serial_blas
from voiopt.problems.inspection.analysis._analysis import Analysis
from voiopt.problems.inspection.analysis._component import SOLVING, InService
from voiopt.problems.inspection.analysis._optimal import Scored
from voiopt.problems.inspection.history import Service
from voiopt.problems.inspection.model import Prices
from voiopt.problems.inspection.policies import (
    WAIT,
    Graph,
    Ledger,
    Place,
    Policy,
    action_at,
    place_after,
    solve_in_service,
    trials_for_cap,
    waiting,
    year_of,
)

# The plan that was handed over stands, unless a new one saves more than this share.
_WORTH_A_CHANGE = 0.01
_SETTLING_TRIALS = 4
_TRIALS_FOR_A_CAP = 16


@dataclass(frozen=True, kw_only=True)
class Outlook:
    """What to do from now on. Every ledger is discounted to now.

    Attributes:
        component: The component in place.
        advice: The plan to follow.
        original: The rest of the plan made for a new component, if the history has kept to it.
        repairing: A repair at once, and the best that was found after it.
        leaving: Nothing more, to the end of the life.
    """

    component: InService
    advice: Scored
    original: Scored | None
    repairing: Scored
    leaving: Scored


def outlook(analysis: Analysis, tools: list[int], plan: Policy, service: Service) -> Outlook:
    """Plan anew from the findings, with these tools, and compare that with the original `plan`."""
    planner = _Planner(analysis, tools, service)
    years = analysis.settings.decision.life - service.start
    cap = analysis.cap or 1.0

    with serial_blas():
        trials = trials_for_cap(
            planner.attempt,
            planner.first_prices,
            cap,
            settling=_SETTLING_TRIALS,
            count=_TRIALS_FOR_A_CAP,
        )
    new_plans = [Scored(trial.policy, trial.ledger) for trial in trials]

    place = _place_reached(plan, service)
    original = None
    if place is not None:
        original = planner.scored(plan.graph_at(place.start).from_node(place.node), plan)

    def rank(option: Scored) -> tuple[float, float]:
        share = 1 - _WORTH_A_CHANGE if option is original else 1
        return max(option.ledger.peak, cap), share * option.ledger.total[0]

    # A repair at once, and the schedule after it, always keeps the cap.
    at_once = waiting(service.age, until=service.age, life=years)
    afterwards = [plan, min(new_plans, key=rank).policy, analysis.schedule.policy]
    repairing = min((planner.scored(at_once, later) for later in afterwards), key=rank)
    leaving = planner.scored(waiting(service.age, until=years, life=years), plan)
    return Outlook(
        component=planner.component,
        advice=min(filter(None, [original, leaving, repairing, *new_plans]), key=rank),
        original=original,
        repairing=repairing,
        leaving=leaving,
    )


class _Planner:
    """Finds and scores plans for the component in place and those after it."""

    def __init__(self, analysis: Analysis, tools: list[int], service: Service) -> None:
        self._new = analysis.component
        self._policies = analysis.best_policies(tools)
        self._service = service
        self._prices = analysis.prices.seen_from(service.now)
        self.first_prices = self._prices.with_only(tools)
        self.component = analysis.component.in_service(service)

    def scored(self, graph: Graph, later: Policy) -> Scored:
        """Score `graph` for the component in place, with `later` for any that replace it."""
        policy = later.after(graph, self._service.start)
        ledger = self._new.policy_scorer.ledger(policy, self._prices, self.component.scorer)
        return Scored(policy, ledger)

    def attempt(self, prices: Prices) -> tuple[Policy, Ledger]:
        """Return the best plan at these prices.

        Later components are planned anew too. A repair that was unlikely may now be certain, and
        what follows it then counts in full towards a cap.
        """
        later = self._policies.solution_at(prices)
        graph = solve_in_service(
            self.component.states,
            prices,
            later.renewal_costs,
            self._new.rng(SOLVING),
            start=self._service.start,
            age=self._service.age,
        )
        found = self.scored(graph, later.policy(self._new.states))
        return found.policy, found.ledger


def _place_reached(plan: Policy, service: Service) -> Place | None:
    """Return where the plan stands now, or None if the history has left it."""
    records = list(service.records)
    place: Place | None = Place(service.start, 0)
    while place is not None and year_of(plan, place) <= service.now:
        action = action_at(plan, place)
        if action == WAIT:
            place = place_after(plan, place)
            continue
        if not records or (records[0].year, records[0].tool_number) != (
            year_of(plan, place),
            action,
        ):
            return None
        place = place_after(plan, place, records.pop(0).finding)
    return None if records else place
