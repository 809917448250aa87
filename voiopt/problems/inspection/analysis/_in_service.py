"""The plan from now on, for a component that has been in service."""

from dataclasses import dataclass, replace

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
        repairing: A repair at once, and the original plan after it.
        leaving: Nothing more, to the end of the life.
    """

    component: InService
    advice: Scored
    original: Scored | None
    repairing: Scored
    leaving: Scored


def outlook(analysis: Analysis, tools: list[int], plan: Policy, service: Service) -> Outlook:
    """Plan anew from the findings, with these tools. Later components follow `plan`."""
    policies = analysis.best_policies(tools)
    life = analysis.settings.decision.life
    cap = analysis.cap or 1.0
    prices = analysis.prices.seen_from(service.now)
    component = analysis.component.in_service(service)

    def scored(graph: Graph) -> Scored:
        policy = plan.after(graph, service.start)
        ledger = analysis.component.policy_scorer.ledger(policy, prices, component.scorer)
        return Scored(policy, ledger)

    with serial_blas():
        renewal_costs = policies.solution_at(policies.surcharged).renewal_costs
        renewal_costs = renewal_costs / analysis.prices.discount[service.now]

        def attempt(trial_prices: Prices) -> tuple[Policy, Ledger]:
            rng = analysis.component.rng(SOLVING)
            graph = solve_in_service(
                component.states,
                trial_prices,
                renewal_costs,
                rng,
                start=service.start,
                age=service.age,
            )
            found = scored(graph)
            return found.policy, found.ledger

        first_prices = replace(prices, tools=policies.surcharged.tools)
        trials = trials_for_cap(
            attempt, first_prices, cap, settling=_SETTLING_TRIALS, count=_TRIALS_FOR_A_CAP
        )

    repairing = scored(waiting(service.age, until=service.age, life=life - service.start))
    leaving = scored(waiting(service.age, until=life, life=life - service.start))
    place = _place_reached(plan, service)
    original = None if place is None else scored(plan.graph_at(place.start).from_node(place.node))

    def rank(option: Scored) -> tuple[float, float]:
        share = 1 - _WORTH_A_CHANGE if option is original else 1
        return max(option.ledger.peak, cap), share * option.ledger.total[0]

    options = [original, leaving, repairing, *(Scored(t.policy, t.ledger) for t in trials)]
    advice = min(filter(None, options), key=rank)
    return Outlook(
        component=component, advice=advice, original=original, repairing=repairing, leaving=leaving
    )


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
