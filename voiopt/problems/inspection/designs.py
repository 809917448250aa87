"""The design variables, the policy that a design stands for, and the families of a sweep."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

from voiopt.core import Choice, Design, Integer, Problem, Real, Variable
from voiopt.problems.inspection.analysis import Analysis, Scored
from voiopt.problems.inspection.findings import least_readings
from voiopt.problems.inspection.policies import REPAIR, quiet_course
from voiopt.problems.inspection.schema import ANY_TOOL, InspectionSettings, Tool

OPTIMAL = "optimal"
PERIODIC = "periodic"
THRESHOLD = "threshold"
NO_INSPECTION = "none"
RULE_VARIABLE = {PERIODIC: "interval", THRESHOLD: "threshold"}

# The variables on which each policy depends.
_VARIABLES_OF = {
    OPTIMAL: ("policy", "tool", "price_factor"),
    PERIODIC: ("policy", "tool", "interval", "repair_above"),
    THRESHOLD: ("policy", "tool", "threshold", "repair_above"),
    NO_INSPECTION: ("policy",),
}
# The true price comes first. The others fill the front with policies that inspect more or less.
_PRICE_FACTORS = (1, 3, 0.3, 10, 0.1, 30)
_USUAL_INTERVAL = 5


@dataclass(frozen=True)
class Chosen:
    """The policy of a design. A rule has one `tool`."""

    scored: Scored
    tool: Tool | None = None


def variables_of(settings: InspectionSettings) -> list[Variable]:
    """Return the design variables. `repair_above` is among them if a tool sizes."""
    names = [tool.name for tool in settings.tools]
    longest_interval = settings.decision.life - 1
    variables: list[Variable] = [
        Choice("policy", list(_VARIABLES_OF)),
        Choice("tool", names if len(names) == 1 else [ANY_TOOL, *names]),
        Integer("interval", 1, longest_interval, default=min(_USUAL_INTERVAL, longest_interval)),
        Real("threshold", *settings.search.threshold, log=True),
    ]
    sizing = [tool for tool in settings.tools if tool.classes]
    readings = sorted({reading for tool in sizing for reading in least_readings(tool)})
    if readings:
        variables.append(Choice("repair_above", readings))
    return [*variables, Choice("price_factor", _PRICE_FACTORS)]


def implied_policy(design: Design) -> str:
    """Return the policy of a design that names none: an interval or a threshold means its rule."""
    return next((rule for rule, name in RULE_VARIABLE.items() if name in design), OPTIMAL)


def unused_variables(design: Design, tool: Tool | None) -> list[str]:
    """Return the variables that make no difference to a complete design."""
    unused = [name for name in design if name not in _VARIABLES_OF[design["policy"]]]
    if "repair_above" in design and tool is not None and tool.classes is None:
        unused.append("repair_above")
    return unused


def tools_allowed(settings: InspectionSettings, name: str) -> list[int]:
    """Return the numbers of the tools that the value of the variable `tool` allows."""
    return [number for number, tool in enumerate(settings.tools) if name in (ANY_TOOL, tool.name)]


def chosen_by(design: Design, analysis: Analysis) -> Chosen:
    """Return a design's policy. A rule with any tool takes the one that makes it cheapest."""
    if design["policy"] == NO_INSPECTION:
        return Chosen(analysis.schedule)

    tools = tools_allowed(analysis.settings, design["tool"])
    if design["policy"] == OPTIMAL:
        scored = analysis.optimal(tools, design["price_factor"])
        inspects = any(action != REPAIR for _, action in quiet_course(scored.policy))
        return Chosen(scored if inspects else analysis.schedule)

    repair_above = design.get("repair_above", 0.0)
    rules = []
    for tool in tools:
        if design["policy"] == PERIODIC:
            scored = analysis.periodic(tool, repair_above, design["interval"])
        else:
            scored = analysis.threshold(tool, repair_above, design["threshold"])
        rules.append(Chosen(scored, analysis.settings.tools[tool]))
    return rules[0] if len(rules) == 1 else _cheapest(rules, analysis)


def best_of_sweep(problem: Problem, fixed: Design, analysis: Analysis) -> Chosen:
    """Return the policy that `run` recommends for the whole `problem`, with these values fixed."""
    swept = [design for name in policies_given(fixed) for design in family(name, fixed, analysis)]
    return _cheapest((chosen_by(problem.complete(design), analysis) for design in swept), analysis)


def _cheapest(options: Iterable[Chosen], analysis: Analysis) -> Chosen:
    def rank(option: Chosen) -> tuple[float, float]:
        ledger = option.scored.ledger
        return max(ledger.peak, analysis.cap or 1.0), ledger.total[0]

    return min(options, key=rank)


def policies_given(fixed: Design) -> list[str]:
    """Return the policies to sweep, the quickest first. A rule's variable means that rule."""
    if "policy" in fixed:
        return [fixed["policy"]]
    meant = [rule for rule, name in RULE_VARIABLE.items() if name in fixed]
    return [NO_INSPECTION, *(meant or [*RULE_VARIABLE, OPTIMAL])]


def family(policy: str, fixed: Design, analysis: Analysis) -> Iterator[Design]:
    """Yield every design of one policy that has the `fixed` values and differs from the others."""
    settings = analysis.settings

    def values(name: str, every: Any) -> Any:
        return [fixed[name]] if name in fixed else every

    if policy == NO_INSPECTION:
        yield fixed | {"policy": policy}
        return
    if policy == OPTIMAL:
        for factor in values("price_factor", _PRICE_FACTORS):
            yield fixed | {"policy": policy, "price_factor": factor}
        return

    for number in tools_allowed(settings, fixed.get("tool", ANY_TOOL)):
        tool = settings.tools[number]
        readings = values("repair_above", least_readings(tool)) if tool.classes else [None]
        for reading in readings:
            design = {"policy": policy, "tool": tool.name}
            if reading is not None:
                design["repair_above"] = reading

            name = RULE_VARIABLE[policy]
            every: Iterable[float] = range(1, settings.decision.life)
            if policy == THRESHOLD:
                every = analysis.distinct_thresholds(number, reading or 0.0)
            for value in values(name, every):
                yield design | {name: value} | fixed
