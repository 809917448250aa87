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
    Problem,
    ReportContent,
    ResultData,
    Subset,
    require_arguments,
    space_of,
)
from voiopt.problems.common import Kind
from voiopt.problems.custom._function import FileFunction
from voiopt.problems.custom._returned import ReturnedValues, check_form, read_values
from voiopt.problems.custom._schema import CustomSettings

# The two values of the constraint `FAILED`, which like any other is broken above 0.
_SUCCESS = -1.0
_FAILURE = 1.0


class CustomProblem(Kind[CustomSettings]):
    """A function from design variables to a VoI. It may be slow, noisy, or fail now and then."""

    kind = "custom"
    _schema = CustomSettings
    default_method = "surrogate"
    independent_errors = True
    expensive = True

    def __init__(self, settings: CustomSettings, folder: Path) -> None:
        super().__init__(
            settings.variables,
            limits=[FAILED, *settings.limits],
            **settings.problem_arguments(),
        )
        self._inputs = settings
        self._draw = 0
        self.search_evaluations = settings.search.evaluations

        self._function: Callable[..., Any]
        if callable(settings.function):
            self._function = settings.function
            users_function = settings.function
        else:
            self._function = FileFunction(settings.function, folder)
            users_function = self._function.function

        self._takes_rng = "rng" in inspect.signature(users_function).parameters
        argument_names = [variable.name for variable in self.variables]
        if self._takes_rng:
            argument_names.append("rng")
        require_arguments("function", users_function, argument_names)

    def compute(self, design: Design) -> Evaluation:
        arguments = self._arguments(design)
        try:
            returned = self._function(**arguments)
        except (Exception, SystemExit) as error:
            return self._failure(design, error)

        named = check_form(returned, self._inputs.limits)
        try:
            values = read_values(named)
        except (TypeError, ValueError) as error:
            return self._failure(design, error)

        if self._takes_rng and "voi_se" not in values.amounts:
            self.warn(
                "The function takes rng but returns no standard error, so its values count as "
                "exact. Return (voi, voi_se, cost)."
            )
        return self._success(design, values)

    def redrawn(self, draw: int) -> Problem:
        fresh = copy.copy(self)
        fresh._draw = draw
        return fresh

    def report(self, result: ResultData) -> ReportContent:
        return ReportContent(
            assumptions=[f"Every value is what {self.settings['function']} returned."],
            trust=["The errors are those that the function states. voiopt cannot check them."],
        )

    def _sources(self) -> tuple[Any, ...]:
        if isinstance(self._function, FileFunction):
            return (self._function.sources,)
        return (self._function,)

    def _arguments(self, design: Design) -> dict[str, Any]:
        # The function gets a copy, since it may change a list that it is given.
        arguments = copy.deepcopy(design)
        if self._takes_rng:
            # The design seeds the draws, so that the order of evaluation changes nothing.
            design_hash = zlib.crc32(json.dumps(design).encode())
            seed = self._inputs.sampling.seed
            arguments["rng"] = np.random.default_rng([seed, self._draw, design_hash])
        return arguments

    def _success(self, design: Design, values: ReturnedValues) -> Evaluation:
        amounts = {"cost": self._listed_cost(design), **values.amounts}
        return Evaluation(
            design=design,
            constraints={FAILED: _SUCCESS, **values.constraints},
            details=values.details,
            **amounts,
        )

    def _failure(self, design: Design, error: BaseException) -> Evaluation:
        constraints = dict.fromkeys(self.limits, 0.0)
        constraints[FAILED] = _FAILURE
        return Evaluation(
            design=design,
            voi=0.0,
            constraints=constraints,
            details={"error": f"{type(error).__name__}: {error}"},
        )

    def _listed_cost(self, design: Design) -> float:
        """Return the sum of the chosen items' costs, for a function that returns no cost."""
        costs = []
        for variable in self.variables:
            if isinstance(variable, Subset):
                space = space_of(variable)
                chosen = space.indices(design[variable.name])
                costs.append(space.cost(chosen))
        return sum(costs, start=0.0)
