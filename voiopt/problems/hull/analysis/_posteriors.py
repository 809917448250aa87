"""The posterior of the thickness loss in a few outcomes, fine enough to draw and to check."""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial import Polynomial

from voiopt.core import Floats
from voiopt.problems.hull.analysis._evidence import simulate_evidence
from voiopt.problems.hull.analysis._kernels import CurvePool, Schedule
from voiopt.problems.hull.analysis._observation import ObservationModel, observation_model
from voiopt.problems.hull.analysis._outcomes import Outcomes
from voiopt.problems.hull.analysis._reweighting import posterior_means
from voiopt.problems.hull.model import HullModel, Plan, draw_prior_curves

# Dates × curves in the pool, which bounds its memory.
_POOL_CELLS = 2**23
# A standard deviation needs more curves than a decision does.
_EFFECTIVE_CURVES = 256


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


def sample_posteriors(
    model: HullModel, outcomes: Outcomes, plan: Plan, *, count: int
) -> Posteriors:
    """Return the posteriors of the first `count` outcomes, under a plan that infers the curve."""
    dates = model.settings.decision.dates
    first = slice(count)
    observation = observation_model(model, plan)
    evidence = simulate_evidence(outcomes, plan, observation)
    with_hindsight = Schedule(
        visits=plan.visits,
        visits_known=np.full(len(dates), len(plan.visits)),
        wanted=np.ones(len(dates), dtype=bool),
    )

    posterior = posterior_means(
        _moment_pool(model, observation),
        with_hindsight,
        evidence.likelihood.of_outcomes(first),
        effective_aim=_EFFECTIVE_CURVES,
    )
    mean, mean_square = posterior.means.swapaxes(0, 1)
    variance = np.maximum(mean_square - mean**2, 0)

    gauges = model.gauges
    return Posteriors(
        dates=dates,
        true=outcomes.curves.T[first],
        mean=mean,
        sd=np.sqrt(variance),
        effective_curves=posterior.effective_curves,
        visits=dates[plan.visits],
        readings=evidence.readings[first],
        scatter=gauges.scatter_of(plan.gauges),
        mean_reading=[Polynomial(gauges.mean[:, gauge], gauges.span) for gauge in plan.gauges],
    )


def _moment_pool(model: HullModel, observation: ObservationModel) -> CurvePool:
    """Return as many curves as fit, with the thickness loss and its square as the quantities."""
    # The dates are rounded up to a power of two, since the pool's size must be one.
    rounded_dates = 2 ** (model.settings.decision.date_count - 1).bit_length()
    curves = draw_prior_curves(model.settings, _POOL_CELLS // rounded_dates)
    return CurvePool(
        scaled_losses=observation.scaled(curves).astype(np.float32),
        quantities=np.array([curves, curves**2], dtype=np.float32),
    )
