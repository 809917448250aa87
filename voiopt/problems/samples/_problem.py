"""The `samples` kind."""

from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from voiopt.core import (
    Design,
    Evaluation,
    Indices,
    InputError,
    Problem,
    ReportContent,
    ResultData,
    Section,
    Subset,
    TextTable,
    space_of,
)
from voiopt.core.text import amount
from voiopt.problems.common import Kind, named_layouts
from voiopt.problems.samples._data import Simulations
from voiopt.problems.samples._regression import estimate
from voiopt.problems.samples._schema import SamplesSettings
from voiopt.problems.samples._screening import Screening, StandIn
from voiopt.report import COLOURS, axis, chart, label, rule

_ENOUGH_TELLING_ROWS = 100


class SamplesProblem(Kind[SamplesSettings]):
    """Which sensors to read, given simulations of their readings and of each action's loss."""

    kind = "samples"
    _schema = SamplesSettings
    search_evaluations = 12
    expensive = True

    def __init__(self, settings: SamplesSettings, folder: Path) -> None:
        self._inputs, self._data = settings, Simulations(settings, folder)
        search = settings.search
        try:
            self._variable = Subset(
                "sensors",
                [sensor.name for sensor in settings.sensors],
                search.max_sensors,
                required=search.required,
                forbidden=search.forbidden,
                costs=[sensor.cost for sensor in settings.sensors],
                budget=search.budget,
            )
        except InputError as error:
            raise InputError(f"sensors or search: {error}") from None
        super().__init__([self._variable], **settings.problem_arguments())
        self._sensors = space_of(self._variable)
        self.named_designs = named_layouts(self, settings.layouts)
        self._estimates: dict[tuple[Indices, bool], tuple[float, float]] = {}
        for note in self._data.notes:
            self.warn(note)
        if (telling := self._data.telling_rows) < _ENOUGH_TELLING_ROWS:
            self.warn(
                f"Only {telling} of {len(self._data):,} rows call for another action than the "
                "rest, as a failure does. The VoI and its error are unreliable with fewer than "
                f"{_ENOUGH_TELLING_ROWS}; simulate more rows."
            )

    @cached_property
    def _noisy(self) -> Screening:
        return Screening(self._data, len(self._sensors.items), draw=0)

    @cached_property
    def _clean(self) -> Screening:
        return Screening(self._data, len(self._sensors.items), draw=None)

    def compute(self, design: Design) -> Evaluation:
        return self._evaluation(design, with_noise=True)

    def partial_evpi(self, sensors: Sequence[str]) -> Evaluation:
        """Return the value of knowing these sensors' columns exactly."""
        return self._evaluation(self.complete({"sensors": sensors}), with_noise=False)

    def _evaluation(self, design: Design, with_noise: bool) -> Evaluation:
        data, chosen = self._data, self._sensors.indices(design["sensors"])
        useful = (self._noisy if with_noise else self._clean).useful(chosen) if chosen else ()
        key = useful, with_noise and data.is_noisy(useful)
        if key not in self._estimates:
            self._estimates[key] = estimate(data, *key)
        voi, error = self._estimates[key]
        prior_loss = float(data.losses[:, data.prior_action].mean())
        evpi_se = float(data.perfect_gains.std(ddof=1) / np.sqrt(len(data)))
        if chosen and not voi:
            # Finding no value does not prove that there is none.
            error = max(error, evpi_se)
        return Evaluation(
            design=design,
            voi=voi,
            voi_se=error,
            cost=self._sensors.cost(chosen),
            prior_loss=prior_loss,
            posterior_loss=prior_loss - voi,
            evpi=float(data.perfect_gains.mean()),
            details={
                "prior_action": self._inputs.samples.actions[data.prior_action],
                "evpi_se": evpi_se,
                "uninformative": self._sensors.ids(at for at in chosen if at not in useful),
            },
        )

    @cached_property
    def _stand_in(self) -> Problem:
        return StandIn(self.name, self._variable, self._noisy)

    def stand_in(self) -> Problem:
        return self._stand_in

    def _sources(self) -> tuple[Any, ...]:
        return self._data.losses, self._data.quantities

    def report(self, result: ResultData) -> ReportContent:
        names, data, actions = self._sensors.items, self._data, self._inputs.samples.actions
        series = {
            "as read": self.evaluate_many({"sensors": [name]} for name in names),
            "known exactly (partial EVPI)": [self.partial_evpi([name]) for name in names],
        }
        bars = [
            {"type": "bar", "name": name, "x": list(map(label, names)), "y": [e.voi for e in found]}
            | {"error_y": {"array": [2 * e.voi_se for e in found]}, "marker": {"color": colour}}
            for (name, found), colour in zip(series.items(), COLOURS, strict=False)
        ]
        figure = chart(
            bars,
            axis("Sensor", type="category"),
            axis("Value of information", self.currency),
            shapes=[rule("EVPI", y=result.best.evpi)],
        )
        best_in = np.bincount(data.losses.argmin(axis=1), minlength=len(actions)) / len(data)
        rows = [
            [name, amount(float(loss), self.currency), f"{share:.1%}"]
            for name, loss, share in zip(actions, data.losses.mean(axis=0), best_in, strict=True)
        ]
        return ReportContent(
            sections=[
                Section("Each sensor alone", "Bars show two standard errors.", [figure]),
                Section("The actions", table=TextTable(["Action", "Mean loss", "Best in"], rows)),
            ],
            assumptions=[
                f"The {len(data):,} rows are independent and equally likely.",
                "Each reading is its column plus independent Gaussian noise, and one action is "
                "chosen after all the readings.",
                *self._inputs.search.described(),
            ],
            trust=[
                "Each row is scored under a regression fitted to other rows, so the VoI errs on "
                "the low side, the more so with few rows or many sensors.",
                "A sensor counts only if it improves a simpler fit beyond chance. One that matters "
                "only in a product of three or more is missed.",
            ],
        )
