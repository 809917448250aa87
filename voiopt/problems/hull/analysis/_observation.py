"""How the readings of a visit depend on the thickness loss, for gauges and surveys alike."""

from dataclasses import dataclass

import numpy as np

from voiopt.core import Floats
from voiopt.problems.hull.analysis._cells import Cells, GaugeTable
from voiopt.problems.hull.analysis._kalman import Response
from voiopt.problems.hull.model import HullModel, Plan
from voiopt.sampling import Distribution, as_distribution

# A thickness loss counts as at least this many mm, so that it has a logarithm.
_LEAST_LOSS = 1e-6
# A survey's table is a straight line, and a cubic takes four nodes.
_SURVEY_NODES = np.arange(4.0)
# The filter works in single precision, so the noise is at least this share of the readings' range.
_LEAST_NOISE_SHARE = 1e-5
# A combination of the gauges that varies by less than this share of its noise tells nothing.
_SILENT = 0.1
# The filter's time grows with the square of the combinations that it follows.
_MOST_COMBINATIONS = 16


@dataclass(frozen=True, kw_only=True)
class Observation:
    """A plan's readings, as the few combinations of its g gauges that hold more than noise.

    Attributes:
        table: The gauges' table.
        noise: The prior of the standard deviation of one reading.
        readings: How many readings a visit averages.
        centre: What is taken off the mean readings, shape (g,).
        combinations: What they are then multiplied by, shape (g, combinations).
    """

    table: GaugeTable
    noise: Distribution
    readings: int
    centre: Floats
    combinations: Floats

    def combined(self, readings: Floats) -> Floats:
        """Return the combinations of mean readings, whose last axis is the gauges."""
        return (readings - self.centre) @ self.combinations

    def response(self, noise: float) -> Response:
        """Return the combinations' response, if one reading has this noise."""
        table = self.table
        rows = np.concatenate([table.mean - self.centre, table.lasting, table.fresh], axis=2)
        variances = table.other_variance + noise**2 / self.readings
        return Response(
            table=rows @ self.combinations,
            lasting_count=table.lasting.shape[2],
            noise=self.combinations.T * variances @ self.combinations,
        )


def observe(model: HullModel, plan: Plan, cells: Cells) -> Observation:
    """Return the model of what `plan` reads."""
    noise = noise_of(model, plan)
    visit_noise = noise.mean / np.sqrt(plan.readings)
    if plan.strategy.uses_gauges:
        table = cells.of_gauges(plan.gauges, noise=visit_noise, visit_count=len(plan.visits))
    else:
        table = survey_table()

    deciding = model.gauges.nodes.deciding
    centre = table.mean[:, deciding].mean(axis=(0, 1, 2))
    rows = np.concatenate([table.mean - centre, table.lasting, table.fresh], axis=2)
    rounding = _LEAST_NOISE_SHARE**2 * (rows[:, deciding] ** 2).sum(axis=2).mean(axis=(0, 1))
    table = table._replace(other_variance=table.other_variance + rounding)

    rows = rows.reshape(-1, len(centre))
    covariance = rows.T @ rows / table.mean[..., 0].size
    scales = 1 / np.sqrt(table.other_variance + visit_noise**2)
    variances, axes = np.linalg.eigh(covariance * np.outer(scales, scales))
    telling = int((variances * len(plan.visits) > _SILENT**2).sum())
    count = min(max(telling, 1), _MOST_COMBINATIONS)
    return Observation(
        table=table,
        noise=noise,
        readings=plan.readings,
        centre=centre,
        combinations=scales[:, None] * axes[:, -count:],
    )


def noise_of(model: HullModel, plan: Plan) -> Distribution:
    """Return the prior of one reading's noise. A survey's readings are lognormal."""
    if plan.strategy.uses_gauges:
        return model.settings.gauges.noise
    return as_distribution(np.sqrt(np.log1p(model.settings.inspection.scatter**2)))


def log_loss(losses: Floats) -> Floats:
    """Return what a survey reads: it acts as one gauge of the loss's logarithm."""
    return np.log(np.maximum(losses, _LEAST_LOSS))


def survey_table() -> GaugeTable:
    """Return the table of a survey, whose nodes are the logarithms 0 to 3."""
    no_modes = np.zeros((1, len(_SURVEY_NODES), 0, 1))
    mean = _SURVEY_NODES.reshape(1, -1, 1, 1)
    return GaugeTable(mean, lasting=no_modes, fresh=no_modes, other_variance=np.zeros(1))
