"""The findings of `update` in rows, words and maps."""

from typing import Any

from voiopt.core import ReportContent, Section, TextTable
from voiopt.core.text import amount, count_of
from voiopt.problems.common import MOST_ROWS_SHOWN
from voiopt.problems.field.model import NO_TRANSFORM, FieldModel
from voiopt.problems.field.readings import Assessment
from voiopt.problems.field.report._assumptions import model_assumptions
from voiopt.problems.field.report._maps import location_map
from voiopt.problems.field.report._notes import reading_notes
from voiopt.problems.field.report._numbers import level_text
from voiopt.problems.field.report._parts import by_urgency, parts_section, tie_notes
from voiopt.problems.field.report._past_limit import (
    past_limit_notes,
    past_limit_records,
    past_limit_sections,
    past_limit_summary,
)
from voiopt.problems.field.schema import FieldSettings
from voiopt.report import with_unit

# The summary gives a risk as 0 unless it is above this share of the dearest repair.
_NEGLIGIBLE_RISK = 1e-6


def update_summary(assessment: Assessment, currency: str) -> str:
    """Say what to repair, and what risk remains."""
    actions = assessment.actions
    advice = "Repair nothing"
    if assessment.repair_count:
        whole = count_of(len(actions.repairs), "location")
        if assessment.parts:
            whole = count_of(len(assessment.parts), "part")
        cost = amount(actions.repair_cost, currency)
        advice = f"Repair {assessment.repair_count:,} of {whole}, for {cost}"

    dearest_repair = assessment.posterior.model.loss.repair_cost.max()
    is_negligible = actions.remaining_risk <= _NEGLIGIBLE_RISK * dearest_repair
    risk = 0 if is_negligible else actions.remaining_risk
    summary = f"{advice}. The expected loss from failures is then {amount(risk, currency)}."
    return summary + past_limit_summary(past_limit_records(assessment))


def update_rows(assessment: Assessment) -> list[dict[str, Any]]:
    """Return a row for each location, with the most urgent first."""
    return [_row(assessment, location) for location in assessment.by_urgency.tolist()]


def update_details(assessment: Assessment) -> dict[str, Any]:
    """Return the figures for the whole field."""
    actions = assessment.actions
    parts = [state._asdict() for state in by_urgency(assessment.parts)]
    return {
        "repairs": assessment.repair_count,
        "repair_cost": actions.repair_cost,
        "remaining_risk": actions.remaining_risk,
        "readings": len(assessment.posterior.readings),
        "past_limit": past_limit_records(assessment),
        **({"parts": parts} if parts else {}),
    }


def update_notes(assessment: Assessment, problem_notes: list[str]) -> list[str]:
    """Return the problem's warnings and those about the readings, each once."""
    notes = past_limit_notes(past_limit_records(assessment))
    notes += [*problem_notes, *reading_notes(assessment.posterior)]
    notes += tie_notes(assessment.posterior.model, assessment.parts)
    if not len(assessment.posterior.readings):
        notes.append("There are no readings, so all this rests on the prior alone.")
    if assessment.has_repeats:
        notes.append(
            "Some locations have several readings, which count as repeats on an unchanged "
            "structure. If they are from different dates, choose one with --where."
        )
    return list(dict.fromkeys(notes))


def update_content(
    assessment: Assessment,
    rows: list[dict[str, Any]],
    settings: FieldSettings,
    prior: FieldModel,
) -> ReportContent:
    """Return the maps, a table of the first `rows`, and the caveats."""
    locations = assessment.belief.locations
    repairs = assessment.actions.repairs.astype(float)
    cells = [_cells(row) for row in rows[:MOST_ROWS_SHOWN]]

    section = Section(
        title="After the readings",
        text="Repair pays where the risk is above its cost. update.csv has every row.",
        figures=[
            location_map(locations, assessment.failure_probability, "Failure probability"),
            location_map(locations, repairs, "Repair (1) or leave (0)"),
        ],
        table=TextTable(_headers(prior), cells),
    )
    model = assessment.posterior.model
    parts = [parts_section(model, assessment.parts, settings.currency)] if assessment.parts else []
    return ReportContent(
        sections=[*parts, section, *past_limit_sections(past_limit_records(assessment))],
        assumptions=model_assumptions(settings, prior),
        trust=[
            "Each location's probability is exact for this prior. Far from the readings it rests "
            "on the prior alone, and a small one on the shape of its tails."
        ],
    )


def _row(assessment: Assessment, location: int) -> dict[str, Any]:
    belief = assessment.belief
    actions = assessment.actions
    coordinates = belief.locations.coordinates
    groups = belief.locations.groups
    return {
        "id": belief.locations.ids[location],
        **({"group": groups[location]} if groups else {}),
        **{axis: values[location] for axis, values in coordinates.items()},
        **_part_columns(assessment, location),
        "action": "repair" if actions.repairs[location] else "leave",
        "failure_probability": assessment.failure_probability[location],
        "prior_failure_probability": assessment.prior_failure_probability[location],
        "mean": belief.median[location],
        "sd": belief.spread[location],
        "expected_loss": actions.expected_losses[location],
        "readings": assessment.reading_counts[location],
        "implausible": bool(assessment.has_implausible[location]),
        "past_limit": bool(assessment.has_past_limit[location]),
    }


def _part_columns(assessment: Assessment, location: int) -> dict[str, Any]:
    parts = assessment.posterior.model.loss.parts
    if parts is None:
        return {}
    state = assessment.parts[parts.numbers[location]]
    return {"part": state.part, "part_failure_probability": state.failure_probability}


def _headers(prior: FieldModel) -> list[str]:
    level = "Mean" if prior.belief.transform is NO_TRANSFORM else "Median"
    values = [with_unit(title, prior.belief.unit) for title in (level, "sd")]
    return ["Location", "Action", "Failure probability", "Before", *values, "Readings"]


def _cells(row: dict[str, Any]) -> list[str]:
    readings = str(row["readings"]) if row["readings"] else ""
    if row["past_limit"]:
        readings += " (past the limit)"
    if row["implausible"]:
        readings += " (implausible)"
    return [
        row["id"],
        row["action"],
        f"{row['failure_probability']:.3g}",
        f"{row['prior_failure_probability']:.3g}",
        level_text(row["mean"], row["sd"]),
        f"{row['sd']:.2g}",
        readings,
    ]
