"""A crack's figures."""

import numpy as np

from voiopt.core import Figure
from voiopt.problems.crack._inspection import Policy
from voiopt.problems.crack._schema import Tool
from voiopt.problems.crack._study import CrackStudy
from voiopt.report import axis, chart, label, line, rule


def loss_curve(study: CrackStudy, tool: Tool, chosen: float, currency: str) -> Figure:
    """Draw the expected loss against the threshold, with the safety cap."""
    cap = study.decision.cap
    low, high = min(1e-8, chosen / 100), min(max(1e-2, 30 * (cap or 0), 30 * chosen), 0.9)
    thresholds = np.geomspace(low, high, 57)
    losses = [study.under_threshold(tool, threshold).loss for threshold in thresholds]
    at_chosen = [study.under_threshold(tool, chosen).loss]
    traces = [
        line("expected loss", thresholds, losses),
        line("threshold", [chosen], at_chosen, 4, mode="markers", marker={"size": 11}),
        line("perfect inspection", [low, high], [study.perfect_loss] * 2, 2, "dot"),
    ]
    return chart(
        traces,
        axis("Threshold on the failure probability", log=True),
        axis("Expected loss", currency, log=True),
        "Loss against threshold",
        shapes=[rule("safety cap", x=cap)] if cap else [],
    )


def repair_region(study: CrackStudy, tool: Tool, policies: dict[str, Policy]) -> Figure:
    """Draw where each policy repairs in the plane of readings, and where the crack fails."""
    grid, wall = study.inspection(tool).grid(2), study.capacity.pipe.wall
    longest = study.crack.length.at_scores(np.array([4.0]))[0]
    shown = (grid.lengths > 0) & (grid.lengths < longest)
    lengths = grid.lengths[shown]
    traces = [line("", lengths, np.full(len(lengths), wall), showlegend=False, hoverinfo="skip")]
    for colour, (name, policy) in enumerate(policies.items()):
        depths = np.clip(policy(grid)[shown], 0, wall)
        fill = {} if colour else {"fill": "tonexty", "fillcolor": "rgba(0,114,178,0.12)"}
        traces.append(line(f"repair above: {name}", lengths, depths, colour, **fill))
    failing = np.maximum(study.capacity.critical_depth(lengths), 0)
    traces.append(line("true size that fails", lengths, failing, 6, "dash"))
    return chart(
        traces,
        axis("Measured length", "mm"),
        axis("Measured depth", "mm", range=[0, wall]),
        "Readings that lead to repair",
    )


def tools_chart(study: CrackStudy, tools: list[Tool], currency: str) -> Figure:
    """Draw each tool's VoI against its cost."""
    costs = [tool.cost for tool in tools]
    losses = [study.under_threshold(tool, study.best_threshold).loss for tool in tools]
    points = line("tools", costs, [study.best_prior_loss - loss for loss in losses])
    points |= {"mode": "markers+text", "marker": {"size": 12}, "textposition": "bottom center"}
    points |= {"text": [label(tool.name) for tool in tools], "cliponaxis": False}
    evpi = study.best_prior_loss - study.perfect_loss
    reach = [0, 1.2 * max(costs) or evpi / 2]
    return chart(
        [points, line("VoI = cost", reach, reach, 6, "dot")],
        axis("Cost", currency),
        axis("VoI against the better prior action", currency, rangemode="tozero"),
        shapes=[rule("perfect inspection", y=evpi)],
        height=360,
    )
