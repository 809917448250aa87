"""The figures of an inspection problem."""

from itertools import groupby

import numpy as np

from voiopt.core import Evaluation, Figure, Floats
from voiopt.problems.inspection.designs import PERIODIC, RULE_VARIABLE
from voiopt.problems.inspection.report._data import SIZE_LEVELS, PlanData, ReportData
from voiopt.problems.inspection.report._wording import cheapest
from voiopt.problems.inspection.schema import InspectionSettings
from voiopt.report import GREY, ORANGE, axis, band, chart, line, rule

# The risk's axis shows this many decades below the plan's peak.
_DECADES_BELOW_PEAK = 2.5
# The costs' axis ends at this many times the best rule's, as the worst would flatten the rest.
_COST_HEADROOM = 2.5
_CURVE_POINTS = 200


def risk_figure(data: PlanData, rivals: dict[str, Floats], *, first_year: int = 1) -> Figure:
    """Draw the plan's yearly failure probability, beside each rival's, from `first_year` on."""
    shown = slice(first_year - 1, None)
    years = np.arange(1, len(data.risk.yearly) + 1)[shown]
    yearly = data.risk.yearly[shown]
    errors = {"array": data.risk.errors[shown], "width": 0, "thickness": 1}
    traces = [
        line("this plan", years, yearly, mode="lines+markers", error_y=errors, zorder=1),
        line("this plan, while nothing is found", years, data.quiet_risk[shown], dash="dot"),
    ]
    for colour, (name, rival) in enumerate(rivals.items(), start=ORANGE):
        traces.append(line(name, years, np.asarray(rival)[shown], colour=colour, dash="dash"))

    cap = data.settings.decision.max_failure_probability
    highest = max(cap or 0, *(trace["y"].max() for trace in traces))
    risk_axis = axis("Failure probability", "a year", log=True, dtick=1)
    if highest > 0:
        lowest = np.log10(data.risk.peak or highest) - _DECADES_BELOW_PEAK
        risk_axis["range"] = [lowest, np.log10(2 * highest)]
    shapes = [rule("cap", y=cap)] if cap else []
    return chart(traces, axis("Year"), risk_axis, shapes=shapes)


def rule_figure(data: ReportData, policy: str, least_cost: float) -> Figure:
    """Draw a rule's total cost against its variable, for each tool at its best `repair_above`."""
    variable = RULE_VARIABLE[policy]
    traces = []
    by_tool = groupby(data.families[policy], key=lambda evaluation: evaluation.design["tool"])
    for colour, (tool, grouped) in enumerate(by_tool):
        rules = _with_best_reading(list(grouped))
        reading = rules[0].design.get("repair_above")
        sizes = "repair_above" not in rules[0].details["unused_variables"] and reading is not None
        trace = line(
            f"{tool}, repair from {reading:g}" if sizes else tool,
            [evaluation.design[variable] for evaluation in rules],
            [evaluation.details["total_cost"] for evaluation in rules],
            colour=colour,
            mode="lines+markers",
            showlegend=True,
        )
        symbols = ["circle" if evaluation.feasible else "x-thin-open" for evaluation in rules]
        traces.append(trace | {"marker": {"size": 6, "symbol": symbols}})

    best_rule = cheapest(data.families[policy]).details["total_cost"]
    cost_range = [0, _COST_HEADROOM * max(best_rule, least_cost)]
    cost_axis = axis("Total cost", data.settings.currency, range=cost_range)
    if policy == PERIODIC:
        variable_axis = axis("Interval", "years")
    else:
        variable_axis = axis("Threshold", "failure probability a year", log=True, dtick=1)
    shapes = [rule("the least found", y=least_cost, side="below")]
    return chart(traces, variable_axis, cost_axis, f"{policy.capitalize()} rules", shapes=shapes)


def damage_figure(data: ReportData) -> Figure:
    """Draw the spread of the damage against age, if nothing is done."""
    damage = data.settings.damage
    low, median, high, extreme = data.size_quantiles
    ages = np.arange(len(median))
    traces = [
        *band(f"{SIZE_LEVELS[0]:.0%} to {SIZE_LEVELS[2]:.0%}", ages, low, high),
        line("median", ages, median),
        line(f"{SIZE_LEVELS[3]:.1%}", ages, extreme, colour=GREY, dash="dot"),
    ]
    size_axis = axis("Damage", damage.unit, rangemode="tozero")
    shapes = [rule("limit", y=damage.limit)]
    return chart(traces, axis("Age", "years"), size_axis, "If nothing is done", shapes=shapes)


def detection_figures(settings: InspectionSettings) -> list[Figure]:
    """Draw the probability of detection, if any tool can miss."""
    sizes = np.linspace(0, settings.damage.limit, _CURVE_POINTS)
    traces = [
        line(tool.name, sizes, tool.detection.probability(sizes), colour=number, showlegend=True)
        for number, tool in enumerate(settings.tools)
        if tool.detection
    ]
    if not traces:
        return []
    detection_axis = axis("Probability of detection", range=[0, 1.02])
    return [chart(traces, axis("Damage", settings.damage.unit), detection_axis, "The tools")]


def _with_best_reading(rules: list[Evaluation]) -> list[Evaluation]:
    reading = cheapest(rules).design.get("repair_above")
    return [rule for rule in rules if rule.design.get("repair_above") == reading]
