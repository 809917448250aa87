"""The findings on a listing: a verdict, a row for each crack, and the report."""

from typing import Any

import numpy as np

from voiopt.core import Figure, ReportContent, Section, TextTable
from voiopt.core.text import amount, count_of, value_text
from voiopt.problems.common import MOST_ROWS_SHOWN, Findings
from voiopt.problems.crack.listing import Appraisal, AppraisedCrack, Label, Listing, Ranking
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
_MAIN_KEYS = ["depth_mm", "length_mm", "failure_probability"]
# The summary names this many repairs. Their table has them all.
_REPAIRS_NAMED = 5


def render_ranking(ranking: Ranking, problem: dict[str, Any]) -> Findings:
    """Word and draw the ranking. `problem` is what the outputs record of the problem."""
    listing = ranking.listing
    rows = [_row(crack, listing) for crack in ranking.ranked]
    return Findings(
        summary=_summary(ranking),
        rows=rows,
        details={
            "voi": ranking.voi,
            "voi_se": ranking.voi_se,
            "cost": ranking.tool.cost,
            "tool": ranking.tool.name,
            "skipped": listing.skipped,
            "repairs": [crack.listed.label.id for crack in ranking.repairs],
            "unsized": [defect.label._asdict() for defect in listing.unsized],
            "columns": listing.columns,
            "unused_columns": listing.unused_columns,
        },
        notes=listing.notes,
        _problem=problem,
        _stem="cracks",
        _content=_content(ranking),
        _urgent=[*_repairs_section(ranking), *_unsized_section(listing)],
    )


def _summary(ranking: Ranking) -> str:
    tool = ranking.tool
    currency = ranking.settings.currency

    verdict = "Inspect again" if ranking.voi > tool.cost else "Do not inspect again"
    cracks = count_of(len(ranking.ranked), "crack")
    worth = amount(ranking.voi, currency)
    cost = amount(tool.cost, currency)
    summary = f"{verdict}: over {cracks}, {tool.name} is worth {worth} and costs {cost}."

    repairs = [crack.listed.label.id for crack in ranking.repairs]
    names = f": {value_text(repairs, most=_REPAIRS_NAMED)}" if repairs else ""
    summary += f" Without it, repair {len(repairs):,}{names}."
    if tool.detection is not None:
        summary += f" {_unfound_sentence(ranking)}"
    if unsized := ranking.listing.unsized:
        summary += f" That leaves out {count_of(len(unsized), 'unsized defect')}."
    return summary


def _unfound_sentence(ranking: Ranking) -> str:
    """Say which cracks the tool's silence would not clear."""
    due = [
        crack.listed.label.id
        for crack in ranking.ranked
        if crack.appraisal.repair_is_due_if_unfound
    ]
    if not due:
        return "With it, leave a crack that it does not find."
    names = value_text(due, most=_REPAIRS_NAMED)
    return f"With it, repair {len(due):,} even if it finds nothing there: {names}."


def _row(crack: AppraisedCrack, listing: Listing) -> dict[str, Any]:
    listed = crack.listed
    appraisal = crack.appraisal
    return {
        "id": listed.label.id,
        "row": listed.label.row,
        "type": listed.label.type,
        "depth_mm": listed.feature.depth,
        "length_mm": listed.feature.length,
        "wall_mm": listed.feature.wall,
        "failure_probability": appraisal.failure_probability,
        "threshold": appraisal.threshold,
        "action": "repair" if appraisal.repair_is_due else "leave",
        "voi": appraisal.voi,
        "voi_se": appraisal.voi_se,
        "distance": listed.label.distance,
        "distance_unit": listing.distance_unit,
        "pressure_mpa": listed.feature.pressure,
        "yield_strength_mpa": listed.feature.yield_strength,
        "depth_sd_mm": listed.feature.depth_sd,
        "length_sd_mm": listed.feature.length_sd,
        **_unfound_keys(appraisal),
    }


def _unfound_keys(appraisal: Appraisal) -> dict[str, Any]:
    finding = appraisal.nothing_found
    if finding is None:
        return {}
    return {
        "nothing_found_probability": finding.probability,
        "failure_probability_if_nothing_found": finding.failure_probability,
        "action_if_nothing_found": "repair" if appraisal.repair_is_due_if_unfound else "leave",
    }


def _repairs_section(ranking: Ranking) -> list[Section]:
    if not ranking.repairs:
        return []

    listing = ranking.listing
    table = TextTable(
        [
            *_place_headers(listing),
            *(_NUMBER_HEADERS[key] for key in _MAIN_KEYS),
            _voi_header(ranking),
        ],
        [_cells(crack, listing, _MAIN_KEYS) for crack in ranking.repairs],
    )
    text = "These are due for repair unless inspected again. The likeliest to fail is first."
    return [Section("Repairs", text, table=table)]


def _voi_header(ranking: Ranking) -> str:
    currency = ranking.settings.currency
    return f"VoI, {currency}" if currency else "VoI"


def _unsized_section(listing: Listing) -> list[Section]:
    if not listing.unsized:
        return []

    rows = [
        [*_place(defect.label, listing), defect.label.type, defect.depth, defect.length]
        for defect in listing.unsized
    ]
    table = TextTable([*_place_headers(listing), "Type", "Listed depth", "Listed length"], rows)
    text = "These are not assessed, and may need repair too."
    return [Section("Unsized defects", text, table=table)]


def _content(ranking: Ranking) -> ReportContent:
    listing = ranking.listing
    actions = {"action": "Now"}
    if ranking.tool.detection is not None:
        actions["action_if_nothing_found"] = "If not found"

    # A terminal has room for the wall and the threshold, or for a distance and a second action.
    has_room = listing.distance_unit is None and len(actions) == 1
    keys = list(_NUMBER_HEADERS) if has_room else _MAIN_KEYS
    table = TextTable(
        [
            *_place_headers(listing),
            *(_NUMBER_HEADERS[key] for key in keys),
            *actions.values(),
            _voi_header(ranking),
        ],
        [_cells(crack, listing, [*keys, *actions]) for crack in ranking.ranked[:MOST_ROWS_SHOWN]],
    )
    figures = [_running_total_chart(ranking), _sizes_chart(ranking)]
    error = amount(ranking.voi_se, ranking.settings.currency)

    return ReportContent(
        sections=[Section("The cracks, by VoI", "cracks.csv has every row.", figures, table)],
        assumptions=[
            "Each feature's true size is normal about its listed size, independently of the "
            "others, and its VoI is against the action that is due without inspection.",
            *shared_assumptions(ranking.settings),
            _describe_columns(listing),
        ],
        trust=[
            f"The numerical errors of the features add up to {error}.",
            "An error that the tool makes on every feature alike is left out.",
        ],
    )


def _describe_columns(listing: Listing) -> str:
    sources = [
        f"{key.replace('_', ' ')} from {' or '.join(headers)}"
        for key, headers in listing.columns.items()
    ]
    return f"Each row's own values replace those above: {'; '.join(sources)}."


def _place_headers(listing: Listing) -> list[str]:
    if listing.distance_unit is None:
        return ["Feature"]
    return ["Feature", f"Distance, {listing.distance_unit}".rstrip(", ")]


def _place(row: Label, listing: Listing) -> list[str]:
    if listing.distance_unit is None:
        return [row.id]
    # A crew digs at the distance, so it keeps its digits.
    if isinstance(row.distance, float):
        return [row.id, f"{row.distance:.10g}"]
    return [row.id, row.distance or ""]


def _cells(crack: AppraisedCrack, listing: Listing, keys: list[str]) -> list[str]:
    """Return a crack's place, its values under these `keys`, and its VoI."""
    row = _row(crack, listing)
    values = [value_text(row[key]) for key in keys]
    # A VoI within its numerical error would be false precision.
    shown_voi = row["voi"] if row["voi"] > row["voi_se"] else 0
    return [*_place(crack.listed.label, listing), *values, amount(shown_voi)]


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
    listing = ranking.listing
    cracks = listing.cracks
    dots = {
        "x": np.array([crack.feature.length for crack in cracks]),
        "y": np.array([crack.feature.depth for crack in cracks]),
        "mode": "markers",
        "marker": {
            "color": ranking.vois,
            "colorscale": "Viridis",
            "colorbar": {"thickness": 12},
        },
        "hovertext": [label(" at ".join(_place(crack.label, listing))) for crack in cracks],
    }
    return chart(
        [dots],
        axis("Length", "mm"),
        axis("Depth", "mm"),
        title="VoI of each feature",
    )
