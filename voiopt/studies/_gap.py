"""`gap`: greedy against global search, with bounds."""

import math
from contextlib import suppress
from typing import Any

import numpy as np

from voiopt.core import (
    InputError,
    Problem,
    Subset,
    Traits,
    problem_record,
    require_problem,
    restrict,
)
from voiopt.core.text import items_noun
from voiopt.files import package_versions
from voiopt.search import Submodularity, Unsuited, count_designs
from voiopt.studies._annealing import run_annealing
from voiopt.studies._baselines import baselines_for, run_baseline
from voiopt.studies._enumeration import run_enumeration
from voiopt.studies._gap_result import Gap
from voiopt.studies._methods import run_nsga2
from voiopt.studies._notes import closing_history, closing_notes, nothing_found
from voiopt.studies._proof import Proof
from voiopt.studies._returns import measure_returns, returns_record
from voiopt.studies._run import Progress, Run, Store, new_run
from voiopt.studies._sizing import sized

_ALWAYS_ENUMERATED = 64
# The nominal seconds above which reverse greedy, which starts from every item, is left out.
_REVERSE_BUDGET = 20.0
# A VoI can lie above its bound by this share from rounding, and by this many standard errors.
_ROUNDING = 1e-9
_ERRORS_ALLOWED = 5


def gap(
    problem: Problem,
    *,
    seed: int = 0,
    seconds: float | None = None,
    workers: Any = None,
    store: Store = None,
    progress: Progress | None = None,
) -> Gap:
    """Compare greedy with global search at every size of subset, and bound the best possible.

    Args:
        problem: A problem with a subset to choose. Its other variables keep their defaults.
        seed: The same seed gives the same result, unless `seconds` cuts the search short.
        seconds: A limit on the time of all the searches and proofs.
        workers: A number of cores, or a Dask client, as for `optimize`.
        store: A folder in which an expensive problem's evaluations are logged.
        progress: Called with the name of a stage and the share of it that is done.

    Example:
        >>> import voiopt
        >>> comparison = voiopt.gap(voiopt.load("reference-gauge"))
        >>> all(row["greedy"] <= row["best"] <= row["bound"] for row in comparison.rows)
        True
    """
    subset_problem = _subset_only(require_problem(problem))
    scoring = Traits(subset_problem).fast_scoring
    if scoring and scoring.greedy_only:
        raise InputError(
            f"{problem.name} {scoring.greedy_only}, so it has no global search to compare greedy "
            f"with. {scoring.remedy.capitalize()}."
        )
    run = new_run(
        subset_problem, seed=seed, seconds=seconds, workers=workers, store=store, progress=progress
    )
    run = sized(run)
    run.by_size = True
    comparison = _Comparison(run)
    run.search(lambda _: comparison.search())
    return comparison.outcome()


def _subset_only(problem: Problem) -> Problem:
    """Fix every variable but the first subset at its default."""
    subsets = [variable for variable in problem.variables if isinstance(variable, Subset)]
    if not subsets:
        raise InputError(f"{problem.name} has no subset to choose, so no greedy search. Use `run`.")
    defaults = problem.complete()
    del defaults[subsets[0].name]
    return restrict(problem, **defaults)


class _Comparison:
    """Runs every method on one subset, and then reads off the outcome."""

    def __init__(self, run: Run) -> None:
        self._run = run
        self._proof = Proof(run)
        self._returns: Submodularity | None = None

    def search(self) -> None:
        run = self._run
        is_small = count_designs(run.problem) <= _ALWAYS_ENUMERATED
        if is_small:
            run_enumeration(run)
            if not run.stopped:
                self._proof.optimal.update(self._proof.sizes)
        elif run.traits.swaps_suffice:
            run_annealing(run)
        else:
            run_nsga2(run)

        self._run_baselines()
        self._proof.complete()

        if run.out_of_time() or run.failures or not self._may_pass_limits():
            return
        # Where a screening model scores, evaluating thousands of subsets is out of reach.
        is_rough = run.traits.screening_model() is not None or run.traits.scores_are_sampled
        is_screened = is_rough and not is_small
        returns = measure_returns(run, on_screening_model=is_screened)
        if not run.failures:
            self._returns = returns

    def outcome(self) -> Gap:
        run = self._run
        if not run.front():
            raise nothing_found(run)
        sizes = self._sizes()
        if run.failures:
            # A layout that failed may be the best.
            self._proof.optimal.clear()

        estimated = any(evaluation.voi_se for evaluation in run.evaluator.evaluations)
        if estimated:
            run.notes.append(
                "Each VoI is an estimate, so small differences and proofs hold only for this "
                "sample."
            )
        submodularity = None
        if self._returns is not None:
            submodularity = returns_record(run, self._returns, estimated=estimated)

        baselines = {
            name: [self._best_voi(name, size) for size in sizes]
            for name in baselines_for(run.traits)
            if name in run.baselines
        }
        return Gap(
            rows=[self._row(size) for size in sizes],
            baselines=baselines,
            submodularity=submodularity,
            history=closing_history(run),
            notes=closing_notes(run),
            problem=problem_record(run.problem),
            seed=run.seed,
            versions=package_versions(),
            _subset_name=run.scorer.space.name,
        )

    def _run_baselines(self) -> None:
        """A method that does not suit the problem, or is cut short, gets no column."""
        run = self._run
        for name in baselines_for(run.traits):
            if run.out_of_time():
                return
            if name == "reverse" and not self._can_reverse():
                continue
            with suppress(Unsuited):
                run_baseline(name, run)
            if run.stopped:
                run.baselines.pop(name, None)

    def _can_reverse(self) -> bool:
        scorer = self._run.scorer
        nominal_seconds = len(scorer.costs) ** 2 * scorer.score_seconds
        return nominal_seconds < _REVERSE_BUDGET and self._may_pass_limits()

    def _may_pass_limits(self) -> bool:
        """Reverse greedy and the diagnostics try sets that a user's function may not allow."""
        if self._run.traits.scores_cheaply:
            return True
        space = self._run.scorer.space
        every_item = space.ids(np.flatnonzero(space.usable))
        return not space.violations(every_item)

    def _sizes(self) -> range:
        run = self._run
        greedy_steps = run.baselines.get("greedy")
        if not greedy_steps:
            if run.stopped:
                cause = "it was stopped first"
            else:
                cause = f"none of the {items_noun(run.scorer.space.name)} is feasible alone"
            raise InputError(f"Greedy search took no step on {run.problem.name}: {cause}.")

        sizes = self._proof.sizes
        if not run.stopped:
            return sizes
        # Past the end of a greedy search that was cut short, there is nothing to compare with.
        return range(sizes[0], run.size_of(greedy_steps[-1]) + 1)

    def _best_voi(self, method: str, size: int) -> float:
        """Return the most that `method` reached with a feasible subset of at most `size`."""
        run = self._run
        layouts = [run.least(), *run.baselines[method]]
        values = [
            layout.voi for layout in layouts if layout.feasible and run.size_of(layout) <= size
        ]
        return max(values, default=0.0)

    def _row(self, size: int) -> dict[str, Any]:
        best = self._proof.best(size)
        limit = self._proof.limit(size)
        slack = _ROUNDING * best.voi + _ERRORS_ALLOWED * best.voi_se
        if 0 < best.voi - limit < slack:
            limit = best.voi
        return {
            "size": size,
            "greedy": self._best_voi("greedy", size),
            "best": best.voi,
            "bound": limit if math.isfinite(limit) else None,
            "optimal": size in self._proof.optimal,
            "design": best.design[self._run.scorer.space.name],
        }
