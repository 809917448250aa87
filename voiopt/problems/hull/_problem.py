"""The `hull` kind."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from voiopt.core import (
    Choice,
    Design,
    Evaluation,
    Floats,
    InputError,
    Integer,
    Problem,
    ReportContent,
    ResultData,
    Subset,
    require_whole,
    space_of,
)
from voiopt.files import read_table, reseeded
from voiopt.problems.common import Kind
from voiopt.problems.hull._analysis import Analysis, Value, infer
from voiopt.problems.hull._curves import prior_curves
from voiopt.problems.hull._gauges import lasting_note, read_gauges
from voiopt.problems.hull._outcomes import Evidence, log_loss
from voiopt.problems.hull._plan import USUAL_READINGS, Plan, inspection_date, make_plan
from voiopt.problems.hull._schema import HullSettings
from voiopt.problems.hull._stand_in import StandIn

_PRIOR_CURVES = 2**16
_MAX_READINGS = 2**24
_POSTERIOR_CELLS, _POSTERIOR_CURVES = 2**23, 256


def _check_size(settings: HullSettings) -> None:
    each = len(settings.decision.dates) * max(settings.search.max_gauges, 16)
    if settings.sampling.outcomes * each > _MAX_READINGS:
        raise InputError(
            f"sampling.outcomes is {settings.sampling.outcomes:,}, and the limit for these dates "
            f"and gauges is {_MAX_READINGS // each:,}. Use fewer."
        )


class HullProblem(Kind[HullSettings]):
    """Which strain gauges to fit to a corroding plate, and how often to read them."""

    kind = "hull"
    _schema = HullSettings
    search_evaluations = 32
    expensive = True

    def __init__(self, settings: HullSettings, folder: Path) -> None:
        self._inputs, gauges, decision = settings, settings.gauges, settings.decision
        self._folder = folder.absolute()
        inspection_date(settings)
        _check_size(settings)
        self._pool = prior_curves(settings, _PRIOR_CURVES)
        low, high = np.quantile(self._pool, [1e-5, 1 - 1e-5])
        span = min(low, settings.date_prior[0]), max(high, settings.date_prior[1])
        self._model = read_gauges(gauges, folder, span, len(decision.dates))
        names = self._model.names
        try:
            default = (
                names[: settings.search.max_gauges] if gauges.default is None else gauges.default
            )
            self._gauges = Subset("gauges", names, settings.search.max_gauges, default=default)
        except InputError as error:
            raise InputError(f"gauges.default: {error}") from None
        self._positions = self._read_positions(folder)
        variables = [
            Choice("strategy", list(USUAL_READINGS)),
            self._gauges,
            Integer("readings", 1, settings.search.max_readings),
            Integer("interval", 1, len(decision.dates)),
            Integer("duration", 1, decision.years, default=decision.years),
        ]
        super().__init__(variables, **settings.problem_arguments())  # type: ignore[arg-type]
        self.named_designs = {
            name: self.complete({"strategy": name}) for name in sorted(USUAL_READINGS)
        }
        for note in [*self._model.notes, *lasting_note(self._model, gauges, decision.threshold)]:
            self.warn(note)

    def _read_positions(self, folder: Path) -> Floats | None:
        if self._inputs.gauges.positions is None:
            return None
        table = read_table(self._inputs.gauges.positions, folder, ["id", "x", "y"])
        rows = {name: row for row, name in enumerate(table.ids("id"))}
        if missing := [name for name in self._model.names if name not in rows]:
            raise InputError(f"gauges.positions: {table.source} lacks {missing[0]!r}. Add it.")
        places = np.column_stack([table.numbers("x"), table.numbers("y")])
        return places[[rows[name] for name in self._model.names]]

    def complete(self, design: Mapping[str, Any] | None = None) -> Design:
        """Return `design` checked and filled in. The defaults follow its strategy."""
        complete = super().complete(design)
        usual: Design = {"readings": USUAL_READINGS[complete["strategy"]]}
        if complete["strategy"] == "z0":
            usual["gauges"] = []
        return complete | {key: value for key, value in usual.items() if key not in (design or {})}

    def _plan(self, design: Design) -> Plan:
        return make_plan(self._inputs, space_of(self._gauges), design)

    @cached_property
    def _analysis(self) -> Analysis:
        return Analysis(self._inputs, self._model, self._pool, [self._inputs.decision.threshold])

    @cached_property
    def _inspection_value(self) -> Value:
        return self._analysis.values(self._plan(self.named_designs["z0"]))[0]

    def compute(self, design: Design) -> Evaluation:
        plan = self._plan(design)
        (value,), (stakes,) = self._analysis.values(plan), self._analysis.stakes
        voi, survey_cost = float(value.by_date.sum()), self._inputs.cost("inspection_cost")
        ratio = voi / plan.cost if plan.cost else None
        beyond_survey = float(self._inspection_value.by_date.sum()) - survey_cost
        comparable = ratio is not None and survey_cost and beyond_survey
        return Evaluation(
            design=design,
            voi=voi,
            voi_se=value.error,
            cost=plan.cost,
            prior_loss=stakes.prior_loss,
            posterior_loss=stakes.prior_loss - voi,
            evpi=float(stakes.evpi_by_date.sum()),
            details={
                "evoi": voi - plan.cost,
                "lambda": ratio,
                "chi": ((ratio or 0) - 1) * survey_cost / beyond_survey if comparable else None,
                "installation_cost": plan.installation,
                "upkeep_cost": plan.upkeep,
                "voi_by_date": value.by_date.tolist(),
                "effective_curves": value.effective_curves if len(plan.visits) else None,
            },
        )

    @cached_property
    def _stand_in(self) -> Problem:
        return StandIn(self, self._inputs, self._model, self._pool, self._plan)

    def stand_in(self) -> Problem:
        return self._stand_in

    def _sources(self) -> tuple[Any, ...]:
        surrogate = self._model.surrogate
        runs = surrogate and (surrogate.ranges, surrogate.run_inputs, surrogate.run_outputs)
        return self._inputs.corrosion.curve, runs or self._inputs.gauges.model

    def redrawn(self, draw: int) -> Problem:
        return HullProblem(reseeded(self._inputs, draw), self._folder)

    def voi_by_threshold(
        self, designs: Sequence[Mapping[str, Any]], thresholds: Sequence[float]
    ) -> Floats:
        """Return the VoI at each date, shape (designs, thresholds, dates). Thresholds are in mm."""
        if not all(0 < threshold < np.inf for threshold in thresholds):
            raise InputError(f"The thresholds are {list(thresholds)}. Give losses above 0.")
        analysis = Analysis(self._inputs, self._model, self._pool, list(thresholds))
        plans = [self._plan(self.complete(design)) for design in designs]
        return np.array([[value.by_date for value in analysis.values(plan)] for plan in plans])

    def posteriors(self, design: Mapping[str, Any] | None = None, count: int = 8) -> dict[str, Any]:
        """Return the posterior of the loss, given all readings, for the first `count` outcomes.

        With D dates, V visits and g gauges, the keys are `dates` (D,); `true`, `mean` and `sd`
        (count, D), in mm; `effective_curves` (count,); `visits` (V,), in years; `readings`, each
        visit's means (count, V, g); and, for gauges, their `scatter` (g, g) before the noise, and
        `mean_reading`, a `numpy.polynomial.Polynomial` in the loss for each.
        """
        plan, outcomes = self._plan(self.complete(design)), self._analysis.outcomes
        if plan.strategy == "z1" or not len(plan.visits):
            raise InputError("This design infers no curve. Give z0, or z2 or z3 with gauges.")
        some, dates = slice(require_whole("count", count, 1)), self._inputs.decision.dates
        every = outcomes.evidence(plan)
        evidence = Evidence(
            every.readings[some], every.log_likelihood[some], every.log_weights[some]
        )
        pool = prior_curves(self._inputs, _POSTERIOR_CELLS >> (len(dates) - 1).bit_length())
        scaled = log_loss(pool) if plan.strategy == "z0" else self._model.scaled(pool)
        moments, effective = infer(
            scaled.astype(np.float32),
            np.array([pool, pool**2], dtype=np.float32),
            plan.visits,
            np.full(len(dates), len(plan.visits)),
            np.ones(len(dates), dtype=bool),
            evidence,
            _POSTERIOR_CURVES,
        )
        means = self._model.mean[:, plan.gauges].T
        return {
            "dates": dates,
            "true": outcomes.losses.T[some],
            "mean": moments[:, 0],
            "sd": np.sqrt(np.maximum(moments[:, 1] - moments[:, 0] ** 2, 0)),
            "effective_curves": effective,
            "visits": dates[plan.visits],
            "readings": evidence.readings,
            "scatter": self._model.scatter[np.ix_(plan.gauges, plan.gauges)],
            "mean_reading": [np.polynomial.Polynomial(each, self._model.span) for each in means],
        }

    def recommend(self, result: ResultData) -> str:
        from voiopt.problems.hull._report import recommend

        return recommend(self._inputs, result)

    def report(self, result: ResultData) -> ReportContent:
        from voiopt.problems.hull._report import hull_report

        return hull_report(self, result)
