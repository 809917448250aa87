"""A hull's figures."""

from typing import Any

import numpy as np

from voiopt.core import Figure, Floats
from voiopt.problems.hull._gauges import GaugeModel
from voiopt.report import COLOURS, axis, band, chart, label, line, rule
from voiopt.surrogates import Validation

_YEAR, _LOSS = axis("Year"), axis("Thickness loss", "mm", rangemode="tozero")


def prior_paths(dates: Floats, pool: Floats, threshold: float) -> Figure:
    """Draw the prior's band and some of its curves."""
    traces = band("90% of curves", dates, *np.quantile(pool, [0.05, 0.95], axis=1))
    traces += [line("", dates, curve, showlegend=False, opacity=0.35) for curve in pool.T[:24]]
    return chart(
        traces, _YEAR, _LOSS, "Before any reading", shapes=[rule("threshold", y=threshold)]
    )


def posterior_paths(found: dict[str, Any], threshold: float) -> Figure:
    """Draw the truth and the posterior of a few simulated futures."""
    traces, dates = [], found["dates"]
    order = np.argsort(found["true"][:, -1])
    for colour, at in enumerate(order[[0, len(order) // 2, -1]]):
        mean, reach = found["mean"][at], 2 * found["sd"][at]
        traces += band(f"posterior {colour + 1}", dates, mean - reach, mean + reach, colour)
        traces.append(line("truth", dates, found["true"][at], 6, "dot", showlegend=not colour))
    title = "Three futures, after all readings (± 2 sd)"
    return chart(traces, _YEAR, _LOSS, title, shapes=[rule("threshold", y=threshold)])


def gauge_map(model: GaugeModel, positions: Floats, threshold: float) -> Figure:
    """Draw every candidate, coloured by its response to loss. The last trace marks gauges."""
    slopes, names = model.slope(threshold), list(map(label, model.names))
    reach = np.abs(slopes).max()
    colours = {"color": slopes, "cmin": -reach, "cmax": reach, "colorbar": {"thickness": 12}}
    colours |= {"colorscale": [[0, COLOURS[1]], [0.5, "#eceff2"], [1, COLOURS[0]]]}
    points = {"x": positions[:, 0], "y": positions[:, 1], "hoverinfo": "text", "mode": "markers"}
    hover = [f"{name}: {slope:.3g} per mm" for name, slope in zip(names, slopes, strict=True)]
    candidates = points | {"marker": colours | {"size": 16, "symbol": "square"}, "hovertext": hover}
    candidates |= {"mode": "markers+text", "text": names, "textposition": "bottom center"}
    ring = {"size": 26, "symbol": "circle-open", "color": COLOURS[4], "line": {"width": 3}}
    return chart(
        [candidates | {"textfont": {"size": 10}}, points | {"marker": ring, "hovertext": names}],
        axis("x"),
        axis("y"),
        "Gauges, over the change of reading per mm lost",
        showlegend=False,
    )


def curves_by_threshold(
    thresholds: Floats, curves: dict[str, Floats], name: str, title: str, chosen: float
) -> Figure:
    """Draw a ratio against the threshold, with a line at 1."""
    traces = [line(key, thresholds, values, at) for at, (key, values) in enumerate(curves.items())]
    shapes = [rule("break-even", y=1), rule("threshold", x=chosen)]
    return chart(traces, axis("Threshold", "mm"), axis(name), title, shapes=shapes)


def cost_map(voi: float, upkeep_factor: float, now: tuple[float, float]) -> Figure:
    """Map λ over the cost of installation and the yearly upkeep."""
    steps = np.linspace(0.02, 1.25, 50)
    installation, upkeep = voi * steps, voi * steps / upkeep_factor
    ratio = voi / (installation + upkeep_factor * upkeep[:, None])
    cells: Figure = {"type": "heatmap", "x": installation, "y": upkeep, "name": "λ"}
    cells |= {"z": np.where(ratio >= 1, ratio, np.nan), "zmin": 1, "zmax": 6, "zsmooth": False}
    cells |= {"colorscale": [[0, "#d6e8f4"], [1, "#084a7a"]], "colorbar": {"thickness": 12}}
    edge = line("λ = 1", [0, voi], [voi / upkeep_factor, 0], 6)
    here = line("this design", [now[0]], [now[1]], 4, mode="markers", marker={"size": 11})
    title = "λ, at the costs where monitoring pays"
    return chart([cells, edge, here], axis("Installation"), axis("Yearly upkeep"), title)


def validation_figure(check: Validation) -> Figure:
    """Draw each gauge's largest error, beside the straight line's."""
    names = list(map(label, check.outputs))
    errors = {
        "Gaussian process": check.errors,
        "straight line": np.abs(check.straight_line - check.actual),
    }
    traces = [
        line(name, names, each.max(axis=0), colour, mode="markers")
        for colour, (name, each) in enumerate(errors.items())
    ]
    return chart(traces, axis("Gauge", type="category"), axis("Largest error", log=True))
