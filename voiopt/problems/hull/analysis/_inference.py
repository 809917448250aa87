"""From a plan's readings to the posterior of the thickness loss."""

from functools import cached_property

import numpy as np
from scipy.special import ndtr, ndtri

from voiopt.core import Floats, Ints
from voiopt.problems.hull.analysis._cells import Cells, tabulate_cells
from voiopt.problems.hull.analysis._components import LocalCurves, components_of
from voiopt.problems.hull.analysis._emphasis import Emphasis
from voiopt.problems.hull.analysis._filtering import Posterior, run_filter
from voiopt.problems.hull.analysis._gaussian_sum import Thresholds
from voiopt.problems.hull.analysis._kalman import Components, Queries
from voiopt.problems.hull.analysis._local_draws import local_scores, scores_about
from voiopt.problems.hull.analysis._observation import log_loss, observe
from voiopt.problems.hull.analysis._outcomes import Evidence
from voiopt.problems.hull.analysis._resolution import Resolution
from voiopt.problems.hull.model import HullModel, Plan, loss_curves
from voiopt.sampling import sobol_scores

# Components share cells of the unknowns, since each cell costs many runs of the gauges' model.
_COMPONENTS_PER_CELL = 4
_MOST_CELLS = 128


class Inference:
    """Infers the curve, the unknowns and the surrogate's error together.

    Args:
        emphasis: Where the components are dense. Without it they follow the prior.
        worst_so_far: Whether the target is the greatest loss up to each date, or that date's own.
    """

    def __init__(
        self,
        model: HullModel,
        resolution: Resolution,
        emphasis: Emphasis | None,
        *,
        worst_so_far: bool,
    ) -> None:
        self._model = model
        self._resolution = resolution
        self._emphasis = emphasis
        self._worst_so_far = worst_so_far

    def with_emphasis(self, emphasis: Emphasis) -> "Inference":
        """Return the same inference with its components elsewhere."""
        other = Inference(self._model, self._resolution, emphasis, worst_so_far=self._worst_so_far)
        other.cells = self.cells
        return other

    def of_curve(
        self, plan: Plan, evidence: Evidence, *, known: Ints, dates: Ints, thresholds: Floats
    ) -> Posterior:
        """Return the posterior at `dates`, each after its first `known` visits. Shapes (Q,)."""
        uses_gauges = plan.strategy.uses_gauges
        components = self._gauge_components if uses_gauges else self._survey_components
        queries = Queries(visits=plan.visits[: known[-1]], known=known, dates=dates)
        observation = observe(self._model, plan, self.cells)
        evidence = evidence.of_visits(slice(known[-1]))
        return run_filter(components, observation, evidence, queries, self._normal(thresholds))

    def of_each_visit(self, plan: Plan, evidence: Evidence, *, thresholds: Floats) -> Posterior:
        """Return the posterior at each visit from its own readings alone, under z1's flat prior."""
        outcome_count, visit_count, gauge_count = evidence.readings.shape
        squares = evidence.repeat_squares
        visits_as_outcomes = Evidence(
            readings=evidence.readings.reshape(-1, 1, gauge_count),
            repeat_squares=None if squares is None else squares.reshape(-1, 1),
        )
        posterior = run_filter(
            self._flat_components,
            observe(self._model, plan, self.cells),
            visits_as_outcomes,
            Queries(visits=np.array([0]), known=np.array([1]), dates=np.array([0])),
            self._normal(thresholds),
        )
        shape = (outcome_count, visit_count)
        return Posterior._make(part.reshape(*part.shape[:-2], *shape) for part in posterior)

    @cached_property
    def cells(self) -> Cells:
        """The gauges' readings in each cell of the unknowns."""
        unknowns = self._model.settings.gauges.unknowns
        centres = np.zeros((1, len(unknowns)))
        if any(law.sd for law in unknowns.values()):
            count = min(self._resolution.count // _COMPONENTS_PER_CELL, _MOST_CELLS)
            centres = sobol_scores(len(unknowns), count, np.random.default_rng(0))
        return tabulate_cells(self._model, centres, self._resolution.spread)

    def _normal(self, thresholds: Floats) -> Thresholds:
        return Thresholds(thresholds, thresholds * self._model.settings.decision.threshold_cov)

    def _local_curves(self) -> LocalCurves:
        count = self._resolution.count
        if self._emphasis is None:
            # In order of loss, so that each cell of the unknowns gets curves of every size.
            chosen = np.argsort(self._model.prior_curves[-1, :count])
            weights = np.ones(count)
        else:
            chosen, weights = self._emphasis.draw(_midpoints(count))

        centres = self._model.prior_scores[chosen]
        scores = centres[:, None]
        if not self._resolution.single_curves:
            scores = scores_about(centres, local_scores(centres.shape[1]), self._resolution.spread)
        losses = loss_curves(self._model.settings, scores.reshape(-1, centres.shape[1]))
        # Numba would compile the filter again for another layout in memory.
        losses = np.ascontiguousarray(losses.T).reshape(count, scores.shape[1], -1)
        target = np.maximum.accumulate(losses, axis=2) if self._worst_so_far else losses
        return LocalCurves(weights, signal=losses, target=target)

    @cached_property
    def _gauge_components(self) -> Components:
        positions_of = self._model.gauges.nodes.positions
        return components_of(self._local_curves(), positions_of, cell_count=self.cells.count)

    @cached_property
    def _survey_components(self) -> Components:
        curves = self._local_curves()
        logarithms = curves._replace(signal=log_loss(curves.signal))
        return components_of(logarithms, positions_of=np.asarray, cell_count=1)

    @cached_property
    def _flat_components(self) -> Components:
        """The flat prior, as a curve with a single date. It needs fewer components."""
        count = self._resolution.count // 2
        centres = ndtri(_midpoints(count))[:, None]
        scores = scores_about(centres, local_scores(1), self._resolution.spread)
        low, high = self._model.settings.date_prior
        losses = low + (high - low) * ndtr(scores)
        curves = LocalCurves(np.ones(count), signal=losses, target=losses)
        positions_of = self._model.gauges.nodes.positions
        return components_of(curves, positions_of, cell_count=self.cells.count)


def _midpoints(count: int) -> Floats:
    return (np.arange(count) + 0.5) / count
