"""The `custom` kind."""

import copy
import inspect
import json
import zlib
from pathlib import Path
from typing import Any

import numpy as np

from voiopt.core import (
    FAILED,
    Design,
    Evaluation,
    Problem,
    ReportContent,
    ResultData,
    Subset,
    require_arguments,
    space_of,
)
from voiopt.problems.common import Kind
from voiopt.problems.custom._function import FileFunction
from voiopt.problems.custom._returned import as_mapping, read_values
from voiopt.problems.custom._schema import CustomSettings


class CustomProblem(Kind[CustomSettings]):
    """A function from design variables to a VoI. It may be slow, noisy, or fail now and then."""

    kind = "custom"
    _schema = CustomSettings
    default_method = "surrogate"
    independent_errors = expensive = True

    def __init__(self, settings: CustomSettings, folder: Path) -> None:
        limits = [FAILED, *settings.limits]
        super().__init__(settings.variables, limits=limits, **settings.problem_arguments())
        self._inputs, given = settings, settings.function
        self._function: Any = given if callable(given) else FileFunction(given, folder)
        self._seed, self._draw = settings.sampling.seed, 0
        self.search_evaluations = settings.search.evaluations
        plain_function = given if callable(given) else self._function.function
        self._takes_rng = "rng" in inspect.signature(plain_function).parameters
        names = [each.name for each in self.variables]
        require_arguments("function", plain_function, names + ["rng"] * self._takes_rng)

    def compute(self, design: Design) -> Evaluation:
        arguments = copy.deepcopy(design)
        if self._takes_rng:
            # The design seeds the draws, so that the order of evaluation changes nothing.
            digest = zlib.crc32(json.dumps(design).encode())
            arguments["rng"] = np.random.default_rng([self._seed, self._draw, digest])
        try:
            returned = self._function(**arguments)
        except (Exception, SystemExit) as error:
            return self._failure(design, error)
        named = as_mapping(returned, self._inputs.limits)
        try:
            values = read_values(named)
        except (TypeError, ValueError) as error:
            return self._failure(design, error)
        if self._takes_rng and "voi_se" not in values:
            self.warn(
                "The function takes rng but returns no standard error, so its values count as "
                "exact. Return (voi, voi_se, cost)."
            )
        values["constraints"] = {FAILED: -1.0, **values["constraints"]}
        return Evaluation(design=design, **{"cost": self._listed_cost(design), **values})

    def _listed_cost(self, design: Design) -> float:
        spaces = (space_of(each) for each in self.variables if isinstance(each, Subset))
        return sum((space.cost(space.indices(design[space.name])) for space in spaces), 0.0)

    def _failure(self, design: Design, error: BaseException) -> Evaluation:
        return Evaluation(
            design=design,
            voi=0.0,
            constraints=dict.fromkeys(self.limits, 0.0) | {FAILED: 1.0},
            details={"error": f"{type(error).__name__}: {error}"},
        )

    def _sources(self) -> tuple[Any, ...]:
        function = self._function
        return (function.sources if isinstance(function, FileFunction) else function,)

    def redrawn(self, draw: int) -> Problem:
        fresh = copy.copy(self)
        fresh._draw = draw
        return fresh

    def report(self, result: ResultData) -> ReportContent:
        return ReportContent(
            assumptions=[f"Every value is what {self.settings['function']} returned."],
            trust=["The errors are those that the function states. voiopt cannot check them."],
        )
