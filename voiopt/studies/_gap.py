"""`gap`: greedy against global search, with bounds."""

import math
import os
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np

from voiopt.core import (
    Evaluation,
    Floats,
    Indices,
    InputError,
    Problem,
    Subset,
    amount,
    count_workers,
    plain,
    restrict,
    value_text,
)
from voiopt.files import write_outputs
from voiopt.report import gap_summary, render_gap
from voiopt.search import Submodularity, diagnose
from voiopt.studies._baselines import BASELINES, run_baseline
from voiopt.studies._methods import METHODS
from voiopt.studies._optimize import start_run, versions
from voiopt.studies._proof import Proof
from voiopt.studies._run import Progress, Run

GAP_FILES = ("gap.json", "gap.csv", "gap.html")
_FORMAT = 1
# The nominal seconds above which reverse greedy, which starts from every item, is left out.
_REVERSE_BUDGET = 20.0


@dataclass(frozen=True, kw_only=True)
class Gap:
    """How greedy search compares with the best found, and that with the best possible.

    Attributes:
        rows: For each `size`, over feasible subsets of at most that many items: the VoI of `greedy`
            and of the `best` found, with its `design`; the `bound` that none exceeds, or None; and
            whether the best is proven `optimal`.
        baselines: Each other method's VoI, in the order of `rows`.
        submodularity: The `ratio`, `curvature` and share of `violations`, whether they are `exact`
            or sampled, and the `worst` violation in words.
    """

    rows: list[dict[str, Any]]
    baselines: dict[str, list[float]]
    submodularity: dict[str, Any]
    notes: list[str]
    problem: dict[str, Any]
    seed: int
    versions: dict[str, str]

    def to_dict(self) -> dict[str, Any]:
        """Return the content of gap.json."""
        data = plain(asdict(self))
        return {"format": _FORMAT, "summary": gap_summary(data), **data}

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Write gap.json, gap.csv and gap.html into `folder`."""
        data = self.to_dict()
        write_outputs(Path(folder), GAP_FILES, data, self.rows, render_gap(data))


def gap(
    problem: Problem,
    *,
    seed: int = 0,
    seconds: float | None = None,
    workers: int | None = None,
    progress: Progress | None = None,
) -> Gap:
    """Compare greedy with global search at every size of subset, and bound the best possible.

    Variables other than the subset keep their defaults. The arguments are those of `optimize`.
    """
    run = start_run(_subset_only(problem), seed, None, seconds, progress)
    run.workers = count_workers(workers)
    run.by_size = run.scorer.by_size = True
    METHODS["nsga2"](run)
    affordable = len(run.scorer.costs) ** 2 * run.scorer.score_seconds < _REVERSE_BUDGET
    for name in BASELINES:
        if not run.out_of_time() and (affordable or name != "reverse"):
            try:
                run_baseline(name, run)
            except InputError:
                continue  # The method does not suit this problem, and gets no column.
    proof = Proof(run)
    proof.complete()

    def evaluated(subsets: Sequence[Indices]) -> Floats:
        found = run.problem.evaluate_many(map(run.scorer.variable.design, subsets))
        return np.array([each.voi for each in found])

    # Where a stand-in scores, evaluating thousands of subsets is out of reach.
    values = run.scorer.values if run.source.stand_in() else evaluated
    found = diagnose(run.scorer, values, np.random.default_rng(run.seed))

    def by_size(evaluations: list[Evaluation]) -> list[float]:
        steps = [
            run.problem.evaluate(run.scorer.variable.design(run.scorer.variable.base)),
            *evaluations,
        ]
        sized = list(zip(map(len, run.subsets(steps)), steps, strict=True))
        return [max(each.voi for held, each in sized if held <= size) for size in proof.sizes]

    rows = []
    for size, greedy in zip(proof.sizes, by_size(run.baselines["greedy"]), strict=True):
        best, limit = proof.best(size), proof.limit(size)
        # An estimate can lie above the EVPI by its error, and rounding above a bound by a little.
        limit = best.voi if 0 < best.voi - limit < 1e-9 * best.voi + 5 * best.voi_se else limit
        rows.append(
            {"size": size, "greedy": greedy, "best": best.voi}
            | {"bound": limit if math.isfinite(limit) else None, "optimal": size in proof.optimal}
            | {"design": best.design[run.scorer.variable.name]}
        )
    estimated = any(each.voi_se for each in run.problem.known.values())
    if estimated:
        run.notes.append(
            "Each VoI is an estimate, so small differences and proofs hold only for this sample."
        )
    return Gap(
        rows=rows,
        baselines={
            name: by_size(run.baselines[name]) for name in BASELINES if name in run.baselines
        },
        submodularity=_describe(run, found, estimated),
        notes=run.notes,
        problem=run.source.record(),
        seed=run.seed,
        versions=dict(versions()),
    )


def _subset_only(problem: Problem) -> Problem:
    if not isinstance(problem, Problem) or problem.subset:
        return problem
    subsets = [each.name for each in problem.variables if isinstance(each, Subset)]
    if not subsets:
        raise InputError(f"{problem.name} has no subset to choose, so no greedy search. Use `run`.")
    return restrict(problem, **{k: v for k, v in problem.complete().items() if k != subsets[0]})


def _describe(run: Run, found: Submodularity, estimated: bool) -> dict[str, Any]:
    words = "No sensors were found that are worth more together than apart."
    if worst := found.worst:
        ids, currency = run.scorer.variable.ids, run.source.currency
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
