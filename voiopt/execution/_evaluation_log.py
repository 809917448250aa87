"""The log of a problem's evaluations."""

import os
from dataclasses import replace
from typing import Any, NamedTuple

from voiopt.core import FIRST_REVISION, Evaluation, Problem, Traits, restriction_of
from voiopt.core.text import count_of
from voiopt.execution._failures import is_void
from voiopt.execution._log import Log


class Entry(NamedTuple):
    """One evaluation, with its draw, the warnings that it raised, and its kind's revision."""

    draw: int
    evaluation: Evaluation
    notes: list[str]
    revision: int = FIRST_REVISION


class EvaluationLog:
    """Holds whole designs, so that searches with different fixed variables share one file.

    Attributes:
        notes: What the user should know of what is stored and not used. `read` adds to them.
        was_cut_off: Whether the last run died while it was `at_risk`.
        at_risk: As for `Log`.
    """

    def __init__(self, folder: str | os.PathLike[str], problem: Problem) -> None:
        self._restriction = restriction_of(problem)
        self._log = Log(folder, "evaluations", self._restriction.whole.fingerprint)
        self._problem = problem
        self._revision = Traits(problem).revision
        self.notes = self._log.notes
        self.was_cut_off = self._log.was_cut_off
        self.at_risk = self._log.at_risk
        self._model_works = False
        self._held_failures: list[Entry] = []

    def read(self) -> list[Entry]:
        """Return the entries that have the problem's fixed values, without those variables."""
        entries = []
        outdated = 0
        for entry in self._log.read(_parse):
            evaluation = entry.evaluation
            if entry.revision != self._revision:
                outdated += 1
                continue
            self._model_works |= not evaluation.failed
            is_wanted = self._restriction.allows(evaluation.design)
            if is_wanted and not is_void(evaluation, self._problem):
                design = self._restriction.narrow(evaluation.design)
                entries.append(entry._replace(evaluation=replace(evaluation, design=design)))

        if outdated:
            self.notes.append(
                f"{self._log.path} holds {count_of(outdated, 'evaluation')} from a release that "
                "computed this kind differently. They stay in the file, and are not used."
            )
        return entries

    def add(self, entry: Entry) -> None:
        """Store an entry, so that it survives a crash.

        Failures wait for the model's first value. If every design fails, none is to blame.
        """
        if entry.evaluation.failed and not self._model_works:
            self._held_failures.append(entry)
            return

        self._model_works = True
        while self._held_failures:
            self._write(self._held_failures.pop(0))
        self._write(entry)

    def _write(self, entry: Entry) -> None:
        evaluation = self._restriction.widened(entry.evaluation)
        line: dict[str, Any] = {"draw": entry.draw, "evaluation": evaluation.to_dict()}
        if entry.notes:
            line["notes"] = entry.notes
        if self._revision != FIRST_REVISION:
            line["revision"] = self._revision
        self._log.add(**line)


def _parse(line: dict[str, Any]) -> Entry:
    return Entry(
        draw=line["draw"],
        evaluation=Evaluation.from_dict(line["evaluation"]),
        notes=line.get("notes", []),
        revision=line.get("revision", FIRST_REVISION),
    )
