"""The history and the forecast of one point."""

import numpy as np

from voiopt.core import Figure, Floats
from voiopt.problems.field.dated import INTERVAL_SDS, DatedPosterior, Lives
from voiopt.report import GREY, ORANGE, axis, band, chart, line, rule

# The forecast is drawn through this many dates.
_STEPS = 30
# It runs on past the horizon by this share of the chart.
_OVERRUN = 0.08
_HEIGHT = 330


def history_chart(posterior: DatedPosterior, lives: Lives, location: int) -> Figure:
    """Plot a location's readings, its forecast with a 95% band, and the customary line."""
    timeline = posterior.timeline
    belief = posterior.model.belief
    forecast = posterior.forecast.select(np.array([location]))
    end = timeline.horizon + _OVERRUN * (timeline.horizon - timeline.prior.start)
    dates = np.linspace(forecast.as_of[0], end, _STEPS)

    mean = forecast.mean_at(dates)
    reach = INTERVAL_SDS * forecast.sd_at(dates)
    low, median, high = map(belief.transform.inverse, (mean - reach, mean, mean + reach))
    traces = [
        *band("95% interval", dates, low, high),
        line("forecast", dates, median),
        *_customary_line(posterior, lives, location, end),
        *_reading_markers(posterior, location),
    ]
    rules = [
        rule("limit", y=float(posterior.model.loss.limit[location])),
        rule("horizon", x=timeline.horizon),
    ]
    return chart(
        traces,
        axis("Date", exponentformat="none"),
        axis("Value", belief.unit),
        title=belief.locations.ids[location],
        shapes=rules,
        height=_HEIGHT,
    )


def _customary_line(
    posterior: DatedPosterior, lives: Lives, location: int, end: float
) -> list[Figure]:
    customary = lives.customary
    rates = np.array([customary.long_term_rate[location], customary.short_term_rate[location]])
    if np.isnan(rates).any():
        return []
    worse = rates[(posterior.model.loss.safe_side * rates).argmin()]
    dates = np.array([customary.last_date[location], end])
    values = customary.last_reading[location] + worse * (dates - dates[0])
    return [line("customary", dates, values, colour=ORANGE, dash="dot")]


def _reading_markers(posterior: DatedPosterior, location: int) -> list[Figure]:
    series = posterior.series
    values: Floats = posterior.model.loss.safe_side * series.margins
    is_here = series.locations == location
    is_kept = posterior.screened.is_kept
    traces = []
    for name, rows, symbol in (
        ("readings", is_here & is_kept, "circle"),
        ("not used", is_here & ~is_kept, "x-open"),
    ):
        if rows.any():
            marker = {"symbol": symbol, "size": 8}
            trace = line(name, series.dates[rows], values[rows], colour=GREY, marker=marker)
            traces.append(trace | {"mode": "markers"})
    return traces
