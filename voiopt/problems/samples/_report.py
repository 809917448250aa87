"""Words and draws the summary of a table of simulations."""

from voiopt.core import Figure, ReportContent, Section, TextTable
from voiopt.core.text import amount
from voiopt.problems.samples._plan import Plan
from voiopt.problems.samples._plan_report import plan_rows, plan_sections
from voiopt.problems.samples._simulations import Estimate
from voiopt.problems.samples._summary import Summary
from voiopt.report import COLOURS, LinkedContent, axis, chart, label, rule


def render_summary(summary: Summary, plan: Plan) -> ReportContent:
    """Return this kind's share of the report."""
    sensors = Section("Each sensor alone", figures=[_sensors_chart(summary)])
    actions = Section("The actions", table=_actions_table(summary))

    return LinkedContent(
        linked=None,
        plan=plan_rows(plan, summary.settings),
        sections=[*plan_sections(plan, summary.settings), sensors, actions],
        assumptions=[
            _rows_assumption(summary),
            "Each reading is its column plus independent Gaussian noise, and one action is "
            "chosen after all the readings.",
            *summary.settings.search.described(),
        ],
        trust=[
            "Each row is scored under a regression fitted to other rows, so the VoI errs on "
            "the low side, the more so with few rows or many sensors.",
            "A sensor counts only if it improves a simpler fit beyond chance, alone or as one of "
            "many weak ones. One that matters only in a product of three or more is missed.",
        ],
    )


def _rows_assumption(summary: Summary) -> str:
    if summary.effective_rows is None:
        return f"The {summary.row_count:,} rows are independent and equally likely."
    return (
        f"The {summary.row_count:,} distinct rows are weighted or grouped, and are worth about "
        f"{summary.effective_rows:,} independent ones. Rows of different groups are independent."
    )


def _sensors_chart(summary: Summary) -> Figure:
    names = [label(sensor.name) for sensor in summary.settings.sensors]
    series = [
        _bars("as read", names, summary.vois, colour=COLOURS[0]),
        _bars("known exactly (partial EVPI)", names, summary.partial_evpis, colour=COLOURS[1]),
    ]
    return chart(
        series,
        axis("Sensor", type="category"),
        axis("Value of information", summary.settings.currency),
        shapes=[rule("EVPI", y=summary.evpi, side="above")],
    )


def _bars(title: str, names: list[str], estimates: list[Estimate], *, colour: str) -> Figure:
    return {
        "type": "bar",
        "name": title,
        "x": names,
        "y": [estimate.value for estimate in estimates],
        "error_y": {"array": [estimate.error for estimate in estimates]},
        "marker": {"color": colour},
    }


def _actions_table(summary: Summary) -> TextTable:
    currency = summary.settings.currency
    rows = [
        [action.name, amount(action.mean_loss, currency), f"{action.best_share:.1%}"]
        for action in summary.actions
    ]
    return TextTable(["Action", "Mean loss", "Best in"], rows)
