"""What `update` adds for a field that deteriorates."""

from dataclasses import replace

import numpy as np

from voiopt.core.text import count_of
from voiopt.problems.common import Findings, content_of
from voiopt.problems.field.dated import DatedPosterior, Lives
from voiopt.problems.field.readings import Assessment
from voiopt.problems.field.report.time._assumptions import FORECAST_CAVEATS, time_assumptions
from voiopt.problems.field.report.time._lives import (
    by_urgency,
    life_rows,
    life_sections,
    most_urgent_text,
    overdue_text,
)
from voiopt.problems.field.report.time._notes import history_notes
from voiopt.problems.field.report.time._words import Clock, named


def with_lives(findings: Findings, assessment: Assessment, lives: Lives) -> Findings:
    """Add rates, lives and dates to the findings on the field at the horizon."""
    posterior = assessment.posterior
    assert isinstance(posterior, DatedPosterior)
    clock = Clock.of(posterior)
    horizon = posterior.timeline.horizon

    row_of = dict(zip(assessment.by_urgency.tolist(), findings.rows, strict=True))
    added = life_rows(posterior, lives)
    dropped = posterior.series.locations[posterior.dropped_past_limit].tolist()
    for row in dropped:
        added[row]["past_limit"] = True
    rows = [row_of[row] | added[row] for row in by_urgency(posterior, lives).tolist()]

    content = content_of(findings)
    parts = content.sections[:1] if assessment.parts else []
    maps, *past_limit = content.sections[len(parts) :]
    text = f"The probability of being past the limit at {clock.date(horizon)}, and the actions."
    maps = replace(maps, text=text, table=None)
    sections = [*parts, *life_sections(posterior, lives), maps, *past_limit]
    return replace(
        findings,
        summary=(
            f"To last until {clock.date(horizon)}: {findings.summary[0].lower()}"
            f"{findings.summary[1:]}{most_urgent_text(posterior, lives)}"
            f"{overdue_text(posterior, lives)}{_dropped_text(len(dropped))}"
        ),
        rows=rows,
        details=findings.details | {"now": clock.value(clock.now), "horizon": clock.value(horizon)},
        notes=[*findings.notes, *history_notes(posterior), *_disagreements(assessment, lives)],
        _content=replace(
            content,
            sections=sections,
            assumptions=[*time_assumptions(posterior), *content.assumptions],
            trust=[*content.trust, *FORECAST_CAVEATS],
        ),
    )


def _dropped_text(count: int) -> str:
    if not count:
        return ""
    return f" This leaves out {count_of(count, 'reading')} past the limit; see the note."


def _disagreements(assessment: Assessment, lives: Lives) -> list[str]:
    """Name the points that we leave, although their customary life ends before the horizon."""
    posterior = assessment.posterior
    assert isinstance(posterior, DatedPosterior)
    customary = lives.customary
    ends = customary.last_date + customary.life
    rows = np.flatnonzero((ends < posterior.timeline.horizon) & ~assessment.actions.repairs)
    if not len(rows):
        return []
    ids = [assessment.belief.locations.ids[row] for row in rows[np.argsort(ends[rows])]]
    return [
        f"The customary life ends before the horizon at {count_of(len(rows), 'point')} that the "
        f"advice leaves: {named(ids)}. The model puts more of their last change down to error, or "
        "finds a repair dearer than the risk. Read them again if in doubt."
    ]
