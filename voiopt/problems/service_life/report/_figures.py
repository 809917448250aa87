"""A service life's figures."""

import numpy as np

from voiopt.core import Figure, Floats
from voiopt.core.text import count_of
from voiopt.problems.service_life.report._data import ReportData, Sweep, ValueMap
from voiopt.report import axis, band, chart, label, line, rule

# A loss of more than this many times the best VoI would flatten the part that matters.
_DEEPEST_LOSS = 2
# An axis that cuts off such a loss ends at this many times the best VoI.
_HEADROOM = 1.2


def prior_figure(data: ReportData) -> Figure:
    """Draw the cost without monitoring, and its terms, against the year of inspection."""
    years = list(range(1, data.settings.structure.life + 1))
    traces = [line("total", years, data.prior_total)]
    for number, (name, costs) in enumerate(data.prior_terms.items(), start=1):
        traces.append(line(name, years, costs, colour=number))

    return chart(
        traces,
        axis("Year of inspection"),
        axis("Expected discounted cost", data.settings.currency),
        shapes=[rule("best year", x=data.best.details["prior_inspection_year"])],
    )


def sweep_figure(sweep: Sweep, currency: str) -> Figure:
    """Draw the VoI, with and without the cost, against one variable."""
    traces = [
        *band("VoI ± its error", sweep.years, sweep.voi - sweep.voi_se, sweep.voi + sweep.voi_se),
        line("VoI", sweep.years, sweep.voi),
        line("VoI − cost", sweep.years, sweep.net, colour=1),
    ]

    value_axis = axis("Value", currency)
    highest = sweep.voi.max(initial=0.0)
    lowest = sweep.voi.min(initial=0.0)
    if highest > 0 and lowest < -_DEEPEST_LOSS * highest:
        value_axis["range"] = [-highest, _HEADROOM * highest]

    title = f"With a {sweep.held} of {count_of(sweep.held_years, 'year')}"
    return chart(traces, axis(sweep.varied.capitalize(), "years"), value_axis, title)


def map_figure(grid: ValueMap, values: Floats, *, title: str) -> Figure:
    """Map `values` over the duration and the start, with gains in blue and losses in red."""
    reach = max(np.nanmax(values), 0) or 1.0
    cells = {
        "type": "heatmap",
        "name": label(title),
        "x": grid.durations,
        "y": grid.starts,
        "z": values,
        "zmin": -reach,
        "zmax": reach,
        "colorscale": [[0, "#d55e00"], [0.5, "#f7f7f7"], [1, "#0072b2"]],
        "colorbar": {"thickness": 12},
    }
    return chart([cells], axis("Duration", "years"), axis("Start", "years"), title)
