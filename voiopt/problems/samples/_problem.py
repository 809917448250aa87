"""The `samples` kind."""

from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

from voiopt.core import (
    Design,
    Evaluation,
    Guesses,
    InputError,
    Problem,
    ReportContent,
    ResultData,
    Subset,
    space_of,
)
from voiopt.problems.common import KeyGuesses, Kind, named_layouts
from voiopt.problems.samples._notes import row_notes
from voiopt.problems.samples._plan import plan_of
from voiopt.problems.samples._readings import Readings
from voiopt.problems.samples._report import render_summary
from voiopt.problems.samples._schema import SamplesSettings
from voiopt.problems.samples._screening_model import ScreeningModel
from voiopt.problems.samples._summary import summarise
from voiopt.problems.samples._table import read_simulations
from voiopt.problems.samples._valuation import Valuer

# The fingerprint ignores the order of the rows. What was stored for a chain's rows out of order
# must not be replayed for them in order, so a chain's values have a revision of their own.
_CHAIN_REVISION = 3

_GUESSES = KeyGuesses(
    (
        "sensors.*.cost",
        "sensors.*.noise",
    ),
)


class SamplesProblem(Kind[SamplesSettings]):
    """Which sensors to read, given simulations of their readings and of each action's loss.

    The one design variable, `sensors`, is a list of names.
    """

    kind = "samples"
    _schema = SamplesSettings
    search_evaluations = 12
    expensive = True
    _revision = 2

    def __init__(self, settings: SamplesSettings, folder: Path) -> None:
        self._inputs = settings
        self._table = read_simulations(settings, folder)
        self._simulations = self._table.simulations
        if self._table.findings.block_count:
            self._revision = _CHAIN_REVISION
        readings = Readings(self._simulations.quantities, settings.sensors, settings.sampling.seed)
        self._valuer = Valuer(self._simulations, readings)

        self._variable = _sensors_variable(settings)
        super().__init__([self._variable], **settings.problem_arguments())
        self.named_designs = named_layouts(self, settings.layouts)
        for note in [*self._table.notes, *row_notes(self._simulations, self._table.findings)]:
            self.warn(note)

    def compute(self, design: Design) -> Evaluation:
        return self._evaluation(design, with_noise=True)

    def partial_evpi(self, sensors: Sequence[str]) -> Evaluation:
        """Return the value of knowing these sensors' columns exactly, without their noise.

        Args:
            sensors: The names of the sensors, whose columns are known together.

        Returns:
            An evaluation whose `voi` is the partial EVPI and whose `voi_se` is its standard error,
            in the problem's currency.

        Raises:
            InputError: If a name is unknown, or given twice.

        Example:
            The water's temperature has no bearing on the mooring chain.

            >>> import voiopt
            >>> problem = voiopt.load("mooring-samples")
            >>> evaluation = problem.partial_evpi(["water temperature"])
            >>> evaluation.voi, evaluation.details["uninformative"]
            (0.0, ['water temperature'])
        """
        design = self.complete({"sensors": sensors})
        return self._evaluation(design, with_noise=False)

    def stand_in(self) -> Problem:
        return self._screening_model

    def report(self, result: ResultData) -> ReportContent:
        summary = summarise(self._inputs, self._valuer)
        chosen = space_of(self._variable).indices(result.best.design["sensors"])
        return render_summary(summary, plan_of(self._valuer, chosen))

    def _guesses(self) -> Guesses:
        return _GUESSES

    def _sources(self) -> tuple[Any, ...]:
        return self._table.sources

    @cached_property
    def _screening_model(self) -> ScreeningModel:
        screen = self._valuer.screening(with_noise=True)
        return ScreeningModel(self.name, self._variable, screen)

    def _evaluation(self, design: Design, *, with_noise: bool) -> Evaluation:
        simulations = self._simulations
        space = space_of(self._variable)
        chosen = space.indices(design["sensors"])
        voi, uninformative = self._valuer.value(chosen, with_noise=with_noise)

        return Evaluation(
            design=design,
            voi=voi.value,
            voi_se=voi.error,
            cost=space.cost(chosen),
            prior_loss=simulations.prior_loss,
            posterior_loss=simulations.prior_loss - voi.value,
            evpi=simulations.evpi.value,
            details={
                "prior_action": self._inputs.samples.actions[simulations.prior_action],
                "evpi_se": simulations.evpi.error,
                "uninformative": space.ids(uninformative),
            },
        )


def _sensors_variable(settings: SamplesSettings) -> Subset:
    search = settings.search
    try:
        return Subset(
            "sensors",
            items=[sensor.name for sensor in settings.sensors],
            max_size=search.max_sensors,
            required=search.required,
            forbidden=search.forbidden,
            costs=[sensor.cost for sensor in settings.sensors],
            budget=search.budget,
        )
    except InputError as error:
        raise InputError(f"sensors or search: {error}") from None
