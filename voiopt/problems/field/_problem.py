"""The `field` kind."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from voiopt.core import (
    Design,
    Evaluation,
    FastScoring,
    Floats,
    Indices,
    InputError,
    ReportContent,
    ResultData,
    require_whole,
    space_of,
)
from voiopt.problems.common import Kind, named_layouts
from voiopt.problems.field.inputs import read_prior, resolve_each, sensor_variable
from voiopt.problems.field.model import (
    MAX_COVARIANCES,
    Correlation,
    FieldModel,
    MatrixCorrelation,
    RoughCorrelation,
)
from voiopt.problems.field.readings import Posterior, Readings, match, posterior_given, read_survey
from voiopt.problems.field.report import (
    fit_record_notes,
    overview_of,
    placeholder_notes,
    reading_notes,
    run_content,
)
from voiopt.problems.field.schema import FieldSettings, ReadingsTable
from voiopt.problems.field.scoring import choose_scoring, single_sensor_voi

# A batch of layouts holds about this many values by location, which keeps its arrays small.
_BATCH_VALUES = 1_000_000
# On a small field, this many layouts are enough to spread the overhead of a call.
_MAX_BATCH = 64


@dataclass(frozen=True)
class FieldInputs:
    """All that the user gave, before any conditioning.

    Attributes:
        settings: The checked keys.
        prior: The model before any reading.
        readings: The readings in hand, if the problem names any.
    """

    settings: FieldSettings
    prior: FieldModel
    readings: Readings | None


class FieldProblem(Kind[FieldSettings]):
    """Which locations of a Gaussian field to put sensors on. The VoI is exact.

    The one design variable, `sensors`, is a list of the candidates' ids. `voiopt.load` and
    `voiopt.build` make the problem, from the keys that docs/field.md lists.

    Args:
        settings: The checked keys.
        folder: What the paths among them are relative to.

    Attributes:
        field_inputs: What the problem was made from, for `update`. It is no public interface.

    Raises:
        InputError: If a table cannot be read, or does not agree with the keys.

    Example:
        >>> import voiopt
        >>> problem = voiopt.load("manifold-3")
        >>> round(problem.evaluate({"sensors": ["4", "80", "81", "83"]}).voi)
        17851
    """

    kind = "field"
    _schema = FieldSettings

    def __init__(self, settings: FieldSettings, folder: Path) -> None:
        prior, notes = read_prior(settings, folder)
        model = prior
        readings = None
        if settings.readings is not None:
            posterior = _given_readings_in_hand(prior, settings.readings, folder)
            model = posterior.model
            readings = posterior.readings
            notes += reading_notes(posterior)
        notes += fit_record_notes(settings.fit, prior.loss)
        notes += placeholder_notes(settings.unchanged_placeholders())

        variable = sensor_variable(settings, model)
        super().__init__([variable], **settings.problem_arguments())
        self.field_inputs = FieldInputs(settings, prior, readings)
        self._inputs = settings
        self._model = model
        self._space = space_of(variable)

        self._scoring = choose_scoring(model, self._space, settings.search.scoring)
        _check_max_sensors(self._space.max_size, model)
        if self._scoring is not None and self._scoring.greedy_only:
            self.default_method = "greedy"
        self.batch_size = int(np.clip(_BATCH_VALUES // len(model.locations), 1, _MAX_BATCH))

        resolve = partial(resolve_each, key="it", model=model)
        self.named_designs = named_layouts(self, settings.layouts, resolve)
        for note in notes:
            self.warn(note)

    def compute(self, design: Design) -> Evaluation:
        return self.compute_many([design])[0]

    def compute_many(self, designs: list[Design]) -> list[Evaluation]:
        layouts = [self._layout(design) for design in designs]
        values = self._model.valuation.voi(layouts).tolist()
        return [
            self._evaluation(design, voi=voi, voi_se=0.0)
            for design, voi in zip(designs, values, strict=True)
        ]

    def monte_carlo(
        self,
        design: Mapping[str, Any],
        *,
        draws: int = 10_000,
        seed: int | np.random.Generator = 0,
    ) -> Evaluation:
        """Estimate the VoI as the paper does, by simulating the readings. It checks `evaluate`.

        Args:
            design: The layout, as `{"sensors": ids}`.
            draws: How many sets of readings to simulate; at least 2.
            seed: The seed of the draws, or a generator to take them from.

        Returns:
            The evaluation, whose `voi_se` is the standard error of `voi`. Both are in the
            problem's currency.

        Raises:
            InputError: If the design has an unknown id, or `draws` is no whole number from 2 up.

        Example:
            >>> import voiopt
            >>> problem = voiopt.load("manifold-3")
            >>> design = {"sensors": ["80", "83"]}
            >>> sampled = problem.monte_carlo(design, draws=2_000, seed=0)
            >>> abs(sampled.voi - problem.evaluate(design).voi) < 4 * sampled.voi_se
            True
        """
        complete = self.complete(design)
        sampled = self._model.valuation.simulate_voi(
            self._layout(complete),
            draws=require_whole("draws", draws, 2),
            rng=np.random.default_rng(seed),
        )
        return self._evaluation(complete, voi=sampled.voi, voi_se=sampled.standard_error)

    def report(self, result: ResultData) -> ReportContent:
        single_voi = single_sensor_voi(self._model, self._fast_scoring(), self.batch_size)
        overview = overview_of(self._model, result, single_voi)
        return run_content(overview, self._inputs)

    def _fast_scoring(self) -> FastScoring | None:
        return self._scoring

    def _sources(self) -> tuple[Any, ...]:
        # Stored logs and studies depend on the order and the nesting of these values.
        prior = self.field_inputs.prior
        locations = prior.locations
        belief = prior.belief
        sensors = prior.sensors
        loss = prior.loss
        readings = self.field_inputs.readings
        field_sd = sensors.unit_gains * belief.sd[sensors.locations]
        sources: list[tuple[Any, ...]] = [(field_sd, _users_covariance(belief.correlation))]
        sources += [(source.sd, None) for source in sensors.disturbances]
        if isinstance(belief.correlation, RoughCorrelation):
            sources.append((belief.correlation.smooth_ratio,))
        return (
            (locations.ids, locations.coordinates, belief.mean, belief.sd, loss.limit),
            (loss.failure_cost, loss.repair_cost),
            (sensors.noise, sensors.costs, sources),
            None if readings is None else (readings.sensors, readings.values),
        )

    def _layout(self, design: Design) -> Indices:
        return self._space.indices(design["sensors"])

    def _evaluation(self, design: Design, *, voi: float, voi_se: float) -> Evaluation:
        valuation = self._model.valuation
        prior_loss = valuation.prior_loss
        return Evaluation(
            design=design,
            voi=voi,
            voi_se=voi_se,
            cost=self._space.cost(self._layout(design)),
            prior_loss=prior_loss,
            posterior_loss=prior_loss - voi,
            evpi=valuation.evpi,
        )


def _given_readings_in_hand(prior: FieldModel, table: ReadingsTable, folder: Path) -> Posterior:
    try:
        survey = read_survey(table, folder)
        return posterior_given(prior, match(survey, prior.joint))
    except InputError as error:
        raise InputError(f"readings: {error}") from None


def _check_max_sensors(max_sensors: int, model: FieldModel) -> None:
    limit = MAX_COVARIANCES // max(len(model.locations), len(model.sensors))
    if max_sensors > limit:
        raise InputError(
            f"search.max_sensors is {max_sensors:,}, and the limit for this field "
            f"is {limit:,}. Use fewer."
        )


def _users_covariance(correlation: Correlation) -> Floats | None:
    smooth = correlation.smooth
    return smooth.covariance if isinstance(smooth, MatrixCorrelation) else None
