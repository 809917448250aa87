"""A problem with some of its variables fixed."""

from dataclasses import replace
from typing import Any

from voiopt.core._evaluation import Design, Evaluation
from voiopt.core._fingerprint import digest
from voiopt.core._problem import Problem, require_problem


class _Restricted(Problem):
    def __init__(self, source: Problem, fixed: Design) -> None:
        super().__init__(
            [variable for variable in source.variables if variable.name not in fixed],
            name=source.name,
            currency=source.currency,
            limits=source.limits,
            settings=source.settings | {"fixed": fixed},
        )
        self._source, self._fixed = source, fixed
        self.notes = source.notes
        for key in (
            "kind",
            "batch_size",
            "search_evaluations",
            "default_method",
            "independent_errors",
            "expensive",
        ):
            setattr(self, key, getattr(source, key))

    def compute(self, design: Design) -> Evaluation:
        return self.compute_many([design])[0]

    def compute_many(self, designs: list[Design]) -> list[Evaluation]:
        found = self._source.evaluate_many(design | self._fixed for design in designs)
        return [replace(each, design=design) for each, design in zip(found, designs, strict=True)]

    def stand_in(self) -> Problem | None:
        rough = self._source.stand_in()
        return rough and _Restricted(rough, self._fixed)

    def fingerprint(self) -> str:
        return digest(self._source.fingerprint(), self._fixed)

    def redrawn(self, draw: int) -> Problem | None:
        fresh = self._source.redrawn(draw)
        return fresh and _Restricted(fresh, self._fixed)


def restrict(problem: Problem, /, **fixed: Any) -> Problem:
    """Return `problem` with these variables fixed, so that a search varies only the others."""
    complete = require_problem(problem).complete(fixed)
    return _Restricted(problem, {name: complete[name] for name in fixed})
