"""Makes a plan for each case, and then evaluates every plan in every case."""

import math
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from voiopt.core import (
    Evaluation,
    InputError,
    Problem,
    Traits,
    VoioptWarning,
    design_key,
    restriction_of,
    used_design,
)
from voiopt.search import count_designs, scorer_for
from voiopt.studies._cases import Case
from voiopt.studies._hedge import HedgeScorer, Rival
from voiopt.studies._optimize import optimize
from voiopt.studies._peak import improved, peak_of
from voiopt.studies._run import Progress
from voiopt.studies._trials import Plan, Trial, safest_plan, worst_regret

_PLANNING = "Planning for each case"
# A compromise is sought against at most this many cases, since their scorers are held together.
_MOST_CASES_HEDGED = 5


@dataclass(kw_only=True)
class Contest:
    """The plans so far, and the means to find and to evaluate more.

    Attributes:
        problem: The problem as stated. It may have variables fixed.
        shortcuts: Changes for every case, on which no plan depends.
        seconds: A limit on each search by `optimize`.
    """

    problem: Problem
    shortcuts: Mapping[str, Any]
    seed: int
    seconds: float | None
    progress: Progress
    plans: list[Plan] = field(default_factory=list)
    _identities: dict[object, int] = field(default_factory=dict)
    _stated_front: list[Evaluation] = field(default_factory=list)

    def hold(self, cases: list[Case]) -> list[Trial]:
        """Return a trial of the stated problem, and then one of each case."""
        stated = Trial(Case())
        trials = [stated, *(Trial(case, fault=case.fault) for case in cases)]
        stated_problem = self._problem_of(stated.case)
        is_quick = is_searched_for_its_peak(stated_problem)
        self.progress(_PLANNING, 0.0)
        self._search(stated, stated_problem)

        # Only one case is held at a time, since its draws can fill much of the memory.
        for done, trial in enumerate(trials[1:], start=1):
            self.progress(_PLANNING, done / len(trials))
            if trial.case.is_repricing:
                self._choose_from_the_front(trial, stated, stated_problem)
            elif not trial.fault:
                with _recording_faults(trial):
                    self._search(trial, self._problem_of(trial.case))
        if is_quick:
            # The cases started from the stated problem's plan, so it may start from theirs.
            self._search(stated, stated_problem)

        self._try_every_plan(trials, stated_problem)
        if is_quick:
            self._hedge(trials, stated_problem)
        return trials

    def _try_every_plan(self, trials: list[Trial], stated_problem: Problem) -> None:
        stated, *others = trials
        self._evaluate_the_rest(stated, stated_problem)
        for done, trial in enumerate(others):
            self.progress("Trying every plan in every case", done / len(others))
            if trial.case.is_repricing:
                trial.outcomes = _repriced(stated.outcomes, trial.case.factor)
            elif not trial.fault and len(trial.outcomes) < len(self.plans):
                with _recording_faults(trial):
                    self._evaluate_the_rest(trial, self._problem_of(trial.case))

    def _hedge(self, trials: list[Trial], stated_problem: Problem) -> None:
        """Add compromises, which are best in no case but may have far less regret at worst.

        Each round adds the case in which the last compromise does worst to those that it weighs.
        """
        scorable = [trial for trial in trials if trial.feasible and not trial.case.is_repricing]
        rivals: dict[Trial, Rival] = {}
        latest = safest_plan(trials)
        if not 0 < worst_regret(latest, trials) < math.inf:
            return
        for _ in range(_MOST_CASES_HEDGED):
            worst = max(scorable, key=lambda trial: trial.regret(latest))
            if worst in rivals:
                return
            with _recording_faults(worst):
                rivals[worst] = self._rival(worst)
            if worst.fault:
                return
            if len(rivals) == 1:
                # Against one case alone, its own plan is the answer.
                latest = worst.best()
                continue

            scorer = HedgeScorer(list(rivals.values()))
            space = scorer.space
            start = space.indices(self.plans[safest_plan(trials)].design[space.name])
            compromise = stated_problem.evaluate(space.design(improved(scorer, start)))
            latest = self._enter(compromise, stated_problem)
            self._try_every_plan(trials, stated_problem)

    def _rival(self, trial: Trial) -> Rival:
        scorer = scorer_for(self._problem_of(trial.case))
        space = scorer.space
        best = space.indices(self.plans[trial.best()].design[space.name])
        return Rival(scorer, best=float(scorer.values([best])[0]) - space.cost(best))

    def _problem_of(self, case: Case) -> Problem:
        changes = {**self.shortcuts, **case.changes}
        return self.problem.replace(changes) if changes else self.problem

    def _search(self, trial: Trial, problem: Problem) -> None:
        self._evaluate_the_rest(trial, problem)
        if is_searched_for_its_peak(problem):
            best = self._peak(trial, problem)
            trial.notes = list(problem.notes)
        else:
            result = optimize(problem, seed=self.seed, seconds=self.seconds)
            stopped = result.history.get("stopped")
            if stopped == "interrupt":
                # `optimize` takes Ctrl-C for the end of one search, and here it ends them all.
                raise KeyboardInterrupt
            best = result.best
            trial.notes = result.notes
            trial.stopped = bool(stopped)
            if trial.case.key is None:
                self._stated_front = result.front
        trial.outcomes[self._enter(best, problem)] = best

    def _peak(self, trial: Trial, problem: Problem) -> Evaluation:
        """Search from the best plan so far, and from the stated problem's first."""
        scorer = scorer_for(problem)
        space = scorer.space
        feasible = trial.feasible
        leader = trial.best() if feasible else 0
        starts = [
            space.indices(feasible[position].design[space.name])
            for position in (leader, 0)
            if position in feasible
        ]
        peak = peak_of(scorer, starts, np.random.default_rng(self.seed))
        return problem.evaluate(space.design(peak))

    def _choose_from_the_front(self, trial: Trial, stated: Trial, problem: Problem) -> None:
        """At any price of measuring, the best design is on the stated problem's front."""
        if not self._stated_front:
            self._stated_front = optimize(problem, seed=self.seed, seconds=self.seconds).front
        factor = trial.case.factor
        best = max(self._stated_front, key=lambda each: each.voi - factor * each.cost)
        stated.outcomes.setdefault(self._enter(best, problem), best)

    def _enter(self, evaluation: Evaluation, problem: Problem) -> int:
        """Return the position of an evaluation's plan, which is added if it is new."""
        commitment = Traits(restriction_of(problem).whole).commitment(evaluation.design)
        used = used_design(evaluation)
        identity = commitment.identity if commitment else (*used, *design_key(used))
        if identity not in self._identities:
            self._identities[identity] = len(self.plans)
            self.plans.append(Plan(used, evaluation.design, commitment))
        return self._identities[identity]

    def _evaluate_the_rest(self, trial: Trial, problem: Problem) -> None:
        whole = restriction_of(problem).whole
        for position, plan in enumerate(self.plans):
            if position not in trial.outcomes:
                trial.outcomes[position] = _outcome(plan, whole)


def is_searched_for_its_peak(problem: Problem) -> bool:
    """Return whether the quick search takes the place of `optimize`, which finds a whole front."""
    traits = Traits(problem)
    if traits.fast_scoring is None or traits.greedy_only or traits.default_method == "by-group":
        return False
    return count_designs(problem) > traits.budgets.enumeration


def _outcome(plan: Plan, whole: Problem) -> Evaluation | str:
    try:
        if plan.commitment:
            return plan.commitment.evaluate_in(whole)
        return whole.evaluate(plan.design)
    except InputError as error:
        return str(error)


def _repriced(outcomes: dict[int, Evaluation | str], factor: float) -> dict[int, Evaluation | str]:
    return {
        position: each if isinstance(each, str) else replace(each, cost=factor * each.cost)
        for position, each in outcomes.items()
    }


@contextmanager
def _recording_faults(trial: Trial) -> Iterator[None]:
    """Keep a case's mistakes and warnings for its row, and go on to the next case."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", VoioptWarning)
        try:
            yield
        except InputError as error:
            trial.fault = " ".join(str(error).split("\n"))
