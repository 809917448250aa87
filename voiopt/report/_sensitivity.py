"""The words, the tornado and the tables of a study of sensitivity."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Any

from voiopt.core import Figure, ReportContent, Section, TextTable
from voiopt.core.text import amount, count_items, count_of, design_text
from voiopt.report._charts import BLUE, COLOURS, GREY, ORANGE, axis, chart, label
from voiopt.report._page import fixed_text

Row = dict[str, Any]

ERRORS_OF_CHANCE = 2
"""A regret of up to this many errors may be chance."""

SMALL_REGRET = 0.01
"""A regret of up to this share of what is at stake changes no decision."""

_MOST_ITEMS_NAMED = 4
_PIXELS_A_KEY = 40
_PIXELS_AROUND = 170
# The further factors on one side of 1 are drawn fainter, down to this opacity.
_FAINTEST = 0.45


class Verdict(StrEnum):
    """How the recommended plan fares in a case."""

    BEST = "best"
    CLOSE = "close"
    WITHIN_ERROR = "within error"
    CHANGES = "changes"
    INFEASIBLE = "infeasible"
    INVALID = "invalid"


_VERDICT_TEXT = {
    Verdict.BEST: "Still the best",
    Verdict.CLOSE: f"Within {SMALL_REGRET:.0%}",
    Verdict.WITHIN_ERROR: "Within error",
    Verdict.CHANGES: "Changes",
    Verdict.INFEASIBLE: "Infeasible.",
    Verdict.INVALID: "Invalid",
}


@dataclass(frozen=True, kw_only=True)
class SensitivityData:
    """The finished numbers.

    Attributes:
        rows: The stated problem, and then each case.
        plans: The recommended plan, and then the others.
        problem: What results say of the problem.
        held: What a plan holds fixed, in whole sentences.
        is_quick_search: Whether the plans come from a quicker search than that of `run`.
    """

    rows: list[Row]
    plans: list[Row]
    problem: dict[str, Any]
    held: str
    is_quick_search: bool

    def money(self, value: float) -> str:
        """Format an amount with the problem's currency."""
        return amount(value, self.problem["currency"])

    def cases(self, *verdicts: Verdict) -> list[Row]:
        """Return the cases that have one of these verdicts."""
        return [row for row in self.rows[1:] if row["verdict"] in verdicts]


def case_name(key: str | None, factor: float) -> str:
    """Name a case: "field.sd × 2"."""
    return "As stated" if key is None else f"{key} × {factor:g}"


def sensitivity_summary(data: SensitivityData) -> str:
    """Say whether the decision changes, what the plan gains, and which plan is the safest."""
    invalid = data.cases(Verdict.INVALID)
    count = len(data.rows) - 1 - len(invalid)
    if not count:
        return "No case could be valued, so nothing is known of the sensitivity. See the notes."
    sentences = [_decision_text(data, count), _gain_text(data), _safest_text(data)]
    if invalid:
        sentences.append(f"{count_of(len(invalid), 'more case')} could not be valued.")
    return " ".join(sentences)


def sensitivity_content(data: SensitivityData) -> ReportContent:
    """Return the body of the report."""
    explanation = (
        "The gain is the recommended plan's VoI minus its cost. The regret is how much more the "
        f"best plan for that case gains. {data.held}"
    )
    sections = [
        Section(
            "The recommended plan, if one input is wrong",
            explanation,
            _figures(data),
            _cases_table(data),
        ),
        Section("The plans", "Plan 1 is the recommended one.", table=_plans_table(data)),
    ]
    assumptions = [
        "One input changes at a time. Several wrong inputs together can cost more.",
        "The factors are what-ifs, and carry no probabilities.",
        *fixed_text(data.problem),
    ]
    return ReportContent(sections=sections, assumptions=assumptions, trust=_trust(data))


def _decision_text(data: SensitivityData, count: int) -> str:
    changes = data.cases(Verdict.CHANGES)
    infeasible = data.cases(Verdict.INFEASIBLE)
    cases = count_of(count, "case")
    if not changes and not infeasible:
        # A regret that the errors hide is no proof that the decision holds.
        finding = "shows no clear change" if data.cases(Verdict.WITHIN_ERROR) else "holds"
        return f"The decision {finding} in the {cases} tried. {_holding_text(data)}"

    text = f"The decision changes in {len(changes) + len(infeasible)} of {cases}."
    if changes:
        worst = max(changes, key=lambda row: row["regret"])
        text += f" With {_name(worst)}, another plan gains {data.money(worst['regret'])} more."
    if infeasible:
        names = ", or ".join(map(_name, infeasible))
        text += f" The recommended plan is infeasible with {names}."
    return text


def _holding_text(data: SensitivityData) -> str:
    rivals = data.cases(Verdict.CLOSE, Verdict.WITHIN_ERROR)
    if not rivals:
        return "No better plan was found in any."
    worst = max(rivals, key=lambda row: row["regret"])
    is_chance = worst["verdict"] == Verdict.WITHIN_ERROR
    share = f"under {SMALL_REGRET:.0%} of that case's best gain"
    size = "within the error of the estimates" if is_chance else share
    return f"The worst regret is {data.money(worst['regret'])}, which is {size}."


def _gain_text(data: SensitivityData) -> str:
    gains = [row["gain"] for row in data.rows if row["gain"] is not None]
    text = f"The recommended plan ({_plan_text(data.plans[0])}) gains {data.money(gains[0])}"
    if min(gains) < max(gains):
        text += (
            f" as stated, and from {amount(min(gains))} to {data.money(max(gains))} in the cases"
        )
    return f"{text}."


def _safest_text(data: SensitivityData) -> str:
    safest = next((plan for plan in data.plans if plan["safest"]), None)
    if safest is None:
        return "None of the plans found is feasible in every case."
    if safest is data.plans[0]:
        return "No plan found has a lower worst regret."
    given_up = data.plans[0]["gain"] - safest["gain"]
    return (
        f"Plan {safest['plan']} ({_plan_text(safest)}) has the least worst regret found, "
        f"{data.money(safest['worst_regret'])}, and gains {data.money(given_up)} less as stated."
    )


def _plan_text(plan: Row) -> str:
    if plan["description"]:
        return plan["description"]
    (name, value), *others = plan["design"].items()
    if not others and isinstance(value, list) and not 0 < len(value) <= _MOST_ITEMS_NAMED:
        return count_items(len(value), name)
    return design_text(plan["design"], most=_MOST_ITEMS_NAMED)


def _name(row: Row) -> str:
    return case_name(row["key"], row["factor"])


def _cases_table(data: SensitivityData) -> TextTable:
    """The cases that matter most come first, since the terminal shows only the first rows."""
    stated, *cases = data.rows
    cases.sort(key=lambda row: (row["verdict"] != Verdict.INFEASIBLE, -(row["regret"] or 0)))
    cells = []
    for row in [stated, *cases]:
        verdict = "Recommended" if row is stated else _VERDICT_TEXT[row["verdict"]]
        if row["verdict"] == Verdict.INFEASIBLE:
            verdict += f" {row['reason']}"
        gain = _cell(row["gain"], row["gain_se"])
        regret = _cell(row["regret"], row["regret_se"])
        cells.append([_name(row), gain, regret, str(row["best_plan"] or "–"), verdict])
    headers = ["Case", _titled("Gain", data), _titled("Regret", data), "Best plan", "Verdict"]
    return TextTable(headers, cells)


def _plans_table(data: SensitivityData) -> TextTable:
    cells = []
    for plan in data.plans:
        number = f"{plan['plan']} (safest)" if plan["safest"] else str(plan["plan"])
        worst = (
            "Infeasible in a case" if plan["worst_regret"] is None else _cell(plan["worst_regret"])
        )
        text = plan["description"] or design_text(plan["design"])
        cells.append([number, _cell(plan["gain"]), worst, text])
    headers = ["Plan", _titled("Gain as stated", data), _titled("Worst regret", data), "Design"]
    return TextTable(headers, cells)


def _titled(title: str, data: SensitivityData) -> str:
    currency = data.problem["currency"]
    return f"{title} ({currency})" if currency else title


def _cell(value: float | None, error: float | None = None) -> str:
    if value is None:
        return "–"
    return f"{amount(value)} ± {amount(float(f'{error:.2g}'))}" if error else amount(value)


def _figures(data: SensitivityData) -> list[Figure]:
    """Draw the gain as a tornado, and the regret beside it with the keys in the same order."""
    stated, *cases = data.rows
    gains_by_key: dict[str, list[float]] = {row["key"]: [stated["gain"]] for row in cases}
    for row in cases:
        if row["gain"] is not None:
            gains_by_key[row["key"]].append(row["gain"])
    keys = sorted(gains_by_key, key=lambda key: max(gains_by_key[key]) - min(gains_by_key[key]))

    tornado = _bars(data, keys, "gain", base=stated["gain"])
    stated_line = {"x0": stated["gain"], "x1": stated["gain"], "yref": "paper", "y0": 0, "y1": 1}
    style = {"type": "line", "line": {"color": COLOURS[GREY], "width": 1}}
    tornado["layout"]["shapes"] = [stated_line | style]
    regrets = _bars(data, keys, "regret", base=0.0)
    regrets["layout"]["xaxis"]["rangemode"] = "nonnegative"
    return [tornado, regrets]


def _bars(data: SensitivityData, keys: list[str], column: str, *, base: float) -> Figure:
    factors = sorted({row["factor"] for row in data.rows[1:]})
    traces = []
    for factor in factors:
        rows = [row for row in data.rows[1:] if row["factor"] == factor]
        traces.append(
            {
                "type": "bar",
                "orientation": "h",
                "name": f"× {factor:g}",
                "y": [label(row["key"]) for row in rows],
                # A case without a value has a bar of no length, to carry its verdict.
                "x": [0 if row[column] is None else row[column] - base for row in rows],
                "base": base,
                "text": [row["verdict"] if row[column] is None else "" for row in rows],
                "textposition": "outside",
                "constraintext": "none",
                "cliponaxis": False,
                "hovertext": [label(f"{_name(row)}: {_cell(row[column])}") for row in rows],
                "hoverinfo": "text",
                "marker": _marker(factor, factors),
            }
        )
    order = [label(key) for key in keys]
    return chart(
        traces,
        axis(f"{column.capitalize()} of the recommended plan", data.problem["currency"]),
        axis(
            "",
            type="category",
            categoryorder="array",
            categoryarray=order,
            showgrid=False,
            ticksuffix=" ",
        ),
        height=_PIXELS_AROUND + _PIXELS_A_KEY * len(keys),
        barmode="group",
    )


def _marker(factor: float, factors: list[float]) -> dict[str, Any]:
    side = [other for other in factors if (other > 1) == (factor > 1)]
    side.sort(key=lambda other: abs(other - 1))
    fading = side.index(factor) / max(len(side) - 1, 1)
    opacity = 1 - (1 - _FAINTEST) * fading
    # The legend would ignore a marker's own opacity.
    red, green, blue = bytes.fromhex(COLOURS[ORANGE if factor > 1 else BLUE].removeprefix("#"))
    return {"color": f"rgba({red},{green},{blue},{opacity:.2f})"}


def _trust(data: SensitivityData) -> list[str]:
    trust = [
        "Each regret is against the best of the plans found for all the cases. A plan that no "
        "search found could make it larger, or be safer than the safest here.",
        f"The decision changes where the regret is over {SMALL_REGRET:.0%} of the best plan's "
        "gain, or of its total expected cost if that is less.",
    ]
    if data.is_quick_search:
        trust.append(
            "Every plan, the recommended one too, comes from a quick search for the highest gain. "
            "It can differ a little from the plan of a full run. The same search looks for "
            "compromises between the cases."
        )
    if any(row["gain_se"] or row["regret_se"] for row in data.rows):
        trust.append(
            f"A ± is one standard error. A regret within {ERRORS_OF_CHANCE} of them may be chance. "
            "Its error takes the two gains as independent, which overstates it if they share draws."
        )
    return trust
