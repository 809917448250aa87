"""The `field` kind."""

from collections.abc import Mapping
from contextlib import nullcontext
from copy import copy
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from voiopt.core import (
    Design,
    Evaluation,
    FastScoring,
    Indices,
    InputError,
    ReportContent,
    ResultData,
    Subset,
    SubsetSpace,
    require_whole,
    space_of,
)
from voiopt.execution import serial_blas
from voiopt.problems.common import Kind, named_layouts
from voiopt.problems.field._given import read_inputs
from voiopt.problems.field._guesses import guesses_of
from voiopt.problems.field._report_data import report_on
from voiopt.problems.field.dated import (
    DatedPosterior,
)
from voiopt.problems.field.inputs import (
    every_location,
    most_sensors,
    resolve_each,
    sensor_variable,
)
from voiopt.problems.field.model import (
    FieldModel,
)
from voiopt.problems.field.model.time import Timeline
from voiopt.problems.field.report import (
    fit_record_notes,
    past_the_cap_text,
    placeholder_notes,
    reading_notes,
)
from voiopt.problems.field.report.time import ALL, history_doubts, stop_advice
from voiopt.problems.field.schema import AUTO, DEFAULT_MAX_SENSORS, FieldSettings
from voiopt.problems.field.scoring import choose_scoring
from voiopt.report import recommendation

# A batch of layouts holds about this many values by location, which keeps its arrays small.
_BATCH_VALUES = 1_000_000
# On a small field, this many layouts are enough to spread the overhead of a call.
_MAX_BATCH = 64
# On a field this small, BLAS's threads would spend far longer waiting for each other than working.
_MOST_FOR_ONE_THREAD = 1_000
# A sampled VoI whose error is above this share of it gets a note.
_DOUBTFUL_ERROR = 0.05


class FieldProblem(Kind[FieldSettings]):
    """Which locations of a Gaussian field to put sensors on.

    The VoI is exact, unless the field has parts of several locations.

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
        inputs, notes = read_inputs(settings, folder)
        prior = inputs.prior
        timeline = inputs.timeline
        model = prior
        if inputs.posterior is not None:
            model = inputs.posterior.model
            notes += reading_notes(inputs.posterior)
        if isinstance(inputs.posterior, DatedPosterior):
            notes += history_doubts(inputs.posterior)
        notes += fit_record_notes(settings.fit, prior.loss, is_forecast=timeline is not None)
        notes += placeholder_notes(settings.unchanged_placeholders())

        variable = sensor_variable(settings, model, inputs.quotas)
        super().__init__([variable], **settings.problem_arguments())
        self.field_inputs = inputs
        self._inputs = settings
        self._model = model
        self._choose_search(variable, is_open=settings.search.max_sensors == AUTO)
        if timeline is None:
            _check_max_sensors(self._space.max_size, model)
        self.batch_size = int(np.clip(_BATCH_VALUES // len(model.locations), 1, _MAX_BATCH))

        resolve = partial(resolve_each, key="it", model=model)
        self.named_designs = named_layouts(self, settings.layouts, resolve)
        if timeline is not None and ALL not in self.named_designs:
            self.named_designs[ALL] = self._space.design(every_location(model, self._space))
        for note in notes:
            self.warn(note)

    def compute(self, design: Design) -> Evaluation:
        return self.compute_many([design])[0]

    def compute_many(self, designs: list[Design]) -> list[Evaluation]:
        layouts = [self._layout(design) for design in designs]
        is_small = len(self._model.locations) <= _MOST_FOR_ONE_THREAD
        with serial_blas() if is_small else nullcontext():
            estimates = self._model.valuation.estimates(layouts)
        return [
            self._evaluation(design, voi=voi, voi_se=error)
            for design, (voi, error) in zip(designs, estimates, strict=True)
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

    def recommend(self, result: ResultData) -> str:
        posterior = self.field_inputs.posterior
        advice = recommendation(result)
        if isinstance(posterior, DatedPosterior):
            advice = stop_advice(result, posterior, self.field_inputs.lives(posterior), self._space)
        if "note" in result.best.details:
            advice += f" {result.best.details['note']}"
        if "stopped" in result.history:
            return advice
        return advice + past_the_cap_text(result, self._thorough_layout())

    def report(self, result: ResultData) -> ReportContent:
        return report_on(
            result,
            self.field_inputs,
            self._model,
            self._space,
            self._fast_scoring(),
            batch_size=self.batch_size,
        )

    def _guesses(self) -> Any:
        return guesses_of(self.field_inputs)

    def _choose_search(self, variable: Subset, *, is_open: bool) -> None:
        """Take `variable` as the design. If it `is_open`, the search finds its largest size."""
        self.variables = (variable,)
        self._space = space_of(variable)
        scoring = choose_scoring(
            self._model, self._space, self._inputs.search.scoring, is_open=is_open
        )
        self.default_method = _default_method(scoring, self._space, self.field_inputs.timeline)
        # The search by group passes through every size anyway.
        if is_open and scoring and self.default_method != "by-group":
            scoring = replace(scoring, sized=self._with_max_sensors)
        self._scoring = scoring

    def _with_max_sensors(self, max_sensors: int) -> "FieldProblem":
        (variable,) = self.variables
        assert isinstance(variable, Subset)
        limited = copy(self)
        limited._choose_search(replace(variable, max_size=max_sensors), is_open=False)
        return limited

    def _fast_scoring(self) -> FastScoring | None:
        return self._scoring

    def _sources(self) -> tuple[Any, ...]:
        return self.field_inputs.sources()

    def _thorough_layout(self) -> Evaluation | None:
        """Evaluate reading all that may fail a part, if only `max_sensors` rules that out."""
        at_issue = self._model.valuation.locations_at_issue()
        everywhere = np.array(every_location(self._model, self._space), dtype=np.intp)
        layout = everywhere[np.isin(self._model.sensors.locations[everywhere], at_issue)]
        design = self._space.design(sorted({*self._space.base, *layout.tolist()}))
        if list(self._space.violations(design["sensors"])) != ["sensors_count"]:
            return None
        return self.evaluate(design)

    def _layout(self, design: Design) -> Indices:
        return self._space.indices(design["sensors"])

    def _evaluation(self, design: Design, *, voi: float, voi_se: float) -> Evaluation:
        valuation = self._model.valuation
        prior_loss = valuation.prior_loss
        details = {}
        if voi_se > _DOUBTFUL_ERROR * voi:
            details["note"] = (
                f"The error is over {_DOUBTFUL_ERROR:.0%} of the VoI. Raise sampling.draws."
            )
        return Evaluation(
            design=design,
            voi=voi,
            voi_se=voi_se,
            cost=self._space.cost(self._layout(design)),
            prior_loss=prior_loss,
            posterior_loss=prior_loss - voi,
            evpi=valuation.evpi,
            details=details,
        )


def _default_method(
    scoring: FastScoring | None, space: SubsetSpace, timeline: Timeline | None
) -> str:
    if scoring is None:
        return "nsga2"
    if scoring.by_group_only or (scoring.groups and scoring.is_sampled):
        return "by-group"
    if scoring.groups and timeline:
        is_large = timeline.block_numbers.any() or space.max_size > DEFAULT_MAX_SENSORS
        # Under a limit that the groups share, the best plan need not be the best of each.
        has_shared_limit = space.budget is not None or space.max_size < len(space.items)
        if is_large and not has_shared_limit:
            return "by-group"
    if scoring.greedy_only:
        return "exchange"
    return "anneal" if scoring.swaps_suffice else "nsga2"


def _check_max_sensors(max_sensors: int, model: FieldModel) -> None:
    limit = most_sensors(model)
    if max_sensors > limit:
        raise InputError(
            f"search.max_sensors is {max_sensors:,}, and the limit for this field "
            f"is {limit:,}. Use fewer."
        )
