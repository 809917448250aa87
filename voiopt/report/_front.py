"""The chart of VoI against cost."""

from collections.abc import Callable

from voiopt.core import Evaluation, Figure, ResultData
from voiopt.core.text import amount, count_of, design_text
from voiopt.report._charts import COLOURS, axis, chart, label, line, rule
from voiopt.report._summary import subset_size, voi_text

# Further above the front than this, the EVPI would flatten it; the legend then brings it in.
_EVPI_HEADROOM = 12


def choice_text(evaluation: Evaluation, currency: str) -> str:
    """Describe an evaluation in a few words."""
    size = subset_size(evaluation)
    what = design_text(evaluation.design, 3) if size is None else count_of(size, "sensor")
    return f"{what}: VoI {voi_text(evaluation, currency)}, cost {amount(evaluation.cost, currency)}"


def front_chart(result: ResultData, series: dict[str, list[Evaluation]]) -> Figure:
    """Draw the series, the front first. `customdata` numbers their points, in order."""
    currency, best = result.problem["currency"], result.best
    by_count = subset_size(best) is not None and not any(each.cost for each in result.front)
    price: Callable[[Evaluation], float | None] = subset_size if by_count else lambda e: e.cost
    traces, numbered = [], 0
    for colour, (name, evaluations) in enumerate(series.items()):
        trace = line(
            name,
            [price(each) for each in evaluations],
            [each.voi for each in evaluations],
            colour,
            dash="dot" if colour else "solid",
            mode="lines+markers",
            marker={"size": 7} if colour == 0 else {"size": 5},
            customdata=list(range(numbered, numbered + len(evaluations))),
            hovertext=[label(f"{name}, {choice_text(each, currency)}") for each in evaluations],
            hoverinfo="text",
            zorder=0 if colour else 1,
        )
        if colour and len(evaluations) == 1:
            trace |= {"mode": "markers", "marker": {"size": 12, "symbol": "diamond"}}
            trace["marker"]["color"] = COLOURS[colour % len(COLOURS)]
        if any(each.voi_se for each in evaluations):
            trace["error_y"] = {"array": [2 * each.voi_se for each in evaluations], "width": 2}
        traces.append(trace)
        numbered += len(evaluations)
    ring = {"size": 17, "symbol": "circle-open", "color": COLOURS[4], "line": {"width": 2.5}}
    chosen = {"x": [price(best)], "y": [best.voi], "mode": "markers", "marker": ring}
    traces.append(chosen | {"name": "chosen", "hoverinfo": "skip"})

    shapes, top = [], max(each.voi for found in series.values() for each in found)
    if best.evpi and best.evpi > 0:
        shapes.append(rule(f"EVPI {amount(best.evpi, currency)}", y=best.evpi))
        if best.evpi > _EVPI_HEADROOM * top > 0:
            shapes[0] |= {"visible": "legendonly", "showlegend": True}
            shapes[0]["name"] = shapes[0]["label"]["text"] + " (off the scale)"
    return chart(
        traces,
        axis("Sensors") if by_count else axis("Cost", currency, rangemode="tozero"),
        axis("Value of information", currency, rangemode="tozero"),
        shapes=shapes,
    )
