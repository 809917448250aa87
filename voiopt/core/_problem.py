"""The base class of every kind of problem."""

import math
import warnings
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, Self

from voiopt.core._content import ReportContent
from voiopt.core._errors import InputError, VoioptWarning, nearest, shown
from voiopt.core._evaluation import Design, Evaluation
from voiopt.core._result import ResultData
from voiopt.core._scorer import FastScoring
from voiopt.core._subset import Variable, violations
from voiopt.fingerprints import digest


class Problem(ABC):
    """Maps a design to its value of information and its cost.

    A subclass passes its variables to `__init__` and implements `compute`. `evaluate` checks a
    design, fills in the defaults, and then calls `compute`.

    Attributes:
        name: What reports call the problem.
        currency: The unit of every amount.
        variables: The design variables.
        limits: The names of the constraints that `compute` puts in each evaluation.
        named_designs: Designs to compare with, such as a standard's layout.
        settings: The inputs, as data for JSON. Results record them.
        notes: Warnings about this problem. Reports repeat them.
        batch_size: How many designs `compute_many` takes at once.
        search_evaluations: How many designs the default search can afford to evaluate.
        default_method: What `auto` runs when there are too many designs to enumerate.
        independent_errors: Whether designs share no draws, so that a winner may just be lucky.
        expensive: Whether evaluations are worth logging, and sending to other processes.
    """

    kind = "python"
    batch_size = 1
    search_evaluations = 1_500
    default_method = "nsga2"
    independent_errors = False
    expensive = False

    def __init__(
        self,
        variables: Sequence[Variable],
        *,
        name: str = "problem",
        currency: str = "",
        limits: Sequence[str] = (),
        settings: Mapping[str, Any] | None = None,
    ) -> None:
        names = [variable.name for variable in variables]
        if not names or len(set(names)) < len(names):
            raise InputError(f"The variables are {names}. Give at least one, and name each once.")
        self.name = name
        self.currency = currency
        self.variables = tuple(variables)
        self.limits = tuple(limits)
        self.named_designs: dict[str, Design] = {}
        self.settings = dict(settings or {})
        self.notes: list[str] = []

    def evaluate(self, design: Mapping[str, Any] | None = None) -> Evaluation:
        """Return the VoI and the cost of `design`. A variable left out takes its default."""
        return self.evaluate_many([{} if design is None else design])[0]

    def evaluate_many(self, designs: Iterable[Mapping[str, Any]]) -> list[Evaluation]:
        """Evaluate each of `designs`, in order."""
        complete = [self.complete(design) for design in designs]
        return [found for batch in in_batches(self, complete) for found in self._checked(batch)]

    def _checked(self, designs: list[Design]) -> Iterator[Evaluation]:
        for design, found in zip(designs, self.compute_many(designs), strict=True):
            if not (math.isfinite(found.voi) and math.isfinite(found.cost)):
                raise InputError(
                    f"{self.name} gives a VoI of {found.voi} and a cost of {found.cost} "
                    f"for {shown(design)}. Check the model: both must be finite."
                )
            broken = violations(self.variables, design)
            yield replace(found, constraints=found.constraints | broken) if broken else found

    def complete(self, design: Mapping[str, Any] | None = None) -> Design:
        """Return `design` checked, and with a default for each variable that it leaves out."""
        design = {} if design is None else design
        names = [variable.name for variable in self.variables]
        if not isinstance(design, Mapping):
            raise InputError(f"The design is {shown(design)}. Give a dict with keys {names}.")
        for key in design:
            if key not in names:
                raise InputError(f"{shown(key)} is not a design variable. {nearest(key, names)}")
        return {
            variable.name: variable.check(design.get(variable.name, variable.default))
            for variable in self.variables
        }

    @classmethod
    def from_settings(cls, settings: Mapping[str, Any], folder: Path) -> Self:
        """Build the problem from a problem file's keys. Paths are relative to `folder`."""
        raise NotImplementedError(f"{cls.__name__} cannot be built from a file.")

    @abstractmethod
    def compute(self, design: Design) -> Evaluation:
        """Evaluate a design that is complete and checked."""

    def compute_many(self, designs: list[Design]) -> list[Evaluation]:
        """Evaluate up to `batch_size` designs. A kind overrides it if that is faster."""
        return [self.compute(design) for design in designs]

    def known_optima(self) -> list[Design]:
        """Return designs that are proven to hold the whole front, or [] if none are known."""
        return []

    def redrawn(self, draw: int) -> "Problem | None":
        """Return the same problem on fresh random numbers, a different set for each `draw` ≥ 1."""
        return None

    def stand_in(self) -> "Problem | None":
        """Return a rough but cheap version to screen designs on, if evaluation is dear.

        Its evaluations may hold a simpler design that is worth and costs the same.
        """
        return None

    def _fast_scoring(self) -> FastScoring | None:
        """Offer a scorer of subsets. Without one, searches evaluate each subset they try."""
        return None

    def _known_optima_given(self, fixed: Design) -> list[Design]:
        """Return designs that are proven to hold the front of those with the `fixed` values."""
        return []

    def recommend(self, result: ResultData) -> str:
        """Say in a plain sentence what to do, or return "" to have a general one written."""
        return ""

    def report(self, result: ResultData) -> ReportContent:
        """Return this kind's share of the report on `result`."""
        return ReportContent()

    def fingerprint(self) -> str:
        """Return a hash that changes with the problem. A kind adds what it reads from files."""
        labels = ("name", "description")
        relevant = {key: value for key, value in self.settings.items() if key not in labels}
        return digest(self.kind, relevant, self.variables)

    def warn(self, note: str) -> None:
        """Issue a `VoioptWarning`, once, and keep it for the report."""
        if note not in self.notes:
            self.notes.append(note)
            warnings.warn(note, VoioptWarning, stacklevel=2)

    def __repr__(self) -> str:
        names = ", ".join(variable.name for variable in self.variables)
        return f"<{self.kind} problem {self.name!r}: {names}>"


def require_problem(problem: object) -> Problem:
    """Return `problem`, or raise `InputError` if it is something else, such as its name."""
    if not isinstance(problem, Problem):
        raise InputError(f"The problem is {shown(problem)}. Give what voiopt.load returns.")
    return problem


def in_batches(problem: Problem, designs: list[Design]) -> list[list[Design]]:
    """Split `designs` into batches for `compute_many`."""
    size = problem.batch_size
    return [designs[start : start + size] for start in range(0, len(designs), size)]
