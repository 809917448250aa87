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
    Guesses,
    InputError,
    Integer,
    Problem,
    Real,
    ReportContent,
    ResultData,
    Variable,
    require_whole,
)
from voiopt.problems.common import ACTED_ON_ANEW, KeyGuesses, Kind
from voiopt.problems.hull._advice import advise
from voiopt.problems.hull._report_data import compute_report_data
from voiopt.problems.hull.analysis import (
    REPAIR_PROBABILITY_RANGE,
    Analysis,
    EveryDateAnalysis,
    OnceAnalysis,
    ScreeningModel,
    sample_posteriors,
)
from voiopt.problems.hull.model import (
    STRATEGIES,
    SURVEY,
    HullModel,
    HullSettings,
    build_model,
    strategies_for,
)
from voiopt.problems.hull.report import recommendation, render

# A posterior's standard deviation needs this many times the components that a decision does.
_REFINEMENT = 16
# A bias gets a warning if it is above this share of the EVPI, and this many sampling errors.
_BIAS_TO_WARN_OF = 0.03
_ERRORS_OF_CHANCE = 2

_GUESSES = KeyGuesses(
    (
        "decision.failure_cost",
        "decision.repair_cost",
        "decision.false_alarm_cost",
        "decision.threshold_cov",
        "monitoring.installation_cost",
        "monitoring.gauge_cost",
        "monitoring.yearly_cost",
        "monitoring.reading_cost",
        "inspection.cost",
        "inspection.scatter",
        "gauges.noise",
        "gauges.loads.*.sd",
        "corrosion.priors.*.sd",
    ),
    held=f"{ACTED_ON_ANEW} A price that the problem leaves out follows the failure cost.",
)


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
    _revision = 2

    def __init__(self, settings: HullSettings, folder: Path) -> None:
        self._inputs = settings
        self._folder = folder.absolute()
        self._model = build_model(settings, folder, highest_threshold=settings.decision.threshold)
        super().__init__(_variables(self._model), **settings.problem_arguments())

        for name in sorted(strategies_for(settings)):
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
        value = self._analysis.value(plan)
        loss = self._analysis.loss
        cost = plan.costs.total

        remedy = value.errors.remedy(value.voi)
        note = {"note": f"The VoI is uncertain by over 5%. {remedy}"} if remedy else {}
        # A bias can also mislead the choice among designs, so the whole problem gets a warning.
        bias = value.errors.bias + value.errors.surrogate
        is_real = bias > _ERRORS_OF_CHANCE * value.errors.sampling
        if remedy and is_real and bias > _BIAS_TO_WARN_OF * abs(loss.evpi):
            self.warn(f"A design's VoI may be off by over 5%. {remedy}")

        voi_per_cost = value.voi / cost if cost else None
        return Evaluation(
            design=design,
            voi=value.voi,
            voi_se=value.errors.total,
            cost=cost,
            prior_loss=loss.prior_loss,
            posterior_loss=loss.prior_loss - value.voi,
            evpi=loss.evpi,
            details={
                "evoi": value.voi - cost,
                "lambda": voi_per_cost,
                "chi": self._chi(voi_per_cost),
                "installation_cost": plan.costs.installation,
                "upkeep_cost": plan.costs.upkeep,
                "effective_curves": value.effective_curves,
                "errors": value.errors._asdict(),
                **value.details,
                **note,
            },
        )

    def advise(self, design: Mapping[str, Any], readings: Any) -> dict[str, list[Any]]:
        """Follow a design's rule on real readings. This needs `decision.loss = "once"`.

        Args:
            design: The design. A variable that is left out takes its default.
            readings: A dict or a data frame with a column for each fitted gauge, which holds its
                mean reading at every visit so far. A survey has the one column `loss`, which holds
                the geometric mean of its readings in mm.

        Returns:
            A dict of lists with a value for each of those visits: the `year`; the estimated
            `loss` and its `loss_sd`, in mm; the `probability` of passing the threshold before the
            next visit, given that it has not been passed; whether the rule says `repair`; and
            whether the readings so far are `plausible` under the problem.

        Warns:
            VoioptWarning: If they are not.

        Raises:
            InputError: If the loss is the paper's, the design is not valid or reads nothing, or
                the readings do not fit it.

        Example:
            >>> import voiopt
            >>> problem = voiopt.load("hull-owner")
            >>> advice = problem.advise({"strategy": "z0"}, {"loss": [0.9]})
            >>> advice["year"], advice["repair"]
            ([15.0], [True])
        """
        if not isinstance(self._analysis, OnceAnalysis):
            raise InputError('Only an owner\'s loss has a rule. Set decision.loss = "once".')
        plan = self._model.plan(self.complete(design))
        if plan.reads_nothing:
            raise InputError("This design reads nothing. Give z0, or z2 or z3 with gauges.")
        return advise(self._model, self._analysis, plan, readings)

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
            InputError: If a design is not valid, a threshold is not finite and above 0, or the
                loss is an owner's, which has no value by date.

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
        if self._inputs.decision.pays_once:
            raise InputError(
                'With loss = "once" the dates have no values of their own. Build a problem for '
                "each threshold."
            )
        model = build_model(self._inputs, self._folder, highest_threshold=max(thresholds))
        analysis = EveryDateAnalysis(model)
        return analysis.voi_by_threshold(plans, thresholds, outcome_count=model.outcome_count)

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
            - `scatter`: The covariance of the gauges at the threshold before the noise, shape
              (g, g).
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

        posteriors = sample_posteriors(self._model, plan, count=count, refinement=_REFINEMENT)
        return asdict(posteriors)

    def stand_in(self) -> Problem:
        return self._screening_model

    def redrawn(self, draw: int) -> Problem:
        return self._reseeded(draw)

    def recommend(self, result: ResultData) -> str:
        return recommendation(self._inputs, result.best)

    def report(self, result: ResultData) -> ReportContent:
        data = compute_report_data(self, self._model, self._analysis, result)
        return render(data)

    def _tuned(self, design: Design) -> Design:
        plan = self._model.plan(design)
        if plan.reads_nothing or not isinstance(self._analysis, OnceAnalysis):
            return design
        return design | {"repair_probability": self._analysis.best_probability(plan)}

    def _guesses(self) -> Guesses:
        return _GUESSES

    def _sources(self) -> tuple[Any, ...]:
        curve = self._inputs.corrosion.curve
        surrogate = self._model.gauges.surrogate
        if surrogate is None:
            return curve, self._inputs.gauges.model

        runs = (surrogate.ranges, surrogate.run_inputs, surrogate.run_outputs)
        return curve, runs

    @cached_property
    def _analysis(self) -> Analysis:
        if self._inputs.decision.pays_once:
            return OnceAnalysis(self._model)
        return EveryDateAnalysis(self._model)

    @cached_property
    def _screening_model(self) -> ScreeningModel:
        return ScreeningModel(self, self._model, self._analysis.rough)

    @cached_property
    def _survey_voi(self) -> float:
        survey = self._tuned(self.named_designs[SURVEY.name])
        return self._analysis.value(self._model.plan(survey)).voi

    def _chi(self, voi_per_cost: float | None) -> float | None:
        """Return the paper's χ, a design's λ - 1 over the survey's, or None if it has none."""
        survey_cost = self._model.plan(self.named_designs[SURVEY.name]).costs.total
        if voi_per_cost is None or survey_cost == 0:
            return None

        survey_gain = self._survey_voi - survey_cost
        if survey_gain == 0:
            return None
        return (voi_per_cost - 1) * survey_cost / survey_gain


def _variables(model: HullModel) -> list[Variable]:
    decision = model.settings.decision
    variables: list[Variable] = [
        Choice("strategy", strategies_for(model.settings)),
        model.gauge_variable,
        Integer("readings", low=1, high=model.settings.search.max_readings),
        Integer("interval", low=1, high=decision.date_count),
        Integer("duration", low=1, high=decision.years, default=decision.years),
    ]
    if decision.repair_cost is not None:
        # Above this probability a failure is expected to cost more than the repair.
        break_even = decision.repair_cost / decision.failure_cost
        low, high = REPAIR_PROBABILITY_RANGE
        default = min(max(break_even, low), high)
        variables.append(Real("repair_probability", low, high, log=True, default=default))
    return variables
