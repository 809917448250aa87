"""The `custom` kind."""

import copy
import inspect
import json
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from voiopt.core import (
    FAILED,
    Design,
    Evaluation,
    InputError,
    Problem,
    ReportContent,
    ResultData,
)
from voiopt.problems._kind import Kind
from voiopt.problems.custom._function import FileFunction, read_returned
from voiopt.problems.custom._schema import CustomSettings


class CustomProblem(Kind[CustomSettings]):
    """A function from design variables to a VoI. It may be slow, noisy, or fail now and then."""

    kind = "custom"
    _schema = CustomSettings
    default_method = "surrogate"
    independent_errors = expensive = True

    def __init__(self, settings: CustomSettings, folder: Path) -> None:
        super().__init__(settings.variables, limits=[FAILED], **settings.problem_arguments())
        self._inputs, given = settings, settings.function
        self._given = given if callable(given) else FileFunction(given, folder)
        self._seed, self._draw = settings.sampling.seed, 0
        self.search_evaluations = settings.search.evaluations
        signature, names = inspect.signature(self._function), [each.name for each in self.variables]
        self._takes_rng = "rng" in signature.parameters
        try:
            signature.bind(**dict.fromkeys(names + ["rng"] * self._takes_rng))
        except TypeError as error:
            raise InputError(
                f"function does not fit the variables {names}: {error}. Give it an argument for "
                "each."
            ) from None

    @property
    def _function(self) -> Callable[..., Any]:
        return self._given.function if isinstance(self._given, FileFunction) else self._given

    def compute(self, design: Design) -> Evaluation:
        arguments = copy.deepcopy(design)
        if self._takes_rng:
            # The design seeds the draws, so that the order of evaluation changes nothing.
            digest = zlib.crc32(json.dumps(design).encode())
            arguments["rng"] = np.random.default_rng([self._seed, self._draw, digest])
        try:
            values = read_returned(self._function(**arguments))
        except Exception as error:
            details = {"error": f"{type(error).__name__}: {error}"}
            return Evaluation(design=design, voi=0.0, constraints={FAILED: 1.0}, details=details)
        if self._takes_rng and "voi_se" not in values:
            self.warn(
                "The function takes rng but returns no standard error, so its values count as "
                "exact. Return (voi, voi_se, cost)."
            )
        return Evaluation(design=design, constraints={FAILED: -1.0}, **values)

    def _sources(self) -> tuple[Any, ...]:
        if isinstance(self._given, FileFunction):
            return (self._given.source.splitlines(),)
        return (self._given,)

    def redrawn(self, draw: int) -> Problem:
        fresh = copy.copy(self)
        fresh._draw = draw
        return fresh

    def report(self, result: ResultData) -> ReportContent:
        return ReportContent(
            assumptions=[f"Every value is what {self.settings['function']} returned."],
            trust=["The errors are those that the function states. voiopt cannot check them."],
        )
