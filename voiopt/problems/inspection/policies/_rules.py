"""The rules of practice: inspect on a schedule, and repair in the year after an alarm."""

import numpy as np

from voiopt.core import Bools, Floats, Ints
from voiopt.execution import kernel
from voiopt.problems.inspection.model import States
from voiopt.problems.inspection.policies._graph import NO_NODE, REPAIR, WAIT, Graph, Policy

# A schedule that holds for a smaller share of its threshold may be passed over.
_NARROWEST_RUN = 1e-3


def periodic_rule(states: States, tool: int, first_alarm: int, interval: int) -> Policy:
    """Inspect at the end of every year whose number is a multiple of `interval`."""
    years = np.arange(1, states.life + 1)
    first = _graph(years % interval == 0, states, tool, first_alarm)
    # The year after an inspection goes to the repair, so every later component is a year behind.
    later = _graph((years + 1) % interval == 0, states, tool, first_alarm)
    return Policy([first, later], np.minimum(years - 1, 1))


def threshold_rule(states: States, tool: int, first_alarm: int, threshold: float) -> Policy:
    """Inspect whenever the next year's failure probability, given no alarm, is over `threshold`."""
    schedule = _risks_ahead(states, tool, first_alarm, threshold) > threshold
    graph = _graph(schedule, states, tool, first_alarm)
    return Policy([graph], np.zeros(states.life, dtype=np.int64))


def distinct_thresholds(
    states: States, tool: int, first_alarm: int, bounds: tuple[float, float]
) -> list[float]:
    """Return a round threshold for each schedule of inspections, in rising order."""
    low, high = bounds
    thresholds = []
    while low <= high:
        risks = _risks_ahead(states, tool, first_alarm, low)
        # The schedule holds until the threshold reaches the least risk that it inspects for.
        end = risks[risks > low].min(initial=np.inf)
        thresholds.append(_round_between(low, min(end, high)))
        low = max(end, low * (1 + _NARROWEST_RUN))
    return thresholds


def _round_between(low: float, high: float) -> float:
    """Return a number from `low` to below `high` with few digits, so that it can be typed."""
    middle = np.sqrt(low * high)
    roundings = (float(f"{middle:.{digits}g}") for digits in range(2, 7))
    return next((rounded for rounded in roundings if low < rounded < high), float(low))


def _risks_ahead(states: States, tool: int, first_alarm: int, threshold: float) -> Floats:
    """Return what a threshold rule compares at the end of each year of age, shape (T,)."""
    first_finding = states.tool_starts[tool]
    return _risks_without_alarm(
        states.prior,
        states.transition,
        states.risk,
        states.goes_on,
        states.likelihood,
        first_finding,
        first_finding + first_alarm,
        threshold,
    )


def _graph(inspects: Bools, states: States, tool: int, first_alarm: int) -> Graph:
    """Return a node for each year without an alarm, and after each inspection one for a repair."""
    findings = states.findings_of(tool)
    return Graph(*_nodes(inspects, tool, first_alarm, findings.stop - findings.start))


@kernel()
def _nodes(inspects: Bools, tool: int, first_alarm: int, findings: int) -> tuple[Ints, Ints, Ints]:
    life = len(inspects)
    age = np.zeros(2 * life, dtype=np.int64)
    action = np.full(2 * life, WAIT)
    successors = np.full((2 * life, findings), NO_NODE)

    node = 0
    for now in range(life - 1):
        age[node] = now
        if not inspects[now]:
            successors[node, 0] = node + 1
            node += 1
            continue
        action[node] = tool
        for finding in range(findings):
            successors[node, finding] = node + 2 if finding < first_alarm else node + 1
        age[node + 1] = now + 1
        action[node + 1] = REPAIR
        node += 2
    age[node] = life - 1
    return age[: node + 1], action[: node + 1], successors[: node + 1]


@kernel(error_model="numpy", fastmath={"contract", "reassoc", "nsz"})
def _risks_without_alarm(
    prior: Floats,
    transition: Floats,
    risk: Floats,
    goes_on: Floats,
    likelihood: Floats,
    first_finding: int,
    first_alarm: int,
    threshold: float,
) -> Floats:
    life, count = risk.shape
    risks = np.zeros(life)
    belief = prior.copy()
    for age in range(life - 1):
        if transition.size:
            grown = np.zeros(count)
            for origin in range(count):
                for state in range(count):
                    grown[state] += belief[origin] * transition[origin, state]
            belief = grown

        going_on = 0.0
        failing_next = 0.0
        for state in range(count):
            belief[state] *= goes_on[age + 1, state]
            going_on += belief[state]
            failing_next += belief[state] * risk[age + 1, state]

        if going_on > 0:
            risks[age] = failing_next / going_on
        if risks[age] > threshold:
            for state in range(count):
                no_alarm = 0.0
                for finding in range(first_finding, first_alarm):
                    no_alarm += likelihood[age + 1, finding, state]
                belief[state] *= no_alarm
    return risks
