"""The figures that compare one crack's policies and tools."""

import numpy as np

from voiopt.core import Figure
from voiopt.problems.crack.comparison import Comparison
from voiopt.report import axis, chart, label, line, rule

# Positions in the report's palette.
_GREEN = 2
_RED = 4
_GREY = 6
# Shades the readings between a boundary and the trace before it, in the palette's first colour.
_SHADING = {"fill": "tonexty", "fillcolor": "rgba(0,114,178,0.12)"}
# The line on which a tool breaks even runs this far past the dearest tool.
_COST_MARGIN = 1.2
# A little past 0 and 1, so that a curve along either shows in full.
_PROBABILITY_RANGE = (-0.02, 1.02)


def loss_chart(comparison: Comparison) -> Figure:
    """Draw the expected loss against the threshold, with the safety cap."""
    curve = comparison.loss_curve
    perfect_loss = comparison.prior.perfect_loss
    cap = comparison.settings.decision.cap

    expected = line("expected loss", curve.thresholds, curve.losses)
    recommended = line(
        "threshold",
        x=[comparison.threshold],
        y=[comparison.under_threshold.loss],
        colour=_RED,
        mode="markers",
        marker={"size": 11},
    )
    perfect = line(
        "perfect inspection",
        x=[curve.thresholds[0], curve.thresholds[-1]],
        y=[perfect_loss, perfect_loss],
        colour=_GREEN,
        dash="dot",
    )
    return chart(
        [expected, recommended, perfect],
        axis("Threshold on the failure probability", log=True),
        axis("Expected loss", comparison.settings.currency, log=True),
        title="Loss against threshold",
        shapes=[rule("safety cap", x=cap)] if cap else [],
    )


def repair_region_chart(comparison: Comparison) -> Figure:
    """Draw where each policy repairs in the plane of readings, and where the crack fails."""
    boundaries = comparison.boundaries
    lengths = boundaries.lengths
    wall = comparison.settings.pipe.wall

    policies = {}
    if boundaries.threshold is not None:
        policies[f"probability {comparison.threshold:.2g}"] = boundaries.threshold
    policies["operators' rule"] = boundaries.rule

    policy_lines = [
        line(f"repair above: {name}", lengths, depths, colour=colour)
        for colour, (name, depths) in enumerate(policies.items())
    ]
    # The first policy's region is shaded up to a line along the top of the wall.
    top = line("", lengths, np.full(len(lengths), wall), showlegend=False, hoverinfo="skip")
    policy_lines[0] |= _SHADING

    failure = line("true size that fails", lengths, boundaries.failure, colour=_GREY, dash="dash")
    return chart(
        [top, *policy_lines, failure],
        axis("Measured length", "mm"),
        axis("Measured depth", "mm", range=[0, wall]),
        title="Readings that lead to repair",
    )


def detection_chart(comparison: Comparison) -> Figure:
    """Draw how likely each tool with a detection curve is to find the crack."""
    curves = [
        line(label(curve.tool_name), curve.depths, curve.probabilities, colour=colour)
        for colour, curve in enumerate(comparison.detection)
    ]
    return chart(
        [curve | {"showlegend": True} for curve in curves],
        axis("True depth", "mm"),
        axis("Probability of detection", range=_PROBABILITY_RANGE),
        title="Cracks that the tools find",
        height=360,
    )


def tools_chart(comparison: Comparison) -> Figure:
    """Draw each tool's VoI against its cost."""
    tools = comparison.settings.tools
    currency = comparison.settings.currency
    costs = [tool.cost for tool in tools]

    points = line(
        "tools",
        x=costs,
        y=comparison.tool_vois,
        mode="markers+text",
        marker={"size": 12},
        textposition="bottom center",
        text=[label(tool.name) for tool in tools],
        cliponaxis=False,
    )

    # If every tool is free, the EVPI gives the scale.
    reach = _COST_MARGIN * max(costs) or comparison.evpi / 2
    break_even = line("VoI = cost", x=[0, reach], y=[0, reach], colour=_GREY, dash="dot")
    return chart(
        [points, break_even],
        axis("Cost", currency),
        axis("VoI against the better prior action", currency, rangemode="tozero"),
        shapes=[rule("perfect inspection", y=comparison.evpi, side="above")],
        height=360,
    )
