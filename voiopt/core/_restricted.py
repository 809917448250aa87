"""A problem with some of its variables fixed."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from voiopt.core._errors import InputError
from voiopt.core._evaluation import Design, Evaluation
from voiopt.core._problem import Problem, require_problem
from voiopt.core._subset import violations
from voiopt.fingerprints import digest

_INHERITED = (
    *("kind", "notes", "batch_size", "search_evaluations"),
    *("default_method", "independent_errors", "expensive"),
)


@dataclass(frozen=True)
class Restriction:
    """Goes between the designs of the `whole` problem, and those without its `fixed` variables."""

    whole: Problem
    fixed: Design

    def widen(self, design: Design) -> Design:
        """Return the whole problem's design."""
        return {each.name: (design | self.fixed)[each.name] for each in self.whole.variables}

    def narrow(self, design: Design) -> Design:
        """Return a design without the fixed variables."""
        return {name: value for name, value in design.items() if name not in self.fixed}

    def allows(self, design: Design) -> bool:
        """Return whether a design of the whole problem has the fixed values."""
        return all(design[name] == value for name, value in self.fixed.items())

    def widened(self, found: Evaluation) -> Evaluation:
        """Return an evaluation with the whole problem's design."""
        return replace(found, design=self.widen(found.design)) if self.fixed else found


class _Restricted(Problem):
    def __init__(self, restriction: Restriction) -> None:
        whole, fixed = restriction.whole, restriction.fixed
        super().__init__(
            [variable for variable in whole.variables if variable.name not in fixed],
            name=whole.name,
            currency=whole.currency,
            limits=whole.limits,
            settings=whole.settings,
        )
        self._restriction = restriction
        for key in _INHERITED:
            setattr(self, key, getattr(whole, key))

    def complete(self, design: Mapping[str, Any] | None = None) -> Design:
        super().complete(design)
        given = {**(design or {}), **self._restriction.fixed}
        return self._restriction.narrow(self._restriction.whole.complete(given))

    def compute(self, design: Design) -> Evaluation:
        return self.compute_many([design])[0]

    def compute_many(self, designs: list[Design]) -> list[Evaluation]:
        found = self._restriction.whole.evaluate_many(map(self._restriction.widen, designs))
        return [replace(each, design=design) for each, design in zip(found, designs, strict=True)]

    def stand_in(self) -> Problem | None:
        return self._alike(self._restriction.whole.stand_in())

    def redrawn(self, draw: int) -> Problem | None:
        return self._alike(self._restriction.whole.redrawn(draw))

    def _alike(self, whole: Problem | None) -> Problem | None:
        return whole and _Restricted(Restriction(whole, self._restriction.fixed))

    def fingerprint(self) -> str:
        return digest(self._restriction.whole.fingerprint(), self._restriction.fixed)


def restrict(problem: Problem, /, **fixed: Any) -> Problem:
    """Return `problem` with these variables fixed, so that a search varies only the others.

    Its evaluations hold only the other variables. The result of `optimize` holds them all.
    """
    complete = require_problem(problem).complete(fixed)
    if len(fixed) == len(complete):
        raise InputError(f"Every variable of {problem.name} is fixed. Use evaluate for one design.")
    held = [variable for variable in problem.variables if variable.name in fixed]
    if broken := violations(held, complete):
        raise InputError(f"The fixed values break {' and '.join(broken)}. Give feasible ones.")
    earlier = restriction_of(problem)
    every = earlier.fixed | {name: complete[name] for name in fixed}
    return _Restricted(Restriction(earlier.whole, every)) if fixed else problem


def restriction_of(problem: Problem) -> Restriction:
    """Return what `restrict` fixed, which for any other problem is nothing."""
    return problem._restriction if isinstance(problem, _Restricted) else Restriction(problem, {})


def problem_record(problem: Problem) -> dict[str, Any]:
    """Return what results say of the problem."""
    record = {key: getattr(problem, key) for key in ("name", "kind", "currency", "settings")}
    return record | {"fixed": restriction_of(problem).fixed}
