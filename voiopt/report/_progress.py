"""The progress of Bayesian optimisation."""

from typing import Any

import numpy as np

from voiopt.core import Figure, Floats, ResultData, Section
from voiopt.report._charts import axis, band, chart, line


def progress_section(result: ResultData) -> Section:
    """Draw the trials in order, and the model along each real variable."""
    trials, currency = (
        [t for t in result.history["trials"] if t["net"] is not None],
        result.problem["currency"],
    )
    nets = np.array([trial["net"] for trial in trials])
    feasible = np.array([trial["feasible"] for trial in trials])
    # A few very poor trials would flatten the rest.
    spread = nets.max() - np.quantile(nets, 0.25) or 1.0
    reach = [nets.max() - 1.3 * spread, nets.max() + 0.5 * spread]
    values = axis("VoI − cost", currency, range=reach, tickformat=",~r")

    def points(x: Floats) -> list[Figure]:
        return [
            line(name, x[which], nets[which], colour, mode="markers", marker={"symbol": symbol})
            for name, which, colour, symbol in (
                ("evaluated", feasible, 0, "circle"),
                ("infeasible", ~feasible, 4, "x"),
            )
        ]

    steps = np.arange(1.0, len(trials) + 1)
    modelled = [(step, t["band"]) for step, t in zip(steps, trials, strict=True) if t["band"]]
    traces = _model_band([step for step, _ in modelled], np.array([b for _, b in modelled]).T)
    best = np.maximum.accumulate(np.where(feasible, nets, -np.inf))
    traces += [line("best so far", steps, best, 2), *points(steps)]
    figures = [chart(traces, axis("Evaluation"), values, "Each trial, and what the model expected")]
    for cut in result.history.get("slices", []):
        at = np.array([trial["design"][cut["name"]] for trial in trials])
        traces = [*_model_band(cut["at"], cut["band"]), *points(at)]
        title = f"The final model along {cut['name']}"
        figures.append(chart(traces, axis(cut["name"], log=cut["log"]), values, title))
    return Section(
        "The optimiser's progress",
        "The band is the Gaussian process's 95% interval. Along a variable, it holds the others at "
        "the best design, while the points are all the trials. The poorest are off the scale.",
        figures,
    )


def _model_band(x: Any, quantiles: Any) -> list[Figure]:
    if not len(x):
        return []
    low, middle, high = quantiles
    return [*band("model, 95%", x, low, high, 5), line("model", x, middle, 5, showlegend=False)]
