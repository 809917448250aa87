"""The search methods by name, and which of them suits a problem."""

from functools import partial

from voiopt.core import InputError, Traits, nearest, shown
from voiopt.search import count_designs
from voiopt.studies._annealing import anneal_winners, run_annealing
from voiopt.studies._baselines import baselines_for, run_baseline
from voiopt.studies._bayes import run_bayes
from voiopt.studies._by_group import run_by_group
from voiopt.studies._enumeration import run_enumeration, run_known_optima
from voiopt.studies._evolution import run_memetic, run_mixed
from voiopt.studies._greedy import run_greedy
from voiopt.studies._proof import run_branch_and_bound
from voiopt.studies._run import Method, Run
from voiopt.studies._sampled import run_on_scores
from voiopt.studies._screening import run_screened
from voiopt.studies._sweep import run_sweep

_TAKE_A_BUDGET = ("nsga2", "bo", "surrogate")
_FOR_LARGE_PROBLEMS = ("greedy", "exchange", "cost-benefit", "stochastic", "enumerate")


def methods_for(traits: Traits) -> dict[str, Method]:
    """Return every method by name. A kind's own criteria are among them."""
    has_groups = traits.fast_scoring and traits.fast_scoring.groups
    return {
        "nsga2": run_nsga2,
        **({"anneal": run_annealing} if traits.anneals else {}),
        **({"by-group": run_by_group} if has_groups else {}),
        "greedy": run_greedy,
        **{name: partial(run_baseline, name) for name in baselines_for(traits)},
        "branch-and-bound": run_branch_and_bound,
        "bo": partial(run_bayes, front=False),
        "surrogate": partial(run_bayes, front=True),
        "enumerate": run_enumeration,
        "exact": run_known_optima,
        **({"sweep": run_sweep} if traits.sweep() else {}),
    }


def is_baseline(method: str, traits: Traits) -> bool:
    """Return whether `method` is greedy search, or one of its relatives."""
    return method == "greedy" or method in baselines_for(traits)


def choose_method(run: Run, method: str) -> str:
    """Return the method that `method` stands for, or raise `InputError` if it does not suit."""
    traits = run.traits
    if method == "auto":
        if traits.known_optima():
            return "exact"
        if traits.sweep() and run.max_evaluations is None:
            return "sweep"
        is_small = count_designs(run.problem) <= (run.max_evaluations or traits.budgets.enumeration)
        if is_small and not traits.scores_are_sampled:
            return "enumerate"
        method = traits.default_method
        if method == "anneal" and run.max_evaluations is not None:
            method = "nsga2"

    methods = methods_for(traits)
    if method not in methods:
        remedy = nearest(method, ["auto", *methods])
        raise InputError(f"method is {shown(method)}, which this problem does not have. {remedy}")
    scoring = traits.fast_scoring
    if scoring and scoring.by_group_only:
        if method != "by-group":
            raise InputError(
                f"{run.problem.name} {scoring.greedy_only}, so {method!r} is out of reach. Leave "
                f"out the method and any count, target or peak; or {scoring.remedy}."
            )
    elif scoring and scoring.greedy_only and method not in _FOR_LARGE_PROBLEMS:
        raise InputError(
            f"{run.problem.name} {scoring.greedy_only}, so {method!r} is out of reach. "
            f"Use greedy search, or {scoring.remedy}."
        )
    if method == "anneal" and not traits.swaps_suffice:
        raise InputError(
            f"The method 'anneal' only swaps, and in {run.problem.name} the costs differ, or "
            "limits of spacing or by group can leave no swap open. Use 'nsga2'."
        )
    if run.max_evaluations is not None and method not in _TAKE_A_BUDGET:
        raise InputError(f"The method {method!r} takes no budget. Leave out evaluations.")
    return method


def run_nsga2(run: Run) -> None:
    """Run the global search: on the screening model if there is one, and else on the problem."""
    traits = run.traits
    # Where each score is an evaluation, greedy and exchange would spend a budget many times over.
    is_memetic = traits.subset_space and (traits.scores_cheaply or not run.max_evaluations)
    if is_memetic:
        if traits.fast_scoring and traits.fast_scoring.groups:
            run_by_group(run)
        run_greedy(run)

    screening_model = traits.screening_model()
    if screening_model:
        run_screened(run, screening_model, method=_run_auto)
    elif traits.scores_are_sampled:
        run_on_scores(run)
    elif is_memetic:
        run_memetic(run)
        if traits.anneals and not run.max_evaluations and not run.out_of_time():
            anneal_winners(run)
    else:
        run_mixed(run)


def _run_auto(run: Run) -> None:
    methods_for(run.traits)[choose_method(run, "auto")](run)
