"""The `field` kind."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from voiopt.core import (
    Design,
    Evaluation,
    FastScoring,
    InputError,
    ReportContent,
    ResultData,
    SubsetScorer,
    require_whole,
    space_of,
)
from voiopt.problems.common import Kind, named_layouts
from voiopt.problems.field._conditioning import condition, surprise_note
from voiopt.problems.field._matching import match
from voiopt.problems.field._model import MAX_COVARIANCES
from voiopt.problems.field._monte_carlo import simulate_voi
from voiopt.problems.field._reading import MAX_DENSE, read_model
from voiopt.problems.field._schema import FieldSettings
from voiopt.problems.field._sensors import resolve, sensor_variable
from voiopt.problems.field._survey import read_survey

_DENSE_BY_DEFAULT, _BATCH_CELLS = 3_000, 1_000_000


class FieldProblem(Kind[FieldSettings]):
    """Which locations of a Gaussian field to put sensors on. The VoI is exact."""

    kind = "field"
    _schema = FieldSettings

    def __init__(self, settings: FieldSettings, folder: Path) -> None:
        self._inputs = settings
        model, notes = read_model(settings, folder)
        self._prior, self._readings = model, None
        if settings.readings is not None:
            try:
                survey = read_survey(settings.readings, folder)
                self._readings = match(survey, model)
                model, surprises = condition(
                    model, self._readings, settings.decision.fails == "below"
                )
            except InputError as error:
                raise InputError(f"readings: {error}") from None
            notes += [*survey.notes, *surprise_note(self._readings, surprises)]
        self._model = model
        variable = sensor_variable(settings, model.candidates, model.ids, model.coordinates)
        self._sensors = space_of(variable)
        super().__init__([variable], **settings.problem_arguments())
        self._choose_scoring()
        self.named_designs = named_layouts(
            self,
            settings.layouts,
            lambda ids: resolve(ids, "it", model.candidates, model.ids, True),
        )
        for note in [*notes, *settings.placeholder_note()]:
            self.warn(note)

    def _choose_scoring(self) -> None:
        scoring, count = self._inputs.search.scoring, len(self._model.ids)
        size, has_matrix = (
            max(count, len(self._model.costs)),
            self._inputs.field.covariance is not None,
        )
        self._greedy_only = scoring == "local" or (
            scoring == "auto" and size > _DENSE_BY_DEFAULT and not has_matrix
        )
        if has_matrix if self._greedy_only else size > MAX_DENSE:
            raise InputError(
                f"search.scoring is {scoring!r}. Dense scoring takes {MAX_DENSE:,} locations or "
                "candidates, and local scoring needs field.length. Change it, or offer fewer."
            )
        if self._sensors.max_size * size > MAX_COVARIANCES:
            raise InputError(
                f"search.max_sensors is {self._sensors.max_size:,}, and the limit for this field "
                f"is {MAX_COVARIANCES // size:,}. Use fewer."
            )
        self.batch_size = int(np.clip(_BATCH_CELLS // count, 1, 64))
        self.default_method = "greedy" if self._greedy_only else "nsga2"

    def compute(self, design: Design) -> Evaluation:
        return self.compute_many([design])[0]

    def compute_many(self, designs: list[Design]) -> list[Evaluation]:
        values = self._model.voi([self._sensors.indices(design["sensors"]) for design in designs])
        return [
            self._evaluation(design, voi, 0.0)
            for design, voi in zip(designs, values.tolist(), strict=True)
        ]

    def monte_carlo(
        self,
        design: Mapping[str, Any],
        *,
        draws: int = 10_000,
        seed: int | np.random.Generator = 0,
    ) -> Evaluation:
        """Estimate the VoI as the paper does, from `draws` simulated sets of readings."""
        complete = self.complete(design)
        voi, error = simulate_voi(
            self._model,
            self._sensors.indices(complete["sensors"]),
            require_whole("draws", draws, 2),
            np.random.default_rng(seed),
        )
        return self._evaluation(complete, voi, error)

    def _evaluation(self, design: Design, voi: float, error: float) -> Evaluation:
        stakes, sensors = self._model.stakes, list(self._sensors.indices(design["sensors"]))
        prior_loss = float(stakes.prior_loss.sum())
        return Evaluation(
            design=design,
            voi=voi,
            voi_se=error,
            cost=self._sensors.cost(sensors),
            prior_loss=prior_loss,
            posterior_loss=prior_loss - voi,
            evpi=float(stakes.evpi.sum()),
        )

    def _fast_scoring(self) -> FastScoring | None:
        criteria = ("entropy", "mutual-information", "variance")
        if not self._greedy_only:
            return FastScoring(make_scorer=self._scorer, criteria=criteria)
        return FastScoring(
            make_scorer=self._scorer,
            greedy_only="is scored locally, as large fields are",
            remedy="offer fewer locations",
            criteria=criteria,
        )

    def _scorer(self) -> SubsetScorer:
        from voiopt.problems.field._local_scorer import LocalScorer
        from voiopt.problems.field._scorer import FieldScorer

        return (LocalScorer if self._greedy_only else FieldScorer)(self._sensors, self._model)

    def _sources(self) -> tuple[Any, ...]:
        prior, sensors, taken = self._prior, self._prior.candidates, self._readings
        return (
            (prior.ids, prior.coordinates, prior.mean, prior.sd, prior.limit),
            (prior.stakes.failure_cost, prior.stakes.repair_cost),
            (sensors.noise, sensors.costs, [(sd, each.given) for sd, each in sensors.sources]),
            taken and (taken.sensors, taken.values),
        )

    def report(self, result: ResultData) -> ReportContent:
        from voiopt.problems.field._report import field_report

        alone = self._scorer().additions([()], np.ones((1, len(self._model.costs)), bool))[0]
        return field_report(self._inputs, self._model, alone, result)
