"""Rates and lives, as rows for the files and as a table and pictures for the report."""

from typing import Any

import numpy as np

from voiopt.core import Ints, Section, TextTable
from voiopt.core.text import count_of
from voiopt.problems.common import MOST_ROWS_SHOWN
from voiopt.problems.field.dated import INTERVAL_SDS, DatedPosterior, Lives
from voiopt.problems.field.report.time._charts import history_chart
from voiopt.problems.field.report.time._notes import remarks_by_location
from voiopt.problems.field.report.time._words import Clock, named, probability_text
from voiopt.report import with_unit

# The report plots this many points.
_MOST_PLOTTED = 6


def by_urgency(posterior: DatedPosterior, lives: Lives) -> Ints:
    """Return the locations: repairs first, and then by the date to act and by the life."""
    repairs = posterior.model.valuation.actions().repairs
    ids = np.array(posterior.model.locations.ids)
    return np.lexsort((ids, lives.life, lives.act_by, ~repairs))


def life_rows(posterior: DatedPosterior, lives: Lives) -> list[dict[str, Any]]:
    """Return the figures of each location, in the order of the locations."""
    clock = Clock.of(posterior)
    customary = lives.customary
    remarks = remarks_by_location(posterior)
    columns = {
        "value_now": lives.value_now.tolist(),
        "rate": lives.rate.tolist(),
        "rate_low": (lives.rate - lives.rate_error).tolist(),
        "rate_high": (lives.rate + lives.rate_error).tolist(),
        "remaining_life": lives.life.tolist(),
        "remaining_life_low": lives.short_life.tolist(),
        "act_by": list(map(clock.value, lives.act_by.tolist())),
        "last_date": list(map(clock.value, customary.last_date.tolist())),
        "last_reading": customary.last_reading.tolist(),
        "long_term_rate": customary.long_term_rate.tolist(),
        "short_term_rate": customary.short_term_rate.tolist(),
        "customary_life": customary.life.tolist(),
        "customary_next_inspection": list(map(clock.value, customary.next_inspection.tolist())),
        "remark": [remarks.get(location, "") for location in range(len(lives.rate))],
    }
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def life_sections(posterior: DatedPosterior, lives: Lives) -> list[Section]:
    """Return our figures, the plots of the most urgent points, and the customary figures."""
    clock = Clock.of(posterior)
    order = by_urgency(posterior, lives)
    shown = order[:MOST_ROWS_SHOWN].tolist()
    plotted = shown[:_MOST_PLOTTED]
    unit = clock.rate_unit(posterior.model.belief.unit)
    ours = Section(
        title="Rates and remaining lives",
        text=(
            f"The rate is the change in {unit}; update.csv has its 95% interval. "
            f"The life runs from {clock.date(clock.now)} until the forecast reaches the limit. "
            "By the date to act, the risk has grown to the cost of a repair: repair the point by "
            "then, or read it again. The customary life is counted from the same date here."
            + (" Both are in years." if clock.counts_years else "")
        ),
        table=_our_table(posterior, lives, shown),
    )
    plots = Section(
        title=f"The {count_of(len(plotted), 'most urgent point')}",
        figures=[history_chart(posterior, lives, location) for location in plotted],
    )
    return [ours, plots, _customary_section(posterior, lives, shown)]


def _our_table(posterior: DatedPosterior, lives: Lives, shown: list[int]) -> TextTable:
    clock = Clock.of(posterior)
    model = posterior.model
    repairs = model.valuation.actions().repairs
    customary_life = np.maximum(lives.customary.life - (clock.now - lives.customary.last_date), 0)
    rows = [
        [
            model.locations.ids[row],
            "repair" if repairs[row] else "leave",
            probability_text(model.failure_probability[row]),
            f"{lives.rate[row]:.3g} ± {lives.rate_error[row] / INTERVAL_SDS:.2g}",
            clock.span(lives.life[row]),
            clock.span(customary_life[row]),
            clock.forecast(lives.act_by[row]),
        ]
        for row in shown
    ]
    headers = ["Point", "Action", "P(failure)", "Rate", "Life", "Customary life", "Act by"]
    return TextTable(headers, rows)


def _customary_section(posterior: DatedPosterior, lives: Lives, shown: list[int]) -> Section:
    clock = Clock.of(posterior)
    customary = lives.customary
    remarks = remarks_by_location(posterior)

    def number(value: float, digits: int) -> str:
        return "" if np.isnan(value) else f"{value:.{digits}g}"

    rows = [
        [
            posterior.model.locations.ids[row],
            number(customary.last_reading[row], 6),
            number(posterior.model.loss.limit[row], 6),
            number(customary.long_term_rate[row], 3),
            number(customary.short_term_rate[row], 3),
            clock.span(customary.life[row]),
            clock.forecast(customary.next_inspection[row]),
            remarks.get(row, ""),
        ]
        for row in shown
    ]
    unit = posterior.model.belief.unit
    rate_unit = clock.rate_unit(unit) if unit else ""
    headers = [
        "Point",
        with_unit("Last reading", unit),
        with_unit("Limit", unit),
        with_unit("Long term", rate_unit),
        with_unit("Short term", rate_unit),
        with_unit("Life", clock.span_unit),
        "Next inspection",
        "Remark",
    ]
    text = (
        "The long-term rate is from the first and the last reading, and the short-term rate from "
        "the last two. The life runs from the last reading at the worse of them, and the next "
        "inspection is half way through it."
    )
    return Section("The customary figures", text, table=TextTable(headers, rows))


def most_urgent_text(posterior: DatedPosterior, lives: Lives) -> str:
    """Return a sentence on the point whose life is the shortest, or "" if none has an end."""
    clock = Clock.of(posterior)
    row = int(np.lexsort((lives.act_by, lives.life))[0])
    if np.isinf(lives.life[row]):
        return ""
    name = posterior.model.locations.ids[row]
    rate = f"{lives.rate[row]:.3g} {clock.rate_unit(posterior.model.belief.unit)}"
    if lives.life[row] == 0:
        return f" {name} changes by {rate}, and is past its limit by {clock.date(clock.now)}."
    return (
        f" The shortest life is {clock.life(lives.life[row])}, at {name}, which changes by {rate}."
    )


def overdue_text(posterior: DatedPosterior, lives: Lives) -> str:
    """Return a sentence on the points whose date to act is before now, or "" if there are none."""
    clock = Clock.of(posterior)
    ids = posterior.model.locations.ids
    overdue = [row for row in by_urgency(posterior, lives) if lives.act_by[row] < clock.now]
    if not overdue:
        return ""
    entries = [f"{ids[row]} ({clock.forecast(lives.act_by[row])})" for row in overdue]
    return (
        f" {count_of(len(overdue), 'point')} should be read or repaired before "
        f"{clock.date(clock.now)}: {named(entries)}."
    )
