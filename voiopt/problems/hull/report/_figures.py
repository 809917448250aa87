"""A hull's figures."""

import numpy as np

from voiopt.core import Figure, Floats
from voiopt.problems.hull.analysis import Posteriors
from voiopt.problems.hull.report._data import CostMap, GaugeMap, ReportData, RuleSweep
from voiopt.report import COLOURS, axis, band, chart, label, line, rule
from voiopt.surrogates import Validation

# Positions in `COLOURS`.
_BLUE = 0
_ORANGE = 1
_RED = 4
_GREY = 6
# The colours of the cost map end at this λ, so that the region near break-even keeps its contrast.
_DARKEST_LAMBDA = 6
# A normal 95% interval reaches this many standard deviations to either side.
_INTERVAL_SDS = 1.96
# The gains of the rules are drawn over this range, as shares of the best.
_GAIN_RANGE = np.array([-0.25, 1.1])


def prior_figure(data: ReportData) -> Figure:
    """Draw the prior's band and some of its curves."""
    decision = data.settings.decision
    low, high = data.prior_band
    traces = band("90% of curves", decision.dates, low, high)
    for curve in data.prior_examples:
        traces.append(line("", decision.dates, curve, showlegend=False, opacity=0.35))
    return _loss_chart(traces, "Before any reading", decision.threshold)


def posterior_figure(posteriors: Posteriors, threshold: float) -> Figure:
    """Draw the truth and the posterior of the mildest, the median and the worst outcome."""
    dates = posteriors.dates
    by_final_loss = np.argsort(posteriors.true[:, -1])
    median = len(by_final_loss) // 2

    traces = []
    for number, outcome in enumerate(by_final_loss[[0, median, -1]]):
        mean = posteriors.mean[outcome]
        reach = _INTERVAL_SDS * posteriors.sd[outcome]
        name = f"posterior {number + 1}"
        traces += band(name, dates, mean - reach, mean + reach, colour=number)

        truth = posteriors.true[outcome]
        traces.append(line("truth", dates, truth, colour=_GREY, dash="dot", showlegend=number == 0))
    return _loss_chart(traces, "Three futures, after all readings (95% intervals)", threshold)


def _loss_chart(traces: list[Figure], title: str, threshold: float) -> Figure:
    return chart(
        traces,
        axis("Year"),
        axis("Thickness loss", "mm", rangemode="tozero"),
        title,
        shapes=[rule("threshold", y=threshold)],
    )


def gauge_figure(gauges: GaugeMap) -> Figure:
    """Draw every candidate, coloured by its response to loss. The last trace marks gauges."""
    x, y = gauges.positions.T
    names = [label(name) for name in gauges.names]
    steepest = np.abs(gauges.slopes).max()
    responses = [
        f"{name}: {slope:.3g} per mm" for name, slope in zip(names, gauges.slopes, strict=True)
    ]
    candidates = {
        "x": x,
        "y": y,
        "mode": "markers+text",
        "marker": {
            "size": 16,
            "symbol": "square",
            "color": gauges.slopes,
            "cmin": -steepest,
            "cmax": steepest,
            "colorbar": {"thickness": 12},
            "colorscale": [[0, COLOURS[_ORANGE]], [0.5, "#eceff2"], [1, COLOURS[_BLUE]]],
        },
        "text": names,
        "textposition": "bottom center",
        "textfont": {"size": 10},
        "hoverinfo": "text",
        "hovertext": responses,
    }
    rings = {
        "x": x,
        "y": y,
        "mode": "markers",
        "marker": {
            "size": 26,
            "symbol": "circle-open",
            "color": COLOURS[_RED],
            "line": {"width": 3},
        },
        "hoverinfo": "text",
        "hovertext": names,
    }
    title = "Gauges, over the change of reading per mm lost"
    return chart([candidates, rings], axis("x"), axis("y"), title, showlegend=False)


def ratio_figure(
    thresholds: Floats, ratios: dict[str, Floats], *, symbol: str, title: str, threshold: float
) -> Figure:
    """Draw each design's ratio against `thresholds`, with lines at 1 and at the problem's own."""
    traces = [
        line(name, thresholds, ratios[name], colour=number) for number, name in enumerate(ratios)
    ]
    shapes = [rule("break-even", y=1), rule("threshold", x=threshold)]
    return chart(traces, axis("Threshold", "mm"), axis(symbol), title, shapes=shapes)


def rule_figure(rules: RuleSweep, *, chosen: float, currency: str) -> Figure:
    """Draw what a rule saves against its repair probability, with a line at the `chosen` one."""
    saving = axis("Saving", currency)
    if rules.gains.max() > 0:
        saving["range"] = (_GAIN_RANGE * rules.gains.max()).tolist()
    return chart(
        [line("saving", rules.probabilities, rules.gains, showlegend=False)],
        axis("Repair probability", log=True),
        saving,
        "The same readings under other rules",
        shapes=[rule("", x=chosen)],
    )


def cost_figure(costs: CostMap, currency: str) -> Figure:
    """Map λ over the cost of installation and the yearly upkeep."""
    cells = {
        "type": "heatmap",
        "name": "λ",
        "x": costs.installation_costs,
        "y": costs.yearly_upkeeps,
        "z": np.where(costs.lambdas >= 1, costs.lambdas, np.nan),
        "zmin": 1,
        "zmax": _DARKEST_LAMBDA,
        "zsmooth": False,
        "colorscale": [[0, "#d6e8f4"], [1, "#084a7a"]],
        "colorbar": {"thickness": 12},
    }
    break_even = line(
        "λ = 1",
        x=[0, costs.break_even_installation],
        y=[costs.break_even_upkeep, 0],
        colour=_GREY,
    )
    design = line(
        "this design",
        x=[costs.installation_cost],
        y=[costs.yearly_upkeep],
        colour=_RED,
        mode="markers",
        marker={"size": 11},
    )
    title = "VoI per unit of cost (λ), where monitoring pays"
    installation = axis("Installation", currency)
    upkeep = axis("Yearly upkeep", currency)
    return chart([cells, break_even, design], installation, upkeep, title)


def validation_figure(validation: Validation) -> Figure:
    """Draw each gauge's largest error, beside the straight line's."""
    names = [label(name) for name in validation.outputs]
    process_errors = validation.errors.max(axis=0)
    line_errors = np.abs(validation.straight_line - validation.actual).max(axis=0)
    traces = [
        line("Gaussian process", names, process_errors, colour=_BLUE, mode="markers"),
        line("straight line", names, line_errors, colour=_ORANGE, mode="markers"),
    ]
    return chart(
        traces,
        axis("Gauge", type="category"),
        axis("Largest error", "the readings' unit", log=True),
    )
