"""The posterior of the thickness loss in a few outcomes, fine enough to draw and to check."""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial import Polynomial

from voiopt.core import Floats
from voiopt.execution import serial_blas
from voiopt.problems.hull.analysis._inference import Inference
from voiopt.problems.hull.analysis._outcomes import Outcomes
from voiopt.problems.hull.analysis._resolution import resolution_of
from voiopt.problems.hull.model import GaugeModel, HullModel, Plan
from voiopt.sampling import sobol_scores

# The scatter is taken over this many draws of the loads and the unknowns.
_DRAWS = 1024
_POLYNOMIAL_DEGREE = 8


@dataclass(frozen=True, kw_only=True)
class Posteriors:
    """Outcomes and their posteriors, given all readings. See `HullProblem.posteriors`."""

    dates: Floats
    true: Floats
    mean: Floats
    sd: Floats
    effective_curves: Floats
    visits: Floats
    readings: Floats
    scatter: Floats
    mean_reading: list[Polynomial]


def sample_posteriors(model: HullModel, plan: Plan, *, count: int, refinement: int) -> Posteriors:
    """Return the posteriors of `count` futures from the prior, under a plan that infers a curve.

    They take `refinement` times the components that a decision does.
    """
    decision = model.settings.decision
    outcomes = Outcomes(model, model.outcome_count, emphasis=None, kept=count)
    evidence = outcomes.evidence(plan, telling_direction=np.ones(max(len(plan.gauges), 1)))

    component_count = min(refinement * model.settings.sampling.components, model.most_components)
    inference = Inference(model, resolution_of(model, component_count), None, worst_so_far=False)
    with serial_blas():
        posterior = inference.of_curve(
            plan,
            evidence,
            known=np.full(decision.date_count, len(plan.visits)),
            dates=np.arange(decision.date_count),
            thresholds=np.empty(0),
        )

    gauges = model.gauges
    losses = gauges.nodes.losses()
    mean_reading = [
        Polynomial.fit(losses, gauges.mean[:, gauge], _POLYNOMIAL_DEGREE) for gauge in plan.gauges
    ]
    return Posteriors(
        dates=decision.dates,
        true=outcomes.curves.T,
        mean=posterior.mean,
        sd=posterior.sd,
        effective_curves=posterior.effective_curves[:, -1],
        visits=decision.dates[plan.visits],
        readings=evidence.readings,
        scatter=_scatter(gauges, decision.threshold)[np.ix_(plan.gauges, plan.gauges)],
        mean_reading=mean_reading,
    )


def _scatter(gauges: GaugeModel, loss: float) -> Floats:
    """Return the covariance that the loads and the unknowns give at this loss, shape (G, G)."""
    load_count = len(gauges.settings.loads)
    dimensions = load_count + len(gauges.settings.unknowns) + 1
    scores = sobol_scores(dimensions, _DRAWS, np.random.default_rng(0))
    readings = gauges.read(
        np.array(loss), loads=scores[:, :load_count], unknowns=scores[:, load_count:-1]
    )
    return np.atleast_2d(np.cov(readings, rowvar=False))
