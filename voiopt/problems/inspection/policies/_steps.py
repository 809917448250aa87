"""A policy as numbered steps: the inspections and repairs, without the years of waiting."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from voiopt.core import Floats
from voiopt.problems.inspection.model import Prices, States
from voiopt.problems.inspection.policies._following import tally
from voiopt.problems.inspection.policies._graph import NO_NODE, REPAIR, WAIT, Policy


class Place(NamedTuple):
    """A node of the graph of the component that was new at the step `start`."""

    start: int
    node: int


@dataclass(eq=False)
class Step:
    """An inspection at the end of a year, or a repair that takes that year.

    Attributes:
        action: `REPAIR`, or the tool.
        following: The next step after each finding, or None if nothing more is done. A repair has
            one entry.
        chances: The probability of each finding once the inspection is made.
        probability: The probability of coming to this step.
        number: From 1. The steps that are taken while nothing is found come first.
    """

    year: int
    action: int
    following: list["Step | None"] = field(default_factory=list)
    chances: list[float] = field(default_factory=list)
    probability: float = 0.0
    number: int = 0


def first_place(policy: Policy) -> Place:
    """Return where a policy begins."""
    return Place(policy.first_start, 0)


def place_after(policy: Policy, place: Place, finding: int = 0) -> Place | None:
    """Return where a policy is a year on, or None at the end of the life."""
    graph = policy.graph_at(place.start)
    year = year_of(policy, place)
    if year == len(policy.graph_of_start):
        return None
    if graph.action[place.node] == REPAIR:
        return Place(year, 0)
    node = graph.successors.item(place.node, finding)
    return None if node == NO_NODE else Place(place.start, node)


def year_of(policy: Policy, place: Place) -> int:
    """Return the year of the life, from 1, in which a place's action is taken."""
    return place.start + policy.graph_at(place.start).age.item(place.node) + 1


def action_at(policy: Policy, place: Place) -> int:
    """Return what is done at a place. An inspection in the last year is left out."""
    action = policy.graph_at(place.start).action.item(place.node)
    is_last_year = year_of(policy, place) == len(policy.graph_of_start)
    return WAIT if is_last_year and action != REPAIR else action


def quiet_course(policy: Policy) -> list[tuple[int, int]]:
    """Return the year and the action of each step, while every finding is the least alarming."""
    course = []
    place = _next_action(policy, first_place(policy))
    while place is not None:
        course.append((year_of(policy, place), action_at(policy, place)))
        place = _next_action(policy, place_after(policy, place))
    return course


def quiet_risk(policy: Policy, states: States, first: States | None = None) -> Floats:
    """Return each year's failure probability along `quiet_course`, given all before it."""
    risks = np.zeros(states.life)
    component = first or states
    belief = component.prior
    place: Place | None = first_place(policy)
    while place is not None:
        year = year_of(policy, place)
        age = year - 1 - place.start
        action = action_at(policy, place)
        if action == REPAIR:
            component = states
            belief = states.prior
        elif belief.any():
            belief = belief / belief.sum()
            risks[year - 1] = belief @ component.risk[age]
            belief = component.grown(belief, age)
            if action != WAIT:
                belief = belief * component.likelihood[age + 1, component.tool_starts[action]]
        place = place_after(policy, place)
    return risks


def steps_of(
    policy: Policy, states: States, prices: Prices, first: States | None = None
) -> list[Step]:
    """Return every step that a policy can come to, by number. The arguments are as for `follow`."""
    steps: dict[Place, Step] = {}
    flows: dict[int, Floats] = {}
    unfinished: list[Place] = []

    def step_from(place: Place | None) -> Step | None:
        place = _next_action(policy, place)
        if place is not None and place not in steps:
            steps[place] = Step(year_of(policy, place), action_at(policy, place))
            unfinished.append(place)
        return None if place is None else steps[place]

    opening = step_from(first_place(policy))
    while unfinished:
        place = unfinished.pop()
        step = steps[place]
        if step.action == REPAIR:
            step.following = [step_from(place_after(policy, place))]
            step.chances = [1.0]
            continue

        number = int(policy.graph_of_start[place.start])
        if number not in flows:
            own_states = first if first and place.start == policy.first_start else states
            flows[number] = tally(policy.graphs[number], own_states, prices)[1]
        findings = range(int(np.diff(states.tool_starts)[step.action]))
        step.following = [step_from(place_after(policy, place, found)) for found in findings]
        step.chances = _shares(flows[number][place.node, findings])
    return _numbered(list(steps.values()), opening)


def _next_action(policy: Policy, place: Place | None) -> Place | None:
    """Return the first place from here on with an inspection or a repair."""
    if place is None:
        return None
    graph = policy.graph_at(place.start)
    node = place.node
    while node != NO_NODE and graph.action.item(node) == WAIT:
        node = graph.successors.item(node, 0)

    place = Place(place.start, node)
    if node == NO_NODE or year_of(policy, place) > len(policy.graph_of_start):
        return None
    return None if action_at(policy, place) == WAIT else place


def _shares(flows: Floats) -> list[float]:
    return (flows / (flows.sum() or 1.0)).tolist()


def _numbered(steps: list[Step], opening: Step | None) -> list[Step]:
    """Give each step its probability, as if no life ended, and then its number."""
    if opening is not None:
        opening.probability = 1.0
    for step in sorted(steps, key=lambda step: step.year):
        for following, chance in zip(step.following, step.chances, strict=True):
            if following is not None:
                following.probability += step.probability * chance

    quiet = []
    while opening is not None:
        quiet.append(opening)
        opening = opening.following[0]
    others = [step for step in steps if step not in quiet]
    others.sort(key=lambda step: (step.year, -step.probability))
    ordered = [*quiet, *others]
    for number, step in enumerate(ordered, start=1):
        step.number = number
    return ordered
