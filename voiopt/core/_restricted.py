"""A problem with some of its variables fixed."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from voiopt.core._content import ReportContent
from voiopt.core._errors import InputError
from voiopt.core._evaluation import Design, Evaluation
from voiopt.core._guesses import Commitment, Guesses
from voiopt.core._keys import copied
from voiopt.core._problem import Problem, require_problem
from voiopt.core._result import ResultData
from voiopt.core._subset import violations
from voiopt.core._sweep import Sweep
from voiopt.fingerprints import Fingerprinted, digest

_FLAGS = (
    "kind",
    "batch_size",
    "search_evaluations",
    "default_method",
    "independent_errors",
    "expensive",
    "_revision",
    "_runs_apart",
    "_time_limit",
    "_recipe",
)


@dataclass(frozen=True)
class Restriction:
    """Goes between the designs of the `whole` problem, and those without its `fixed` variables."""

    whole: Problem
    fixed: Design

    def widen(self, design: Design) -> Design:
        """Return the whole problem's design."""
        values = design | self.fixed
        return {variable.name: values[variable.name] for variable in self.whole.variables}

    def narrow(self, design: Design) -> Design:
        """Return a design without the fixed variables."""
        return {name: value for name, value in design.items() if name not in self.fixed}

    def allows(self, design: Design) -> bool:
        """Return whether a complete design of the whole problem has the fixed values."""
        return all(design[name] == value for name, value in self.fixed.items())

    def widened(self, evaluation: Evaluation) -> Evaluation:
        """Return an evaluation with the whole problem's design."""
        if not self.fixed:
            return evaluation
        return replace(evaluation, design=self.widen(evaluation.design))


class _Restricted(Problem, Fingerprinted):
    """Forwards every flag and hook to the whole problem. A test checks that none is lost."""

    def __init__(self, restriction: Restriction) -> None:
        whole = restriction.whole
        free = [variable for variable in whole.variables if variable.name not in restriction.fixed]
        super().__init__(
            free,
            name=whole.name,
            currency=whole.currency,
            limits=whole.limits,
        )
        self.settings = whole.settings
        self._restriction = restriction
        self._whole = whole
        self.notes = whole.notes
        for flag in _FLAGS:
            setattr(self, flag, getattr(whole, flag))

        for name, design in whole.named_designs.items():
            # A named design is out of reach if it has other values, or is no design with these.
            with suppress(InputError):
                complete = whole.complete({**restriction.fixed, **design})
                if restriction.allows(complete):
                    self.named_designs[name] = restriction.narrow(complete)

    def complete(self, design: Mapping[str, Any] | None = None) -> Design:
        # This refuses the fixed variables. The defaults are the whole problem's to give.
        super().complete(design)
        with_fixed = {**(design or {}), **self._restriction.fixed}
        return self._restriction.narrow(self._whole.complete(with_fixed))

    def replace(self, changes: Mapping[str, Any] | None = None, /, **sections: Any) -> Problem:
        return restrict(self._whole.replace(changes, **sections), **self._restriction.fixed)

    def compute(self, design: Design) -> Evaluation:
        return self.compute_many([design])[0]

    def compute_many(self, designs: list[Design]) -> list[Evaluation]:
        evaluations = self._whole.evaluate_many(map(self._restriction.widen, designs))
        return [
            replace(evaluation, design=design)
            for evaluation, design in zip(evaluations, designs, strict=True)
        ]

    def known_optima(self) -> list[Design]:
        optima = self._whole._known_optima_given(self._restriction.fixed)
        return [self._restriction.narrow(design) for design in optima]

    def redrawn(self, draw: int) -> Problem | None:
        return self._restricted_alike(self._whole.redrawn(draw))

    def stand_in(self) -> Problem | None:
        return self._restricted_alike(self._whole.stand_in())

    def recommend(self, result: ResultData) -> str:
        return self._whole.recommend(result)

    def report(self, result: ResultData) -> ReportContent:
        return self._whole.report(result)

    def fingerprint(self) -> str:
        return digest(self._whole.fingerprint(), self._restriction.fixed)

    def warn(self, note: str) -> None:
        self._whole.warn(note)

    def _sweep(self, fixed: Design) -> Sweep | None:
        sweep = self._whole._sweep(fixed | self._restriction.fixed)
        if sweep is None:
            return None
        narrow = self._restriction.narrow
        families = {name: map(narrow, designs) for name, designs in sweep.families.items()}
        return Sweep(dict(families), sweep.prove)

    def _guesses(self) -> Guesses | None:
        return self._whole._guesses()

    def _commitment(self, design: Design) -> Commitment | None:
        return self._whole._commitment(self._restriction.widen(design))

    def _failure(self, design: Design, cause: str) -> Evaluation:
        return replace(self._whole._failure(self._restriction.widen(design), cause), design=design)

    def _would_fail_again(self, failure: Evaluation) -> bool:
        return self._whole._would_fail_again(failure)

    def _tuned(self, design: Design) -> Design:
        return self._restriction.narrow(self._whole._tuned(self._restriction.widen(design)))

    def _fingerprint_parts(self) -> list[Any]:
        return [self._whole, self._restriction.fixed]

    def _restricted_alike(self, other: Problem | None) -> Problem | None:
        if other is None:
            return None
        return _Restricted(Restriction(other, self._restriction.fixed))


def restrict(problem: Problem, /, **fixed: Any) -> Problem:
    """Return a problem with some variables fixed, so that a search varies only the others.

    Its evaluations hold only the other variables. The result of `optimize` holds them all. It
    keeps the named designs that agree with the fixed values.

    Args:
        problem: What `load` or `build` returns.
        **fixed: The value of each variable to fix, by name.

    Raises:
        InputError: If a value is not allowed, or no variable is left.

    Example:
        >>> import voiopt
        >>> problem = voiopt.restrict(voiopt.load("pipeline-crack"), tool="ILI")
        >>> [variable.name for variable in problem.variables]
        ['threshold']
    """
    complete = require_problem(problem).complete(fixed)
    if not fixed:
        return problem
    if len(fixed) == len(complete):
        raise InputError(f"Every variable of {problem.name} is fixed. Use evaluate for one design.")

    fixed_variables = [variable for variable in problem.variables if variable.name in fixed]
    broken = violations(fixed_variables, complete)
    if broken:
        raise InputError(f"The fixed values break {' and '.join(broken)}. Give feasible ones.")

    earlier = restriction_of(problem)
    checked = {name: complete[name] for name in fixed}
    return _Restricted(Restriction(earlier.whole, earlier.fixed | checked))


def restriction_of(problem: Problem) -> Restriction:
    """Return what `restrict` fixed, which for any other problem is nothing."""
    if isinstance(problem, _Restricted):
        return problem._restriction
    return Restriction(problem, fixed={})


def problem_record(problem: Problem) -> dict[str, Any]:
    """Return what results say of the problem."""
    recipe = problem._recipe
    # An edit that changed no value must not be recorded as if it had.
    settings = recipe.stated if recipe and recipe.ignores_edits else problem.settings
    return {
        "name": problem.name,
        "kind": problem.kind,
        "currency": problem.currency,
        "settings": copied(settings),
        "fixed": restriction_of(problem).fixed,
    }
