"""The chart of VoI against cost, with the menu of designs beside it."""

from collections.abc import Callable
from typing import Any

from voiopt.core import Evaluation, Figure, ResultData, plain, used_design
from voiopt.core.text import amount, design_text
from voiopt.report._advice import voi_text
from voiopt.report._charts import COLOURS, RED, axis, chart, label, line, rule
from voiopt.report._linked import LinkedFigure
from voiopt.report._subsets import size_heading, size_text, subset_name, subset_size

# Further above the front than this, the EVPI would flatten it; the legend then brings it in.
_EVPI_HEADROOM = 12

Series = dict[str, list[Evaluation]]
Price = Callable[[Evaluation], float | None]


def front_data(result: ResultData, linked: LinkedFigure | None) -> dict[str, Any] | None:
    """Return what the page's script draws, or None if there is but one design and no map."""
    series = _series(result)
    choices = [
        {
            "series": name,
            "text": _choice_text(evaluation, result.problem["currency"]),
            "design": design_text(used_design(evaluation)),
            "members": evaluation.design[linked.variable] if linked else [],
        }
        for name, evaluations in series.items()
        for evaluation in evaluations
    ]
    if len(choices) == 1 and not linked:
        return None
    data = {
        "figure": _front_chart(result, series),
        "linked": {"figure": linked.figure} if linked else None,
        "items": linked.items if linked else None,
        "choices": choices,
        "best": result.front.index(result.best),
    }
    return plain(data)


def front_figure(result: ResultData) -> Figure:
    """Return the chart on its own, with a ring round the design of the highest gain."""
    figure = _front_chart(result, _series(result))
    figure["data"][-1]["name"] = "highest gain"
    return figure


def _series(result: ResultData) -> Series:
    series = {"best found": result.front}
    for name, evaluations in result.baselines.items():
        if evaluations:
            series[name] = evaluations
    return series


def _choice_text(evaluation: Evaluation, currency: str) -> str:
    if subset_name(evaluation) is None:
        design = design_text(used_design(evaluation), most=3)
    else:
        design = size_text(evaluation)
    cost = amount(evaluation.cost, currency)
    return f"{design}: VoI {voi_text(evaluation, currency)}, cost {cost}"


def _front_chart(result: ResultData, series: Series) -> Figure:
    currency = result.problem["currency"]
    variable = subset_name(result.best)
    all_free = not any(evaluation.cost for evaluation in result.front)
    price: Price
    if variable is not None and all_free:
        price = subset_size
        price_axis = axis(size_heading(variable))
    else:
        price = _cost
        price_axis = axis("Cost", currency, rangemode="tozero")

    traces = []
    first_choice = 0
    for number, (name, evaluations) in enumerate(series.items()):
        trace = _series_trace(name, evaluations, price, currency, colour=number)
        # A click finds the design in the menu by this number.
        trace["customdata"] = list(range(first_choice, first_choice + len(evaluations)))
        first_choice += len(evaluations)
        traces.append(trace)
    traces.append(_ring(result.best, price))

    value_axis = axis("Value of information", currency, rangemode="tozero")
    return chart(traces, price_axis, value_axis, shapes=_evpi_rules(result, series))


def _cost(evaluation: Evaluation) -> float:
    return evaluation.cost


def _series_trace(
    name: str, evaluations: list[Evaluation], price: Price, currency: str, *, colour: int
) -> Figure:
    is_front = colour == 0
    captions = [f"{name}, {_choice_text(evaluation, currency)}" for evaluation in evaluations]
    trace = line(
        name,
        x=[price(evaluation) for evaluation in evaluations],
        y=[evaluation.voi for evaluation in evaluations],
        colour=colour,
        dash="solid" if is_front else "dot",
        mode="lines+markers",
        marker={"size": 7 if is_front else 5},
        hovertext=[label(caption) for caption in captions],
        hoverinfo="text",
        zorder=1 if is_front else 0,
    )
    if len(evaluations) == 1 and not is_front:
        trace["mode"] = "markers"
        trace["marker"] = {"size": 12, "symbol": "diamond", "color": trace["line"]["color"]}

    errors = [evaluation.voi_se for evaluation in evaluations]
    if any(errors):
        trace["error_y"] = {"array": errors, "width": 2}
    return trace


def _ring(chosen: Evaluation, price: Price) -> Figure:
    """Return the last trace, which the page's script moves to the chosen design."""
    return {
        "name": "chosen",
        "x": [price(chosen)],
        "y": [chosen.voi],
        "mode": "markers",
        "marker": {
            "size": 17,
            "symbol": "circle-open",
            "color": COLOURS[RED],
            "line": {"width": 2.5},
        },
        "hoverinfo": "skip",
    }


def _evpi_rules(result: ResultData, series: Series) -> list[dict[str, Any]]:
    evpi = result.best.evpi
    if evpi is None or not evpi > 0:
        return []
    name = f"EVPI {amount(evpi, result.problem['currency'])}"
    highest = max(evaluation.voi for evaluations in series.values() for evaluation in evaluations)
    if evpi > _EVPI_HEADROOM * highest > 0:
        shape = rule(name, y=evpi, side="below")
        shape["visible"] = "legendonly"
        shape["showlegend"] = True
        shape["name"] = label(f"{name} (off the scale)")
        return [shape]
    return [rule(name, y=evpi, side="above")]
