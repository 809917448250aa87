"""`compare`."""

import math
from collections.abc import Iterable, Mapping, Sequence
from numbers import Real
from typing import Any

from voiopt.core import (
    Evaluation,
    InputError,
    Problem,
    pareto_front,
    require_problem,
    require_whole,
    shown,
)
from voiopt.core.text import amount
from voiopt.execution import Evaluator
from voiopt.studies._caveats import budget_notes, method_notes, value_notes
from voiopt.studies._ceiling import ceiling
from voiopt.studies._comparison import Comparison
from voiopt.studies._contenders import labelled_methods
from voiopt.studies._heats import run_heats
from voiopt.studies._indicators import Yardstick, pricing, size_of
from voiopt.studies._recorder import Budget
from voiopt.studies._run import new_run
from voiopt.studies._sizing import sized

# Optuna's samplers take seeds below this.
_SEED_LIMIT = 2**32


def compare(
    problem: Problem,
    methods: Sequence[Any] | Mapping[str, Any],
    *,
    seeds: int | Iterable[int] = 5,
    evaluations: int | None = None,
    seconds: float | None = None,
    best_known: Iterable[Mapping[str, Any]] = (),
    max_cost: float | None = None,
) -> Comparison:
    """Run search methods on equal terms, and measure their fronts against evaluations and time.

    Greedy search is added if the design is one subset. With neither `evaluations` nor `seconds`,
    our methods run to their end, and algorithms and samplers get the time of the first method,
    which must then be one of ours. docs/compare.md defines the measures.

    Args:
        problem: What `load` or `build` returns.
        methods: A list, or a dict by label. Each is a name that `optimize` takes, a pymoo
            algorithm, an Optuna sampler, a list of designs, or a function of the seed that returns
            one of those. An algorithm or a sampler is copied and seeded anew for each run.
        seeds: How many seeds, from 0 up; or the seeds themselves.
        evaluations: The most distinct designs that a run may evaluate.
        seconds: A limit on the time of a run.
        best_known: Designs to add to the best known front. They are evaluated here.
        max_cost: The cost of the reference point, whose VoI is 0. By default it lies one average
            step past the end of the best known front. Fix it to set one comparison beside another.

    Raises:
        InputError: If a method does not suit the problem, or needs a budget and has none.

    Example:
        >>> import voiopt
        >>> from pymoo.algorithms.moo.nsga2 import NSGA2
        >>> problem = voiopt.load("reference-gauge")
        >>> comparison = voiopt.compare(problem, [NSGA2(pop_size=10)], seeds=3, evaluations=20)
        >>> [(entry["method"], entry["runs"]) for entry in comparison.summary]
        [('NSGA2', 3), ('greedy', 1)]
    """
    require_problem(problem)
    if evaluations is not None:
        evaluations = require_whole("evaluations", evaluations, least=1)
    _check_positive("seconds", seconds)
    _check_positive("max_cost", max_cost)
    budget = Budget(evaluations, seconds)
    seed_list = _seed_list(seeds)
    # Every method gets the same largest size, if the problem leaves that open.
    run = new_run(problem, seed=0, seconds=None, workers=None, store=None, progress=None)
    problem = sized(run).problem
    by_label = labelled_methods(problem, methods, budget)
    known_designs = [problem.complete(design) for design in best_known]

    heats = run_heats(problem, by_label, seed_list, budget)
    # Not before the runs, whose copies of the problem might remember these values.
    known = _evaluated(problem, known_designs)

    found = [evaluation for heat in heats for evaluation in heat.found] + known
    price = pricing(problem, found)
    front = pareto_front(found, price)
    yardstick = Yardstick(front, price, max_cost)
    bound = ceiling(problem, found, front, price)

    unit = "items" if price is size_of else problem.currency
    notes = [
        _reference_note(amount(yardstick.max_cost, unit), known),
        *method_notes(problem, heats, by_label),
        *budget_notes(heats, by_label, budget),
        *value_notes(problem, front),
        *problem.notes,
        *(note for heat in heats for note in heat.notes),
    ]
    return Comparison(
        rows=[row for heat in heats for row in yardstick.rows(heat)],
        front=front,
        bound=[point._asdict() for point in bound],
        reference={
            "voi": 0.0,
            "cost": yardstick.max_cost,
            "hypervolume": yardstick.hypervolume(yardstick.best),
            "bound": yardstick.hypervolume(bound) if bound else None,
        },
        notes=list(dict.fromkeys(notes)),
    )


def _check_positive(name: str, value: object) -> None:
    if value is not None and not (isinstance(value, Real) and 0 < float(value) < math.inf):
        raise InputError(f"{name} is {shown(value)}. Give a finite number above 0.")


def _seed_list(seeds: int | Iterable[int]) -> list[int]:
    if not isinstance(seeds, Iterable):
        return list(range(require_whole("seeds", seeds, least=1)))
    listed = [require_whole("A seed", seed, least=0) for seed in seeds]
    if not listed or len(set(listed)) < len(listed) or max(listed) >= _SEED_LIMIT:
        raise InputError(f"seeds is {shown(listed)}. Give one or more below 2**32, each once.")
    return listed


def _evaluated(problem: Problem, designs: list[dict[str, Any]]) -> list[Evaluation]:
    evaluator = Evaluator(problem)
    with evaluator.on_workers(None):
        return evaluator.evaluate_many(designs)


def _reference_note(max_cost: str, known: list[Evaluation]) -> str:
    sources = "all the runs"
    if known:
        feasible = sum(evaluation.feasible for evaluation in known)
        sources += f" and the designs given, of which {feasible} in {len(known)} are feasible"
    return (
        f"The reference point is a VoI of 0 at a cost of {max_cost}. The best known front is that "
        f"of {sources}."
    )
