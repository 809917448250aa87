"""The findings on a listing: a verdict, a row for each crack, and the report."""

from typing import Any

import numpy as np

from voiopt.core import Figure, ReportContent, Section, TextTable
from voiopt.core.text import amount, count_of
from voiopt.problems.common import MOST_ROWS_SHOWN, Findings
from voiopt.problems.crack.listing import AppraisedCrack, Ranking
from voiopt.problems.crack.report._assumptions import shared_assumptions
from voiopt.report import axis, chart, label, line, rule

# The keys of a row that the report's table shows as plain numbers, and their headers.
_NUMBER_HEADERS = {
    "depth_mm": "Depth, mm",
    "length_mm": "Length, mm",
    "wall_mm": "Wall, mm",
    "failure_probability": "Failure probability",
    "threshold": "Threshold",
}


def render_ranking(ranking: Ranking, problem: dict[str, Any]) -> Findings:
    """Word and draw the ranking. `problem` is what the outputs record of the problem."""
    rows = [_row(crack) for crack in ranking.ranked]
    return Findings(
        summary=_summary(ranking),
        rows=rows,
        details={
            "voi": ranking.voi,
            "voi_se": ranking.voi_se,
            "cost": ranking.tool.cost,
            "tool": ranking.tool.name,
            "skipped": ranking.listing.skipped,
        },
        notes=ranking.listing.notes,
        _problem=problem,
        _stem="cracks",
        _content=_content(ranking, rows),
    )


def _summary(ranking: Ranking) -> str:
    tool = ranking.tool
    currency = ranking.settings.currency

    verdict = "Inspect again" if ranking.voi > tool.cost else "Do not inspect again"
    cracks = count_of(len(ranking.ranked), "crack")
    worth = amount(ranking.voi, currency)
    cost = amount(tool.cost, currency)
    return (
        f"{verdict}: over {cracks}, {tool.name} is worth {worth} and costs {cost}. "
        f"Without it, repair {ranking.repair_count:,}."
    )


def _row(crack: AppraisedCrack) -> dict[str, Any]:
    listed = crack.listed
    appraisal = crack.appraisal
    return {
        "id": listed.id,
        "row": listed.row,
        "type": listed.type,
        "depth_mm": listed.feature.depth,
        "length_mm": listed.feature.length,
        "wall_mm": listed.feature.wall,
        "failure_probability": appraisal.failure_probability,
        "threshold": appraisal.threshold,
        "action": "repair" if appraisal.repair_is_due else "leave",
        "voi": appraisal.voi,
        "voi_se": appraisal.voi_se,
    }


def _content(ranking: Ranking, rows: list[dict[str, Any]]) -> ReportContent:
    table = TextTable(
        ["Feature", *_NUMBER_HEADERS.values(), "Now", "VoI"],
        [_cells(row) for row in rows[:MOST_ROWS_SHOWN]],
    )
    figures = [_running_total_chart(ranking), _sizes_chart(ranking)]
    error = amount(ranking.voi_se, ranking.settings.currency)

    return ReportContent(
        sections=[Section("The cracks, by VoI", "cracks.csv has every row.", figures, table)],
        assumptions=[
            "Each feature's true size is normal about its listed size, independently of the "
            "others, and its VoI is against the action that is due without inspection.",
            *shared_assumptions(ranking.settings),
        ],
        trust=[
            f"The numerical errors of the features add up to {error}.",
            "An error that the tool makes on every feature alike is left out.",
        ],
    )


def _cells(row: dict[str, Any]) -> list[str]:
    numbers = [f"{row[key]:.4g}" for key in _NUMBER_HEADERS]
    # A VoI within its numerical error would be false precision.
    shown_voi = row["voi"] if row["voi"] > row["voi_se"] else 0
    return [row["id"], *numbers, row["action"], amount(shown_voi)]


def _running_total_chart(ranking: Ranking) -> Figure:
    """Draw how the VoI adds up down the ranking, against the tool's cost."""
    ranks = np.arange(len(ranking.running_voi))
    return chart(
        [line("total", ranks, ranking.running_voi)],
        axis("Features, by rank"),
        axis("Total VoI", ranking.settings.currency),
        shapes=[rule("the tool's cost", y=ranking.tool.cost)],
    )


def _sizes_chart(ranking: Ranking) -> Figure:
    """Draw each crack at its listed size, coloured by its VoI."""
    cracks = ranking.listing.cracks
    dots = {
        "x": np.array([crack.feature.length for crack in cracks]),
        "y": np.array([crack.feature.depth for crack in cracks]),
        "mode": "markers",
        "marker": {
            "color": ranking.vois,
            "colorscale": "Viridis",
            "colorbar": {"thickness": 12},
        },
        "hovertext": [label(crack.id) for crack in cracks],
    }
    return chart(
        [dots],
        axis("Length", "mm"),
        axis("Depth", "mm"),
        title="VoI of each feature",
    )
