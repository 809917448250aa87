"""The findings of `fit` on a history."""

from collections import Counter
from typing import Any

import numpy as np

from voiopt.core import ReportContent, Section, TextTable
from voiopt.core.text import count_of
from voiopt.problems.common import MOST_ROWS_SHOWN
from voiopt.problems.field.dated import INTERVAL_SDS, DatedPosterior, Lives
from voiopt.problems.field.fitting import Terms
from voiopt.problems.field.fitting.rates import Hindcast, RatesDraft
from voiopt.problems.field.model import rows_by_number
from voiopt.problems.field.report.time._assumptions import FORECAST_CAVEATS, time_assumptions
from voiopt.problems.field.report.time._lives import by_urgency, life_sections, most_urgent_text
from voiopt.problems.field.report.time._words import Clock, named
from voiopt.problems.field.schema import as_number
from voiopt.report import GREY, axis, chart, line, with_unit

# Error bars on more readings than this would hide the picture.
_MOST_BARS = 150
# With more readings than this for each point and date, ids may be shared by mistake.
_MOST_READINGS_PER_VISIT = 1.5
_SDS = ("noise", "calibration", "rate_sd", "wander", "shared_wander")


def rates_summary(
    draft: RatesDraft, posterior: DatedPosterior, lives: Lives, check: Hindcast | None
) -> str:
    """Say what was fitted, and how it fared on the last survey."""
    clock = Clock.of(posterior)
    plant = draft.plant
    groups = len(set(plant.locations.groups))
    side = "below" if plant.fails_below else "above"
    text = (
        f"Fitted to {len(plant.values):,} readings of {count_of(len(plant.locations), 'point')}"
        f"{f' in {groups:,} groups' if groups > 1 else ''}, from {clock.date(plant.dates.min())} "
        f"to {clock.date(plant.dates.max())}: a mean change of {lives.rate.mean():.3g} "
        f"{clock.rate_unit(plant.unit)}, and noise {np.median(draft.rates.sds.noise):.2g}."
        f" A point fails {side} its limit.{most_urgent_text(posterior, lives)}"
    )
    if check is None:
        return text
    return (
        f"{text} With the last survey left out, {check.coverage:.0%} of its readings fell within "
        "their 95% intervals."
    )


def rates_rows(posterior: DatedPosterior, lives: Lives) -> list[dict[str, Any]]:
    """Return each point's rate and life, with the most urgent first."""
    locations = posterior.model.locations
    return [
        {
            "id": locations.ids[row],
            **({"group": locations.groups[row]} if locations.groups else {}),
            **{axis: values[row] for axis, values in locations.coordinates.items()},
            "rate": lives.rate[row],
            "remaining_life": lives.life[row],
        }
        for row in by_urgency(posterior, lives).tolist()
    ]


def rates_details(draft: RatesDraft, lives: Lives, check: Hindcast | None) -> dict[str, Any]:
    """Return the mean rate, the median of each sd over the points, and the check."""
    rates = draft.rates
    details: dict[str, Any] = {"rate": float(lives.rate.mean())}
    details |= {name: float(np.median(getattr(rates.sds, name))) for name in _SDS}
    details["noise_source"] = rates.noise_source
    details["held_out"] = check and {
        "readings": len(check.losses),
        "rms_error": check.rms_error,
        "rms_error_of_lines": check.rms_error_of_lines,
        "coverage": check.coverage,
        "worse": check.worse_count,
    }
    return details


def rates_checks(draft: RatesDraft, check: Hindcast | None) -> list[str]:
    """Return the warnings that every report on the problem must repeat."""
    if check is None:
        warning = (
            "No point has three dates, so the forecast is unchecked, and how steady the rates are "
            "is a guess."
        )
        if draft.rates.noise_source == "assumed":
            warning += " So is the gauge's error: give it with --noise."
        return [warning]
    if not check.failed:
        return []
    return [
        f"Fitted without its last survey, the history was too hopeful: {check.worse_count:,} of "
        f"{count_of(len(check.losses), 'reading')} were worse than their 95% interval. The fit now "
        "allows for that survey, but the loss may be speeding up. Read more than the plan says."
    ]


def rates_notes(draft: RatesDraft, terms: Terms) -> list[str]:
    """Return the notes that only the fit gives."""
    notes = []
    if terms.now is None:
        notes.append(
            "time.now is the last date of the history, so `run` values reading again at once. To "
            "plan the next stop, give its date with --now."
        )
    if terms.noise is not None and draft.rates.noise_source != "stated":
        notes.append(
            f"The readings scatter by {np.median(draft.rates.sds.noise):.2g}, well over the stated "
            f"noise of {terms.noise:g}, as when a probe is not put back on the same spot. The "
            "problem has the larger figure."
        )
    plant = draft.plant
    read_once = [plant.locations.ids[row] for row in np.flatnonzero(np.bincount(plant.points) == 1)]
    if read_once:
        notes.append(
            f"With a single reading, the rate is the group's at {count_of(len(read_once), 'point')}"
            f": {named(read_once)}. Check that no id is mistyped."
        )
    spellings = Counter("".join(name.casefold().split()) for name in plant.locations.ids)
    twins = [
        name for name in plant.locations.ids if spellings["".join(name.casefold().split())] > 1
    ]
    if twins:
        notes.append(
            f"These ids differ only in case or spaces, and count as different points: "
            f"{named(sorted(twins, key=str.casefold))}. If they are the same, spell them alike."
        )
    visit_count = len(np.unique(np.column_stack([plant.points, plant.dates]), axis=0))
    if len(plant.points) > _MOST_READINGS_PER_VISIT * visit_count:
        notes.append(
            "Most points have several readings on one date, which count as repeats at one spot. "
            "If a column such as the site tells them apart, name it with --group."
        )
    dates = plant.dates
    horizon = as_number(draft.settings["time"]["horizon"])
    if horizon - dates.max() > np.ptp(dates):
        notes.append(
            f"The horizon is {(horizon - dates.max()) / np.ptp(dates):.2g} times as far ahead as "
            "the history is long, so the forecast rests on the rates staying as they are."
        )
    return notes


def rates_content(
    draft: RatesDraft, posterior: DatedPosterior, lives: Lives, check: Hindcast | None
) -> ReportContent:
    """Return a table of the groups, the check, and the plots of the most urgent points."""
    _, plots, _ = life_sections(posterior, lives)
    sections = [_group_section(draft, posterior, lives), plots]
    if check is not None:
        sections.append(_check_section(check, draft.plant.unit))
    return ReportContent(
        sections=sections, assumptions=time_assumptions(posterior), trust=FORECAST_CAVEATS[:1]
    )


def _group_section(draft: RatesDraft, posterior: DatedPosterior, lives: Lives) -> Section:
    clock = Clock.of(posterior)
    locations = draft.plant.locations
    numbers = locations.group_numbers
    groups = rows_by_number(numbers, int(numbers.max()) + 1)
    groups.sort(key=lambda rows: lives.life[rows].min())
    losses = -draft.plant.safe_side * lives.rate
    sds = draft.rates.sds
    rows = [
        [
            locations.groups[points[0]] if locations.groups else "all",
            f"{len(points):,}",
            f"{np.median(lives.rate[points]):.3g}",
            f"{lives.rate[points[losses[points].argmax()]]:.3g}",
            f"{np.median(sds.noise[points]):.2g}",
            clock.span(lives.life[points].min()),
        ]
        for points in groups[:MOST_ROWS_SHOWN]
    ]
    noise = with_unit("Noise", draft.plant.unit)
    life = with_unit("Shortest life", clock.span_unit)
    headers = ["Group", "Points", "Median rate", "Worst rate", noise, life]
    text = f"A rate is the change in {clock.rate_unit(draft.plant.unit)}."
    return Section("The groups", text, table=TextTable(headers, rows))


def _check_section(check: Hindcast, unit: str) -> Section:
    points = line("readings", check.forecasts, check.losses, mode="markers")
    if len(check.losses) <= _MOST_BARS:
        points["error_y"] = {"array": INTERVAL_SDS * check.sd, "width": 0, "thickness": 0.6}
        points["name"] = "readings, with the width of the forecast's 95% interval"
    ends = [check.forecasts.min(), check.forecasts.max()]
    traces = [line("as forecast", ends, ends, colour=GREY, dash="dot"), points]
    return Section(
        title="The check on the last survey",
        text=(
            f"The history was fitted again without its last survey, which was then forecast. Over "
            f"{count_of(len(check.losses), 'reading')} the RMS error is {check.rms_error:.3g}, "
            f"against {check.rms_error_of_lines:.3g} for a straight line through each point. "
            f"{check.coverage:.0%} lie within their 95% intervals."
        ),
        figures=[chart(traces, axis("Forecast loss", unit), axis("Loss as read", unit))],
    )
