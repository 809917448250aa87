"""The share of the loss's variance that a plan explains, if the whole prior were one Gaussian."""

import numpy as np

from voiopt.core import Floats, Ints
from voiopt.problems.hull.analysis._cells import Cells, tabulate_cells
from voiopt.problems.hull.analysis._components import quadrature_points
from voiopt.problems.hull.analysis._kalman import (
    Components,
    Queries,
    Response,
    Series,
    empty_gains,
    fill_gains,
)
from voiopt.problems.hull.analysis._observation import log_loss, noise_of, survey_table
from voiopt.problems.hull.model import HullModel, Plan, chance_of_passing

# The readings are linearised over this share of the prior's spread, as in a component.
_SPREAD = 0.2
# A rough covariance needs no more of the prior curves.
_CURVE_COUNT = 2**13
# The modes that are kept may miss this share of the curves' variance.
_MISSED_SHARE = 1e-5
_MOST_MODES = 24
# A loss that is certain counts as having this sd, as a share of the threshold.
_LEAST_SD_SHARE = 1e-6
# Keeps the weights of the curves above 0 if none comes near the threshold.
_LEAST_CLOSENESS = 1e-12
# A decision rests mostly on this many visits, whose noise a lasting error must show above.
_TELLING_VISITS = 4
# A search tries each set of gauges on many schedules.
_CACHED_TABLES = 1024


class LinearBayes:
    """One Kalman filter, which takes the unknowns and the loads as the full inference does.

    It is linearised about a curve that comes near the threshold, since such curves decide.

    Attributes:
        mean, variance: The prior's of the thickness loss, shape (D,).
    """

    def __init__(self, model: HullModel) -> None:
        self._model = model
        decision = model.settings.decision
        curves = model.prior_curves[:, :_CURVE_COUNT]
        self.mean = curves.mean(axis=1)
        self.variance = curves.var(axis=1) + (_LEAST_SD_SHARE * decision.threshold) ** 2

        passed = chance_of_passing(curves, decision.threshold, decision.threshold_cov)
        closeness = (passed * (1 - passed)).sum(axis=0) + _LEAST_CLOSENESS
        reference = np.average(curves, axis=1, weights=closeness)[None]
        losses = Series(reference, _modes(curves)[None], np.zeros_like(reference))
        sd = _SPREAD * np.sqrt(self.variance)[None]
        self._for_gauges = Components(
            log_weights=np.zeros(1),
            signal=losses,
            target=losses,
            signal_sd=sd,
            positions=model.gauges.nodes.positions(quadrature_points(reference, sd)),
            cells=np.zeros(1, dtype=np.intp),
        )
        logarithms = losses._replace(modes=losses.modes / np.exp(log_loss(reference))[..., None])
        self._for_survey = self._for_gauges._replace(
            signal=logarithms, positions=quadrature_points(np.zeros_like(sd), sd)
        )
        self._cells = _one_cell(model)
        self._tables: dict[tuple[int, ...], Response] = {}

    def unexplained(self, plan: Plan, *, known: Ints, dates: Ints, sharpening: float) -> Floats:
        """Return the share of the variance at `dates` that the first `known` visits leave: (Q,).

        `sharpening` divides the variance of all errors that do not last.
        """
        components = self._for_gauges if plan.strategy.uses_gauges else self._for_survey
        queries = Queries(visits=plan.visits, known=known, dates=dates)
        variances = _posterior_variances(components, self._response(plan, sharpening), queries)
        return np.minimum(variances[0] / self.variance[dates], 1)

    def unexplained_by_own_visit(self, plan: Plan, *, sharpening: float) -> Floats:
        """Return the share of the variance that each visit alone leaves at its date: (V,)."""
        # Each visit is a component with a single date.
        whole = self._for_gauges
        series = Series._make(part[0, plan.visits, None] for part in whole.signal)
        components = Components(
            log_weights=np.zeros(len(plan.visits)),
            signal=series,
            target=series,
            signal_sd=whole.signal_sd[0, plan.visits, None],
            positions=whole.positions[0, plan.visits, None],
            cells=np.zeros_like(plan.visits),
        )
        queries = Queries(visits=np.array([0]), known=np.array([1]), dates=np.array([0]))
        variances = _posterior_variances(components, self._response(plan, sharpening), queries)
        return np.minimum(variances[:, 0] / self.variance[plan.visits], 1)

    def telling_direction(self, plan: Plan) -> Floats:
        """Return the weights of the gauges that best estimate the loss at one visit, shape (g,)."""
        if not plan.strategy.uses_gauges:
            return np.ones(1)

        gauges = self._model.gauges
        threshold = self._model.settings.decision.threshold
        response = self._response(plan, sharpening=1.0)
        rows = np.tensordot(gauges.nodes.weights(np.array(threshold)), response.table[0], axes=1)
        fresh = rows[1 + response.lasting_count :]
        slopes = gauges.slopes(threshold)[plan.gauges]
        return np.linalg.solve(response.noise + fresh.T @ fresh, slopes).astype(float)

    def _response(self, plan: Plan, sharpening: float) -> Response:
        response = self._noiseless_response(tuple(plan.gauges))
        noise_variance = noise_of(self._model, plan).mean ** 2 / plan.readings
        noise = response.noise + noise_variance * np.eye(len(response.noise))
        table = response.table
        if sharpening != 1:
            table = table.copy()
            table[:, :, 1 + response.lasting_count :] /= np.sqrt(sharpening)
        return Response(table, response.lasting_count, noise / sharpening)

    def _noiseless_response(self, gauges: tuple[int, ...]) -> Response:
        """Return the response of these gauges, or with none that of the survey."""
        if gauges not in self._tables:
            settings = self._model.settings
            if gauges:
                table = self._cells.of_gauges(
                    list(gauges),
                    noise=settings.gauges.noise.mean / np.sqrt(settings.search.max_readings),
                    visit_count=_TELLING_VISITS,
                )
            else:
                table = survey_table()
            rows = np.concatenate([table.mean, table.lasting, table.fresh], axis=2)
            noise = np.diag(table.other_variance)
            response = Response(np.ascontiguousarray(rows), table.lasting.shape[2], noise)
            if len(self._tables) == _CACHED_TABLES:
                self._tables = {}
            self._tables[gauges] = response
            return response
        return self._tables[gauges]


def _one_cell(model: HullModel) -> Cells:
    """Linearise about the unknowns' medians, and stretch that over their whole prior."""
    medians = np.zeros((1, len(model.settings.gauges.unknowns)))
    cells = tabulate_cells(model, medians, _SPREAD)
    return Cells(cells.gauges, cells.table._replace(lasting=cells.table.lasting / _SPREAD))


def _modes(curves: Floats) -> Floats:
    """Return the principal modes of curves, (D, n): shape (D, r)."""
    variances, shapes = np.linalg.eigh(np.atleast_2d(np.cov(curves, bias=True)))
    variances = np.maximum(variances, 0)
    count = int((variances.cumsum() > _MISSED_SHARE * variances.sum()).sum())
    count = min(max(count, 1), _MOST_MODES)
    return np.ascontiguousarray((shapes * np.sqrt(variances))[:, -count:])


def _posterior_variances(components: Components, response: Response, queries: Queries) -> Floats:
    gains = empty_gains(components, response, queries)
    fill_gains(gains, components, response, queries, 0, len(components.log_weights))
    return gains.variance
