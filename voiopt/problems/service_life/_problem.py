"""The `service-life` kind."""

import math
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from voiopt.core import (
    Design,
    Evaluation,
    InputError,
    Integer,
    Problem,
    Real,
    ReportContent,
    ResultData,
    Variable,
)
from voiopt.files import reseeded
from voiopt.problems.common import Kind
from voiopt.problems.service_life._schema import MAX_PATH_YEARS, ServiceLifeSettings

if TYPE_CHECKING:
    from voiopt.problems.service_life._preposterior import Analysis, Value

_USUAL_DURATION = 10
# Windows × years that share one pass over the paths; they take 12 kB each.
_BATCH_YEARS = 10_000
# Every window of a life of 60 years.
_MOST_ENUMERATED = 61 * 60


class ServiceLifeProblem(Kind[ServiceLifeSettings]):
    """When, and for how long, to monitor damage before choosing the year of one inspection."""

    kind = "service-life"
    _schema = ServiceLifeSettings

    def __init__(self, settings: ServiceLifeSettings, folder: Path) -> None:
        self._inputs, life = settings, settings.structure.life
        if settings.sampling.paths * life > MAX_PATH_YEARS:
            raise InputError(
                f"sampling.paths is {settings.sampling.paths:,}, and the limit for a life of "
                f"{life} years is {MAX_PATH_YEARS // life:,}. Use fewer."
            )
        variables: list[Variable] = []
        for name, most, usual in (("duration", life, _USUAL_DURATION), ("start", life - 1, 0)):
            low, high = getattr(settings.search, name) or (0, most)
            if high > most:
                raise InputError(f"search.{name} is {[low, high]}. Keep it within [0, {most}].")
            variables.append(Integer(name, low, high, default=min(max(usual, low), high)))
        sizes = [len(each.values) for each in variables if isinstance(each, Integer)]
        if isinstance(criterion := settings.decision.repair_criterion, tuple):
            variables.append(Real("repair_criterion", *criterion))
        super().__init__(variables, limits=["life"], **settings.problem_arguments())
        self.batch_size = _BATCH_YEARS // life
        self._values: dict[tuple[float, tuple[int, int]], Value] = {}
        # Each new criterion costs a pass over the paths, while windows share one.
        few = not isinstance(criterion, tuple) and math.prod(sizes) <= _MOST_ENUMERATED
        self.search_evaluations = _MOST_ENUMERATED if few else 300

    @cached_property
    def _analysis(self) -> "Analysis":
        from voiopt.problems.service_life._preposterior import Analysis

        return Analysis(self._inputs)

    def prior_costs(self) -> dict[str, list[float]]:
        """Return the expected discounted cost without monitoring, for each year of inspection.

        The keys are `year`, the five terms, their `total` and its `total_se`; each has a value for
        every year of the life. A repair criterion with a range is set to its best.
        """
        from voiopt.problems.service_life._paths import TERMS
        from voiopt.problems.service_life._preposterior import standard_error

        terms = self._analysis.terms[:, self._analysis.prior_plan[0], :, 1:]
        return {
            "year": list(range(1, terms.shape[-1] + 1)),
            **dict(zip(TERMS, terms.mean(axis=0).tolist(), strict=True)),
            "total": terms.sum(axis=1).mean(axis=0).tolist(),
            "total_se": standard_error(terms.sum(axis=1)).tolist(),
        }

    def compute(self, design: Design) -> Evaluation:
        return self.compute_many([design])[0]

    def compute_many(self, designs: list[Design]) -> list[Evaluation]:
        keys = [(self._criterion(design), self._window(design)) for design in designs]
        new = set(keys) - self._values.keys()
        for criterion in {criterion for criterion, _ in new}:
            windows = sorted(window for each, window in new if each == criterion)
            found = self._analysis.values(windows, criterion)
            self._values |= {(criterion, w): each for w, each in zip(windows, found, strict=True)}
        return [
            self._evaluation(design, self._values[key])
            for design, key in zip(designs, keys, strict=True)
        ]

    def _criterion(self, design: Design) -> float:
        return design.get("repair_criterion", self._inputs.decision.repair_criterion)

    def _window(self, design: Design) -> tuple[int, int]:
        start, life = design["start"], self._inputs.structure.life
        return (start, min(start + design["duration"], life)) if design["duration"] else (0, 0)

    def _evaluation(self, design: Design, value: "Value") -> Evaluation:
        from voiopt.problems.service_life._preposterior import standard_error

        analysis, monitoring = self._analysis, self._inputs.monitoring
        (start, end), growth = self._window(design), 1 + self._inputs.decision.interest
        upkeep = monitoring.yearly_cost * sum(growth**-year for year in range(start + 1, end + 1))
        cost = monitoring.installation_cost * growth**-start + upkeep if end else 0.0
        prior_loss, (criterion, year) = float(analysis.prior_loss.mean()), analysis.prior_plan
        # Not monitoring is the best prior plan, whatever the other variables are.
        voi, error, policy = (
            (value.voi, value.error, value.policy) if end else (0, 0, [(None, year)])
        )
        tops = [floor for floor, _ in policy[1:]] + [None]
        return Evaluation(
            design=design,
            voi=float(voi),
            voi_se=float(error),
            cost=cost,
            prior_loss=prior_loss,
            posterior_loss=prior_loss - voi,
            evpi=float(analysis.evpi.mean()),
            constraints={
                "life": design["start"] + design["duration"] - self._inputs.structure.life
            },
            details={
                "prior_inspection_year": year,
                "prior_repair_criterion": float(analysis.criteria[criterion]),
                "prior_loss_se": float(standard_error(analysis.prior_loss)),
                "evpi_se": float(standard_error(analysis.evpi)),
                "first_year_failure_probability": analysis.first_year,
                "policy": [
                    {"damage_from": floor, "damage_to": top, "inspection_year": when}
                    for (floor, when), top in zip(policy, tops, strict=True)
                ],
            },
        )

    def redrawn(self, draw: int) -> Problem:
        return ServiceLifeProblem(reseeded(self._inputs, draw), Path())

    def recommend(self, result: ResultData) -> str:
        from voiopt.problems.service_life._report import recommend

        return recommend(result)

    def report(self, result: ResultData) -> ReportContent:
        from voiopt.problems.service_life._report import service_life_report

        return service_life_report(self, self._inputs, self._analysis.path_count, result)
