"""The prior analysis: the best inspection without monitoring, and what perfect knowledge saves."""

import numpy as np

from voiopt.core import Floats
from voiopt.problems.service_life.analysis._costs import CostTerms
from voiopt.problems.service_life.analysis._cross_fitting import held_out_pairs
from voiopt.problems.service_life.analysis._replicates import Replicate
from voiopt.sampling import standard_error


class PriorAnalysis:
    """The choice of a year and a criterion, with no readings to go by.

    Attributes:
        inspection_year: The best year.
        repair_criterion: The best criterion.
        loss, loss_se: The expected cost of that choice, cross-fitted, and its standard error.
        loss_pairs: That cost by replicate, as `held_out_pairs` gives it, shape (R, R).
        criterion_gap: What a criterion between those that were tried might save.
        evpi, evpi_se: The value of knowing everything but the loads, and its standard error.
        first_year_failure: The probability of failing in the first year.
    """

    def __init__(self, replicates: list[Replicate], criteria: Floats) -> None:
        terms = np.array([replicate.terms for replicate in replicates])
        # There is no inspection in year 0.
        self._terms = CostTerms(*terms.swapaxes(0, 1)[..., 1:])
        self._totals = np.sum(self._terms, axis=0)

        mean_totals = self._totals.mean(axis=0)
        self._best_row, best_column = np.unravel_index(mean_totals.argmin(), mean_totals.shape)
        self.repair_criterion = float(criteria[self._best_row])
        self.inspection_year = int(best_column) + 1
        self.criterion_gap = _gap_between_nodes(mean_totals.min(axis=1))

        # Without readings there is one case, whose options are all the criteria and years.
        options = np.ascontiguousarray(self._totals).reshape(len(replicates), 1, -1)
        self.loss_pairs = held_out_pairs(costs=options, estimates=options)
        losses = np.diag(self.loss_pairs)
        self.loss = float(losses.mean())
        self.loss_se = float(standard_error(losses))

        savings = losses - np.array([replicate.perfect_loss for replicate in replicates])
        self.evpi = float(savings.mean())
        self.evpi_se = float(standard_error(savings))

        first_year_failures = [replicate.first_year_failure for replicate in replicates]
        self.first_year_failure = float(np.mean(first_year_failures))

    def mean_terms(self) -> dict[str, list[float]]:
        """Return each term's cost in the years 1 to T under the best criterion, by its name."""
        return {
            field.replace("_", " "): term[:, self._best_row].mean(axis=0).tolist()
            for field, term in self._terms._asdict().items()
        }

    def costs_by_year(self) -> dict[str, list[float]]:
        """Return the table of `ServiceLifeProblem.prior_costs`."""
        totals = self._totals[:, self._best_row]
        life = totals.shape[1]
        return {
            "year": list(range(1, life + 1)),
            **self.mean_terms(),
            "total": totals.mean(axis=0).tolist(),
            "total_se": standard_error(totals).tolist(),
        }


def _gap_between_nodes(costs: Floats) -> float:
    """Return how far a parabola through the least cost and its two neighbours dips below it."""
    best = int(costs.argmin())
    if best in (0, len(costs) - 1):
        return 0.0

    below, least, above = costs[best - 1 : best + 2]
    curvature = below - 2 * least + above
    return float((above - below) ** 2 / (8 * curvature)) if curvature > 0 else 0.0
