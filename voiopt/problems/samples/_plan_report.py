"""Words the best design's plan: the rule to act by, and the rows of plan.csv."""

import math
from typing import Any

from voiopt.core import Section, TextTable
from voiopt.core.text import amount
from voiopt.files import PLAN_MARK
from voiopt.problems.common import reliance_sections
from voiopt.problems.samples._plan import Plan, RuleLine
from voiopt.problems.samples._rule_tree import Range
from voiopt.problems.samples._schema import SamplesSettings
from voiopt.report import estimate_text

_RULE_TITLE = "Which readings call for which action"
# A rule that keeps less than this share of the VoI is too coarse to act by.
_LEAST_KEPT = 0.7


def plan_sections(plan: Plan, settings: SamplesSettings) -> list[Section]:
    """Return the rule, and the sensor that the plan leans on most."""
    losses = {settings.sensors[sensor].name: loss for sensor, loss in plan.losses.items()}
    return [
        *_rule_sections(plan, settings),
        *reliance_sections(losses, voi=plan.voi, currency=settings.currency),
    ]


def plan_rows(plan: Plan, settings: SamplesSettings) -> list[dict[str, Any]]:
    """Return a row for each chosen sensor."""
    rows = []
    for position, loss in plan.losses.items():
        sensor = settings.sensors[position]
        rows.append(
            {
                "id": sensor.name,
                "column": sensor.column or sensor.name,
                "noise": sensor.noise,
                "cost": sensor.cost,
                PLAN_MARK: loss,
            }
        )
    return rows


def _rule_sections(plan: Plan, settings: SamplesSettings) -> list[Section]:
    if plan.rule_voi is None:
        return []
    if len(plan.rule) == 1 or plan.rule_voi.value <= 0:
        text = (
            "No short rule of thresholds on single readings gains anything. The VoI needs a "
            "regression of the losses on all the readings together."
        )
        return [Section(_RULE_TITLE, text)]

    saving = estimate_text(plan.rule_voi.value, plan.rule_voi.error, settings.currency)
    text = (
        "Take the action of the line that the readings meet. They are in the units of their "
        f"columns. On rows that it was not fitted to, such a rule saves {saving}. The VoI, "
        f"{amount(plan.voi, settings.currency)}, is that of a regression on the same readings."
    )
    if plan.rule_voi.value < _LEAST_KEPT * plan.voi:
        text += " So thresholds on single readings lose much of the value, and are only a guide."

    by_action = sorted(plan.rule, key=lambda line: (line.action, -line.probability))
    rows = [_rule_row(line, settings) for line in by_action]
    return [Section(_RULE_TITLE, text, table=TextTable(["Readings", "Action", "How often"], rows))]


def _rule_row(line: RuleLine, settings: SamplesSettings) -> list[str]:
    conditions = [
        f"{settings.sensors[sensor].name} {_range_text(within)}"
        for sensor, within in line.ranges.items()
    ]
    action = settings.samples.actions[line.action]
    return [", and ".join(conditions), action, f"{line.probability:.1%}"]


def _range_text(within: Range) -> str:
    """Give every digit of the thresholds, which are round already."""
    if within.low == -math.inf:
        return f"below {within.high:.15g}"
    if within.high == math.inf:
        return f"{within.low:.15g} or more"
    return f"from {within.low:.15g} to below {within.high:.15g}"
