"""The `hull` kind."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from functools import cached_property
from pathlib import Path
from typing import Any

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
    Variable,
    require_whole,
)
from voiopt.files import reseeded
from voiopt.problems.common import Kind
from voiopt.problems.hull._report_data import compute_report_data
from voiopt.problems.hull.analysis import (
    Analysis,
    ScreeningModel,
    sample_posteriors,
    voi_by_threshold,
)
from voiopt.problems.hull.model import (
    STRATEGIES,
    SURVEY,
    HullModel,
    HullSettings,
    build_model,
    prices_of,
)
from voiopt.problems.hull.report import recommendation, render


class HullProblem(Kind[HullSettings]):
    """Which strain gauges to fit to a corroding plate, and how often to read them.

    Make one with `voiopt.load` or `voiopt.build`. docs/hull.md lists its keys and variables.

    Example:
        >>> import voiopt
        >>> problem = voiopt.load("hull")
        >>> survey = problem.evaluate({"strategy": "z0"})
        >>> round(survey.evpi, 2), survey.cost
        (1.83, 0.15)
    """

    kind = "hull"
    _schema = HullSettings
    search_evaluations = 32
    expensive = True

    def __init__(self, settings: HullSettings, folder: Path) -> None:
        self._inputs = settings
        self._folder = folder.absolute()
        self._model = build_model(settings, folder)
        super().__init__(_variables(self._model), **settings.problem_arguments())

        for name in sorted(STRATEGIES):
            self.named_designs[name] = self.complete({"strategy": name})
        for note in self._model.notes:
            self.warn(note)

    def complete(self, design: Mapping[str, Any] | None = None) -> Design:
        """Return `design` checked and filled in. The defaults follow its strategy."""
        complete = super().complete(design)
        strategy = STRATEGIES[complete["strategy"]]
        for name, default in strategy.defaults().items():
            if design is None or name not in design:
                complete[name] = default
        return complete

    def compute(self, design: Design) -> Evaluation:
        plan = self._model.plan(design)
        (value,) = self._analysis.values(plan)
        (loss,) = self._analysis.losses

        cost = plan.costs.total
        voi_per_cost = value.voi / cost if cost else None
        return Evaluation(
            design=design,
            voi=value.voi,
            voi_se=value.voi_se,
            cost=cost,
            prior_loss=loss.prior_loss,
            posterior_loss=loss.prior_loss - value.voi,
            evpi=float(loss.evpi_by_date.sum()),
            details={
                "evoi": value.voi - cost,
                "lambda": voi_per_cost,
                "chi": self._chi(voi_per_cost),
                "installation_cost": plan.costs.installation,
                "upkeep_cost": plan.costs.upkeep,
                "voi_by_date": value.voi_by_date.tolist(),
                "effective_curves": value.effective_curves,
            },
        )

    def voi_by_threshold(
        self, designs: Sequence[Mapping[str, Any]], thresholds: Sequence[float]
    ) -> Floats:
        """Return what each design would be worth with other thresholds on the thickness loss.

        Args:
            designs: The designs. A variable that is left out takes its default.
            thresholds: The mean thresholds in mm, each in place of `decision.threshold`.

        Returns:
            The VoI of each date's decision in the problem's currency, shape
            (designs, thresholds, dates).

        Raises:
            InputError: If a design is not valid, or a threshold is not finite and above 0.

        Example:
            >>> import voiopt
            >>> problem = voiopt.load("hull")
            >>> voi = problem.voi_by_threshold([{"strategy": "z3"}], [1.2, 1.6])
            >>> voi.shape
            (1, 2, 32)
            >>> voi.sum(axis=2).round(1).tolist()
            [[1.6, 0.2]]
        """
        if not len(thresholds) or not all(0 < threshold < math.inf for threshold in thresholds):
            raise InputError(f"The thresholds are {list(thresholds)}. Give losses above 0.")

        plans = [self._model.plan(self.complete(design)) for design in designs]
        return voi_by_threshold(self._model, plans, thresholds)

    def posteriors(self, design: Mapping[str, Any] | None = None, count: int = 8) -> dict[str, Any]:
        """Return the posterior of the thickness loss in some outcomes, given all their readings.

        Args:
            design: The design. A variable that is left out takes its default.
            count: How many of the simulated outcomes to give, from the first.

        Returns:
            A dict with these keys, for D dates, V visits and g gauges:

            - `dates`: The dates of decision in years, shape (D,).
            - `true`: The true loss in mm, shape (count, D).
            - `mean`, `sd`: Its posterior mean and standard deviation in mm, shape (count, D).
            - `effective_curves`: The effective number of curves in a posterior, shape (count,).
            - `visits`: The dates of the visits in years, shape (V,).
            - `readings`: Each visit's mean readings, shape (count, V, g). A survey has one column,
              the logarithm of the loss.
            - `scatter`: The covariance of the gauges before the noise, shape (g, g).
            - `mean_reading`: For each gauge, a `numpy.polynomial.Polynomial` in the loss.

        Raises:
            InputError: If the design is not valid or infers no curve, or `count` is below 1.

        Example:
            >>> import voiopt
            >>> posteriors = voiopt.load("hull").posteriors({"strategy": "z3"}, count=2)
            >>> posteriors["mean"].shape
            (2, 32)
        """
        plan = self._model.plan(self.complete(design))
        if plan.reads_nothing or not plan.strategy.infers_curve:
            raise InputError("This design infers no curve. Give z0, or z2 or z3 with gauges.")
        count = require_whole("count", count, least=1)

        posteriors = sample_posteriors(self._model, self._analysis.outcomes, plan, count=count)
        return asdict(posteriors)

    def stand_in(self) -> Problem:
        return self._screening_model

    def redrawn(self, draw: int) -> Problem:
        return HullProblem(reseeded(self._inputs, draw), self._folder)

    def recommend(self, result: ResultData) -> str:
        return recommendation(self._inputs, result.best)

    def report(self, result: ResultData) -> ReportContent:
        data = compute_report_data(self, self._model, self._analysis, result)
        return render(data)

    def _sources(self) -> tuple[Any, ...]:
        curve = self._inputs.corrosion.curve
        surrogate = self._model.gauges.surrogate
        if surrogate is None:
            return curve, self._inputs.gauges.model

        runs = (surrogate.ranges, surrogate.run_inputs, surrogate.run_outputs)
        return curve, runs

    @cached_property
    def _analysis(self) -> Analysis:
        return Analysis(self._model, thresholds=[self._inputs.decision.threshold])

    @cached_property
    def _screening_model(self) -> ScreeningModel:
        return ScreeningModel(self, self._model)

    @cached_property
    def _survey_voi(self) -> float:
        plan = self._model.plan(self.named_designs[SURVEY.name])
        (value,) = self._analysis.values(plan)
        return value.voi

    def _chi(self, voi_per_cost: float | None) -> float | None:
        """Return the paper's χ, a design's λ - 1 over the survey's, or None if it has none."""
        survey_cost = prices_of(self._inputs).survey
        if voi_per_cost is None or survey_cost == 0:
            return None

        survey_gain = self._survey_voi - survey_cost
        if survey_gain == 0:
            return None
        return (voi_per_cost - 1) * survey_cost / survey_gain


def _variables(model: HullModel) -> list[Variable]:
    decision = model.settings.decision
    return [
        Choice("strategy", list(STRATEGIES)),
        model.gauge_variable,
        Integer("readings", low=1, high=model.settings.search.max_readings),
        Integer("interval", low=1, high=decision.date_count),
        Integer("duration", low=1, high=decision.years, default=decision.years),
    ]
