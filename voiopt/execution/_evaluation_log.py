"""The log of a problem's evaluations."""

import os
from dataclasses import replace
from typing import Any, NamedTuple

from voiopt.core import Evaluation, Problem, restriction_of
from voiopt.execution._log import Log


class Entry(NamedTuple):
    """One evaluation, with the number of its draw and the warnings that it raised."""

    draw: int
    evaluation: Evaluation
    notes: list[str]


class EvaluationLog:
    """Holds whole designs, so that searches with different fixed variables share one file.

    Attributes:
        notes: What the user should know of the folder's other logs.
    """

    def __init__(self, folder: str | os.PathLike[str], problem: Problem) -> None:
        self._restriction = restriction_of(problem)
        self._log = Log(folder, "evaluations", self._restriction.whole.fingerprint())
        self.notes = self._log.notes

    def read(self) -> list[Entry]:
        """Return the entries that have the problem's fixed values, without those variables."""
        entries = []
        for draw, evaluation, notes in self._log.read(_parse):
            if self._restriction.allows(evaluation.design):
                design = self._restriction.narrow(evaluation.design)
                entries.append(Entry(draw, replace(evaluation, design=design), notes))
        return entries

    def add(self, entry: Entry) -> None:
        """Store an entry, so that it survives a crash."""
        evaluation = self._restriction.widened(entry.evaluation)
        line: dict[str, Any] = {"draw": entry.draw, "evaluation": evaluation.to_dict()}
        if entry.notes:
            line["notes"] = entry.notes
        self._log.add(**line)


def _parse(line: dict[str, Any]) -> Entry:
    return Entry(
        draw=line["draw"],
        evaluation=Evaluation.from_dict(line["evaluation"]),
        notes=line.get("notes", []),
    )
