"""The HTML report, and the pieces from which kinds draw their figures.

It only words and draws numbers that are finished. It runs no search and no evaluation.
"""

from voiopt.report._advice import recommendation, scope_text, stop_text, voi_text, worth_text
from voiopt.report._charts import COLOURS, GREY, ORANGE, axis, band, chart, label, line, rule
from voiopt.report._curves import curves_chart
from voiopt.report._gap import gap_summary, gap_table, render_gap
from voiopt.report._linked import LinkedContent, LinkedFigure
from voiopt.report._page import render_page
from voiopt.report._result import OptimalityBound, render_report
from voiopt.report._standings import standings_html, standings_text
from voiopt.report._tables import comparison_table, front_table

__all__ = [
    "COLOURS",
    "GREY",
    "ORANGE",
    "LinkedContent",
    "LinkedFigure",
    "OptimalityBound",
    "axis",
    "band",
    "chart",
    "comparison_table",
    "curves_chart",
    "front_table",
    "gap_summary",
    "gap_table",
    "label",
    "line",
    "recommendation",
    "render_gap",
    "render_page",
    "render_report",
    "rule",
    "scope_text",
    "standings_html",
    "standings_text",
    "stop_text",
    "voi_text",
    "worth_text",
]
