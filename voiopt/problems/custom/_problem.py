"""The `custom` kind."""

import copy
import inspect
import json
import zlib
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from voiopt.core import (
    FAILED,
    Design,
    Evaluation,
    MachineFault,
    Problem,
    ReportContent,
    ResultData,
    Subset,
    error_text,
    is_machine_fault,
    require_arguments,
    space_of,
)
from voiopt.core.text import design_text
from voiopt.fingerprints import digest, with_imports
from voiopt.problems.common import Kind
from voiopt.problems.custom._function import CannotLoad, FileFunction
from voiopt.problems.custom._returned import ReturnedValues, check_form, read_values
from voiopt.problems.custom._schema import CustomSettings

# The constraint `FAILED`, like any other, is broken above 0.
_SUCCESS = -1.0
# The detail in which a failure states the code and the time limit that it was found under.
_CONDITIONS = "conditions"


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
        else:
            self._function = FileFunction(settings.function, folder)
            # A function from Python stays in its program, whose objects it may change.
            self._runs_apart = True
        self._time_limit = settings.time_limit

        self._takes_rng = "rng" in inspect.signature(self._function).parameters
        argument_names = [variable.name for variable in self.variables]
        if self._takes_rng:
            argument_names.append("rng")
        require_arguments("function", self._function, argument_names)

        # The fingerprint leaves these out, and a failure holds only while they stay the same.
        self._conditions = None
        if settings.version is not None:
            self._conditions = self._with_imports(digest(self._code(), self._time_limit))
        elif self._time_limit is not None:
            self._conditions = digest(self._time_limit)

    def compute(self, design: Design) -> Evaluation:
        arguments = self._arguments(design)
        try:
            returned = self._function(**arguments)
        except CannotLoad:
            raise
        except (Exception, SystemExit) as error:
            if is_machine_fault(error):
                raise _machine_fault(design, error) from error
            return self._failure(design, error_text(error))

        named = check_form(returned, self._inputs.limits)
        try:
            values = read_values(named)
        except (TypeError, ValueError) as error:
            return self._failure(design, error_text(error))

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

    def fingerprint(self) -> str:
        fingerprint = super().fingerprint()
        # The base class finds the imports of a function in Python, but not those of a file.
        if self._inputs.version is None and isinstance(self._function, FileFunction):
            return self._with_imports(fingerprint)
        return fingerprint

    def _keys_set(self, exclude: set[str]) -> dict[str, Any]:
        # More time changes no value that was found in less.
        return super()._keys_set(exclude | {"time_limit"})

    def _sources(self) -> tuple[Any, ...]:
        return self._code() if self._inputs.version is None else ()

    def _with_imports(self, fingerprint: str) -> str:
        if isinstance(self._function, FileFunction):
            return with_imports(fingerprint, known=self._function.imports)
        return with_imports(fingerprint, self._function)

    def _code(self) -> tuple[Any, ...]:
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

    def _failure(self, design: Design, cause: str) -> Evaluation:
        failure = super()._failure(design, cause)
        if self._conditions is None:
            return failure
        return replace(failure, details=failure.details | {_CONDITIONS: self._conditions})

    def _would_fail_again(self, failure: Evaluation) -> bool:
        return failure.details.get(_CONDITIONS) == self._conditions

    def _listed_cost(self, design: Design) -> float:
        """Return the sum of the chosen items' costs, for a function that returns no cost."""
        costs = []
        for variable in self.variables:
            if isinstance(variable, Subset):
                space = space_of(variable)
                chosen = space.indices(design[variable.name])
                costs.append(space.cost(chosen))
        return sum(costs, start=0.0)


def _machine_fault(design: Design, error: BaseException) -> MachineFault:
    cause = str(error) if isinstance(error, MachineFault) else error_text(error)
    return MachineFault(
        f"The machine failed at [{design_text(design, most=8)}], with {cause.rstrip('.')}. That "
        "is not stored as the design's failure. Put it right; a logged run resumes where it was."
    )
