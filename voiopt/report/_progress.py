"""The progress of Bayesian optimisation."""

from typing import Any

import numpy as np

from voiopt.core import Figure, Floats, ResultData, Section
from voiopt.report._charts import BLUE, GREEN, RED, SKY, axis, band, chart, line


class _Trials:
    """The trials that gave a value, in order. The arrays have shape (n,)."""

    def __init__(self, history: dict[str, Any]) -> None:
        self.records = [trial for trial in history.get("trials", []) if trial["net"] is not None]
        self.nets = np.array([trial["net"] for trial in self.records])
        self.feasible = np.array([trial["feasible"] for trial in self.records])

    def points(self, x: Floats) -> list[Figure]:
        """Return the traces of the feasible trials and of the others, at the positions `x`."""
        good = self.feasible
        return [
            _markers("evaluated", x[good], self.nets[good], colour=BLUE, symbol="circle"),
            _markers("infeasible", x[~good], self.nets[~good], colour=RED, symbol="x"),
        ]


def progress_sections(result: ResultData) -> list[Section]:
    """Draw the trials in order, and the model along each real variable, if there were trials."""
    trials = _Trials(result.history)
    if not trials.records:
        return []
    net_axis = _net_axis(trials.nets, result.problem["currency"])
    figures = [_trials_chart(trials, net_axis)]
    for model_slice in result.history.get("slices", []):
        figures.append(_slice_chart(trials, model_slice, net_axis))
    text = (
        "The band is the Gaussian process's 95% interval. Along a variable, it holds the others at "
        "the best design, while the points are all the trials. The poorest are off the scale."
    )
    return [Section("The optimiser's progress", text, figures)]


def _net_axis(nets: Floats, currency: str) -> dict[str, Any]:
    # A few very poor trials would flatten the rest.
    top = nets.max()
    spread = (top - np.quantile(nets, 0.25)) or 1.0
    reach = [top - 1.3 * spread, top + 0.5 * spread]
    return axis("VoI − cost", currency, range=reach, tickformat=",~r")


def _trials_chart(trials: _Trials, net_axis: dict[str, Any]) -> Figure:
    steps = np.arange(1.0, len(trials.records) + 1)
    # The first trials are spread evenly, before there is a model.
    is_modelled = [bool(trial["band"]) for trial in trials.records]
    bands = np.array([trial["band"] for trial in trials.records if trial["band"]])
    best_so_far = np.maximum.accumulate(np.where(trials.feasible, trials.nets, -np.inf))
    traces = [
        *_model_band(steps[is_modelled], bands.T),
        line("best so far", steps, best_so_far, colour=GREEN),
        *trials.points(steps),
    ]
    return chart(traces, axis("Evaluation"), net_axis, "Each trial, and what the model expected")


def _slice_chart(trials: _Trials, model_slice: dict[str, Any], net_axis: dict[str, Any]) -> Figure:
    name = model_slice["name"]
    values = np.array([trial["design"][name] for trial in trials.records])
    traces = [*_model_band(model_slice["at"], model_slice["band"]), *trials.points(values)]
    variable_axis = axis(name, log=model_slice["log"])
    return chart(traces, variable_axis, net_axis, f"The final model along {name}")


def _markers(name: str, x: Floats, y: Floats, *, colour: int, symbol: str) -> Figure:
    return line(name, x, y, colour, mode="markers", marker={"symbol": symbol})


def _model_band(x: Any, quantiles: Any) -> list[Figure]:
    if not len(x):
        return []
    low, middle, high = quantiles
    return [
        *band("model, 95%", x, low, high, colour=SKY),
        line("model", x, middle, colour=SKY, showlegend=False),
    ]
