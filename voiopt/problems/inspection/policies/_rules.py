"""The rules of practice: inspect on a schedule, and repair in the year after an alarm."""

import numpy as np

from voiopt.core import Bools, Floats, Ints
from voiopt.execution import kernel
from voiopt.problems.inspection.model import States
from voiopt.problems.inspection.policies._graph import NO_NODE, REPAIR, WAIT, Graph, Policy

_THRESHOLDS_TO_A_DECADE = 100


def periodic_rule(states: States, tool: int, first_alarm: int, interval: int) -> Policy:
    """Inspect at the end of every year whose number is a multiple of `interval`."""
    years = np.arange(1, states.life + 1)
    first = _graph(years % interval == 0, states, tool, first_alarm)
    # The year after an inspection goes to the repair, so every later component is a year behind.
    later = _graph((years + 1) % interval == 0, states, tool, first_alarm)
    return Policy([first, later], np.minimum(years - 1, 1))


def threshold_rule(states: States, tool: int, first_alarm: int, threshold: float) -> Policy:
    """Inspect whenever the next year's failure probability, given no alarm, is over `threshold`."""
    schedule = _threshold_schedule(states, tool, first_alarm, threshold)
    graph = _graph(schedule, states, tool, first_alarm)
    return Policy([graph], np.zeros(states.life, dtype=np.int64))


def distinct_thresholds(
    states: States, tool: int, first_alarm: int, bounds: tuple[float, float]
) -> list[float]:
    """Return the middle of each run of thresholds that give one schedule of inspections."""
    low, high = bounds
    count = 2 + int(_THRESHOLDS_TO_A_DECADE * np.log10(high / low))
    # Three digits can be typed, and then give the same rule again.
    rounded = [float(f"{threshold:.3g}") for threshold in np.geomspace(low, high, count)]
    thresholds = np.clip(rounded, low, high)
    schedules: dict[int, bytes] = {}

    def fill(first: int, last: int) -> None:
        for place in {first, last} - schedules.keys():
            years = _threshold_schedule(states, tool, first_alarm, thresholds[place])
            schedules[place] = years.tobytes()
        # Each year of a schedule bounds the threshold on one side, so a run has no gaps.
        if last - first > 1 and schedules[first] != schedules[last]:
            middle = (first + last) // 2
            fill(first, middle)
            fill(middle, last)

    fill(0, count - 1)
    runs: dict[bytes, list[int]] = {}
    for place in sorted(schedules):
        runs.setdefault(schedules[place], []).append(place)
    return [float(thresholds[(run[0] + run[-1]) // 2]) for run in runs.values()]


def _threshold_schedule(states: States, tool: int, first_alarm: int, threshold: float) -> Bools:
    """Return whether a threshold rule inspects in each year of a component's age, shape (T,)."""
    first_finding = states.tool_starts[tool]
    return _years_over_threshold(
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
def _years_over_threshold(
    prior: Floats,
    transition: Floats,
    risk: Floats,
    goes_on: Floats,
    likelihood: Floats,
    first_finding: int,
    first_alarm: int,
    threshold: float,
) -> Bools:
    life, count = risk.shape
    inspects = np.zeros(life, dtype=np.bool_)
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

        if failing_next > threshold * going_on:
            inspects[age] = True
            for state in range(count):
                no_alarm = 0.0
                for finding in range(first_finding, first_alarm):
                    no_alarm += likelihood[age + 1, finding, state]
                belief[state] *= no_alarm
    return inspects
