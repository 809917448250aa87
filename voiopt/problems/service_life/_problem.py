"""The `service-life` kind."""

from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from voiopt.core import (
    Design,
    Evaluation,
    Guesses,
    InputError,
    Integer,
    Problem,
    Real,
    ReportContent,
    ResultData,
    Variable,
)
from voiopt.problems.common import KeyGuesses, Kind
from voiopt.problems.service_life.plan import Plan, make_plan, monitoring_cost
from voiopt.problems.service_life.report import accuracy_note, recommendation, render
from voiopt.problems.service_life.schema import ServiceLifeSettings

# The analysis loads Numba, so it is imported on first use.
if TYPE_CHECKING:
    from voiopt.problems.service_life.analysis import Analysis, PlanValue

# The default of `duration`, where its range allows.
_USUAL_DURATION = 10
# Paths × years that are kept in memory; they take 12 bytes each.
_MAX_PATH_YEARS = 2**27
# Windows × years that share one pass over the paths; they take 16 kB each.
_BATCH_YEARS = 10_000
# Every window of a life of 60 years.
_MOST_ENUMERATED = 61 * 60
# What a search can afford if it cannot try every design.
_SEARCH_EVALUATIONS = 300

_GUESSES = KeyGuesses(
    (
        "decision.failure_cost",
        "decision.repair_cost",
        "decision.inspection_cost",
        "monitoring.installation_cost",
        "monitoring.yearly_cost",
        "monitoring.noise",
        "damage.rate",
        "damage.rate.sd",
        "damage.scatter.sd",
        "structure.resistance.sd",
        "structure.load.sd",
    ),
)


class ServiceLifeProblem(Kind[ServiceLifeSettings]):
    """When, and for how long, to monitor damage before choosing the year of one inspection.

    Make one with `voiopt.load` or `voiopt.build`. docs/service-life.md lists its keys and
    variables.
    """

    kind = "service-life"
    _schema = ServiceLifeSettings
    _revision = 2

    def __init__(self, settings: ServiceLifeSettings, folder: Path) -> None:
        self._inputs = settings
        _check_size(settings)

        life = settings.structure.life
        duration = _years("duration", settings.search.duration, most=life, usual=_USUAL_DURATION)
        start = _years("start", settings.search.start, most=life - 1, usual=0)
        variables: list[Variable] = [duration, start]
        can_enumerate = len(duration.values) * len(start.values) <= _MOST_ENUMERATED

        criterion = settings.decision.repair_criterion
        if isinstance(criterion, tuple):
            variables.append(Real("repair_criterion", *criterion))
            # Each new criterion costs a pass over the paths, while windows share one.
            can_enumerate = False

        super().__init__(variables, limits=["life"], **settings.problem_arguments())
        self.batch_size = _BATCH_YEARS // life
        self.search_evaluations = _MOST_ENUMERATED if can_enumerate else _SEARCH_EVALUATIONS

    def compute(self, design: Design) -> Evaluation:
        return self.compute_many([design])[0]

    def compute_many(self, designs: list[Design]) -> list[Evaluation]:
        plans = [make_plan(self._inputs, design) for design in designs]
        values = self._analysis.values(plans)
        return [
            self._evaluation(design, plan, value)
            for design, plan, value in zip(designs, plans, values, strict=True)
        ]

    def prior_costs(self) -> dict[str, list[float]]:
        """Return the expected discounted cost without monitoring, for each year of inspection.

        A repair criterion with a range is set to its best.

        Returns:
            A dict of lists, each with a value for every year of the life. Costs are in the
            problem's currency, discounted to year 0. The keys are `year`; the five terms
            `inspection`, `failure before inspection`, `repair`, `failure after repair` and
            `failure after no repair`; their `total`; and its standard error, `total_se`.

        Example:
            >>> import voiopt
            >>> settings = voiopt.load("service-life").settings | {"sampling": {"paths": 2**14}}
            >>> costs = voiopt.build(**settings).prior_costs()
            >>> len(costs["year"])
            50
            >>> round(min(costs["total"]))
            26
        """
        return self._analysis.prior.costs_by_year()

    def redrawn(self, draw: int) -> Problem:
        return self._reseeded(draw)

    def recommend(self, result: ResultData) -> str:
        return recommendation(result.best, result.front, result.problem["currency"])

    def report(self, result: ResultData) -> ReportContent:
        from voiopt.problems.service_life._report_data import compute_report_data

        data = compute_report_data(self, self._inputs, self._analysis, result.best)
        return render(data)

    def _guesses(self) -> Guesses:
        return _GUESSES

    @cached_property
    def _analysis(self) -> "Analysis":
        from voiopt.problems.service_life.analysis import Analysis

        return Analysis(self._inputs)

    def _evaluation(self, design: Design, plan: Plan, value: "PlanValue") -> Evaluation:
        prior = self._analysis.prior
        years_past_life = design["start"] + design["duration"] - self._inputs.structure.life
        evaluation = Evaluation(
            design=design,
            voi=value.voi,
            voi_se=value.errors.stated,
            cost=monitoring_cost(self._inputs, plan),
            prior_loss=prior.loss,
            posterior_loss=prior.loss - value.voi,
            evpi=prior.evpi,
            constraints={"life": years_past_life},
            details={
                "prior_inspection_year": prior.inspection_year,
                "prior_repair_criterion": prior.repair_criterion,
                "prior_loss_se": prior.loss_se,
                "evpi_se": prior.evpi_se,
                "first_year_failure_probability": prior.first_year_failure,
                "voi_sampling_se": value.errors.sampling,
                "policy": [row._asdict() for row in value.policy],
            },
        )
        note = accuracy_note(evaluation, value.errors, self.currency)
        if not note:
            return evaluation
        return replace(evaluation, details=evaluation.details | {"note": note})


def _check_size(settings: ServiceLifeSettings) -> None:
    paths = settings.sampling.paths
    life = settings.structure.life
    most_paths = _MAX_PATH_YEARS // life
    if paths > most_paths:
        raise InputError(
            f"sampling.paths is {paths:,}, and the limit for a life of "
            f"{life} years is {most_paths:,}. Use fewer."
        )


def _years(name: str, limits: tuple[int, int] | None, *, most: int, usual: int) -> Integer:
    """Return a variable in whole years, whose default is as near to `usual` as `limits` allow."""
    low, high = limits or (0, most)
    if high > most:
        raise InputError(f"search.{name} is {[low, high]}. Keep it within [0, {most}].")
    default = min(max(usual, low), high)
    return Integer(name, low, high, default=default)
