"""`gap`: greedy against global search, with bounds."""

import math
import os
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np

from voiopt.core import (
    Floats,
    Indices,
    InputError,
    Problem,
    Subset,
    Tabular,
    plain,
    problem_record,
    require_problem,
    restrict,
    sole_subset,
)
from voiopt.core.text import amount, value_text
from voiopt.files import output_names, package_versions, write_outputs
from voiopt.report import gap_summary, render_gap
from voiopt.search import Submodularity, Unsuited, diagnose, has_fast_scorer, is_greedy_only
from voiopt.studies._baselines import BASELINES, run_baseline
from voiopt.studies._methods import METHODS, count_designs
from voiopt.studies._proof import Proof
from voiopt.studies._run import Progress, Run, Store, new_run

GAP_FILES = output_names("gap")
_FORMAT = 1
# The nominal seconds above which reverse greedy, which starts from every item, is left out.
_REVERSE_BUDGET = 20.0
_ALWAYS_ENUMERATED = 64


@dataclass(frozen=True, kw_only=True, repr=False)
class Gap(Tabular):
    """How greedy search compares with the best found, and that with the best possible.

    Attributes:
        rows: For each `size`, over feasible subsets of at most that many items: the VoI of `greedy`
            and of the `best` found, with its `design`; the `bound` that none exceeds, or None; and
            whether the best is proven `optimal`.
        baselines: Each other method's VoI, in the order of `rows`.
        submodularity: The `ratio`, `curvature` and share of `violations`, whether they are `exact`
            or sampled, and the `worst` violation in words. None if they could not be measured.
        history: Any `failures`, and why the search was `stopped` early, if it was.
    """

    rows: list[dict[str, Any]]
    baselines: dict[str, list[float]]
    submodularity: dict[str, Any] | None
    history: dict[str, Any]
    notes: list[str]
    problem: dict[str, Any]
    seed: int
    versions: dict[str, str]

    @property
    def summary(self) -> str:
        """How good greedy is, and how good the best found is."""
        caveat = "The search was stopped early, so greedy may be worse than this shows. "
        return caveat * ("stopped" in self.history) + gap_summary(self.rows)

    def to_dict(self) -> dict[str, Any]:
        """Return the content of gap.json."""
        return {"format": _FORMAT, "summary": self.summary, **plain(asdict(self))}

    def save(self, folder: str | os.PathLike[str], /) -> None:
        """Write gap.json, gap.csv and gap.html into `folder`."""
        data = self.to_dict()
        write_outputs(Path(folder), GAP_FILES, data, self.rows, render_gap(data))

    def __repr__(self) -> str:
        return f"<gap: {self.summary}>"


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

    Variables other than the subset keep their defaults. The arguments are those of `optimize`.
    """
    alone = _subset_only(require_problem(problem))
    if is_greedy_only(alone):
        raise InputError(
            f"{problem.name} is scored locally, as large fields are, so it has no global search to "
            "compare greedy with. Offer fewer locations."
        )
    run = new_run(alone, seed, seconds, workers, store, progress)
    run.by_size = True
    proof = Proof(run)
    run.search(lambda _: _compare(run, proof))
    if not run.front():
        raise run.nothing_found()
    if not (steps := run.baselines.get("greedy")):
        cause = "it was stopped first" if run.stopped else "no single sensor is feasible"
        raise InputError(f"Greedy search took no step on {problem.name}: {cause}.")
    # Past the end of a greedy search that was cut short, there is nothing to compare with.
    last = len(run.subsets(steps)[-1]) if run.stopped else proof.sizes[-1]
    sizes = range(proof.sizes[0], last + 1)
    if run.failures:
        # A layout that failed may be the best.
        proof.optimal.clear()
    if any(each.voi_se for each in run.record.known.values()):
        run.notes.append(
            "Each VoI is an estimate, so small differences and proofs hold only for this sample."
        )
    greedy = _by_size(run, "greedy", sizes)
    return Gap(
        rows=[_row(proof, size, voi) for size, voi in zip(sizes, greedy, strict=True)],
        baselines={name: _by_size(run, name, sizes) for name in BASELINES if name in run.baselines},
        submodularity=run.history.pop("submodularity", None),
        history=run.history,
        notes=run.closing_notes(),
        problem=problem_record(alone),
        seed=run.seed,
        versions=package_versions(),
    )


def _subset_only(problem: Problem) -> Problem:
    if sole_subset(problem):
        return problem
    subsets = [each.name for each in problem.variables if isinstance(each, Subset)]
    if not subsets:
        raise InputError(f"{problem.name} has no subset to choose, so no greedy search. Use `run`.")
    return restrict(problem, **{k: v for k, v in problem.complete().items() if k != subsets[0]})


def _compare(run: Run, proof: Proof) -> None:
    few = count_designs(run.problem) <= _ALWAYS_ENUMERATED
    METHODS["enumerate" if few else "nsga2"](run)
    if few and not run.stopped:
        proof.optimal.update(proof.sizes)
    affordable = len(run.scorer.costs) ** 2 * run.scorer.score_seconds < _REVERSE_BUDGET
    # Reverse greedy and the diagnostics go past the limits, which a user's function may not allow.
    space = run.scorer.space
    unlimited = has_fast_scorer(run.problem) or not space.violations(
        space.ids(np.flatnonzero(space.usable))
    )
    for name in BASELINES:
        if not run.out_of_time() and (name != "reverse" or (affordable and unlimited)):
            # A method that does not suit the problem, or is cut short, gets no column.
            with suppress(Unsuited):
                run_baseline(name, run)
            if run.stopped:
                run.baselines.pop(name, None)
    proof.complete()
    if run.out_of_time() or run.failures or not unlimited:
        return

    def evaluated(subsets: Sequence[Indices]) -> Floats:
        return np.array([each.voi for each in run.evaluate(subsets)])

    # Where a stand-in scores, evaluating thousands of subsets is out of reach.
    values = run.scorer.values if run.problem.stand_in() and not few else evaluated
    found = diagnose(run.scorer, values, np.random.default_rng(run.seed))
    if not run.failures:
        run.history["submodularity"] = _describe(run, found)


def _by_size(run: Run, method: str, sizes: range) -> list[float]:
    steps = [each for each in [run.least(), *run.baselines[method]] if each.feasible]
    sized = list(zip(map(len, run.subsets(steps)), steps, strict=True))
    return [max((each.voi for held, each in sized if held <= size), default=0.0) for size in sizes]


def _row(proof: Proof, size: int, greedy: float) -> dict[str, Any]:
    best, limit = proof.best(size), proof.limit(size)
    # An estimate can lie above the EVPI by its error, and rounding above a bound by a little.
    limit = best.voi if 0 < best.voi - limit < 1e-9 * best.voi + 5 * best.voi_se else limit
    return {
        "size": size,
        "greedy": greedy,
        "best": best.voi,
        "bound": limit if math.isfinite(limit) else None,
        "optimal": size in proof.optimal,
        "design": best.design[proof.run.scorer.space.name],
    }


def _describe(run: Run, found: Submodularity) -> dict[str, Any]:
    estimated = any(each.voi_se for each in run.record.known.values())
    words = "No sensors were found that are worth more together than apart."
    if worst := found.worst:
        ids, currency = run.scorer.space.ids, run.problem.currency
        context = f"With {value_text(ids(worst.context), 8)} in place, " if worst.context else ""
        words = (
            f"{context}{' and '.join(ids(worst.pair))} are worth "
            f"{amount(worst.together, currency)} together, but {amount(worst.apart, currency)} "
            "apart."
        )
    return {
        "exact": found.exact and not estimated,
        "ratio": found.ratio,
        "curvature": found.curvature,
        "violations": found.violations,
        "worst": words,
    }
