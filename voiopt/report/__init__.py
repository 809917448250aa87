"""The HTML report, and the pieces from which kinds draw their figures.

It only words and draws numbers that are finished. It runs no search and no evaluation.
"""

from voiopt.report._advice import (
    estimate_text,
    recommendation,
    scope_text,
    stop_text,
    voi_text,
    worth_text,
)
from voiopt.report._charts import (
    COLOURS,
    GREY,
    ORANGE,
    axis,
    band,
    chart,
    label,
    line,
    rule,
    with_unit,
)
from voiopt.report._curves import curves_chart
from voiopt.report._front import front_figure
from voiopt.report._gap import (
    gap_figure,
    gap_summary,
    gap_table,
    gap_table_with_layouts,
    render_gap,
)
from voiopt.report._linked import LinkedContent, LinkedFigure
from voiopt.report._notebook import outcome_html, plotly_figure, result_html, spread_positions
from voiopt.report._page import render_page
from voiopt.report._result import OptimalityBound, render_report
from voiopt.report._sensitivity import (
    ERRORS_OF_CHANCE,
    SMALL_REGRET,
    SensitivityData,
    Verdict,
    case_name,
    sensitivity_content,
    sensitivity_summary,
)
from voiopt.report._standings import standings_html, standings_text
from voiopt.report._tables import comparison_table, front_table

__all__ = [
    "COLOURS",
    "ERRORS_OF_CHANCE",
    "GREY",
    "ORANGE",
    "SMALL_REGRET",
    "LinkedContent",
    "LinkedFigure",
    "OptimalityBound",
    "SensitivityData",
    "Verdict",
    "axis",
    "band",
    "case_name",
    "chart",
    "comparison_table",
    "curves_chart",
    "estimate_text",
    "front_figure",
    "front_table",
    "gap_figure",
    "gap_summary",
    "gap_table",
    "gap_table_with_layouts",
    "label",
    "line",
    "outcome_html",
    "plotly_figure",
    "recommendation",
    "render_gap",
    "render_page",
    "render_report",
    "result_html",
    "rule",
    "scope_text",
    "sensitivity_content",
    "sensitivity_summary",
    "spread_positions",
    "standings_html",
    "standings_text",
    "stop_text",
    "voi_text",
    "with_unit",
    "worth_text",
]
