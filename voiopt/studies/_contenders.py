"""The methods that `compare` takes: what each is, what it is called, and how it is run."""

from collections import Counter
from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any

from voiopt.core import InputError, Problem, Traits, shown
from voiopt.execution import OutOfTime
from voiopt.studies._methods import choose_method, is_baseline, methods_for
from voiopt.studies._recorder import Budget, Recorder
from voiopt.studies._run import Run, new_run

GREEDY = "greedy"


def is_algorithm(method: Any) -> bool:
    """Return whether `method` is a pymoo algorithm, without importing pymoo."""
    return _descends_from(method, package="pymoo", name="Algorithm")


def is_sampler(method: Any) -> bool:
    """Return whether `method` is an Optuna sampler, without importing Optuna."""
    return _descends_from(method, package="optuna", name="BaseSampler")


def is_designs(method: Any) -> bool:
    """Return whether `method` is a series of designs, such as another tool's answers."""
    return isinstance(method, Iterable) and not isinstance(method, str | Mapping)


def is_named(method: Any, name: str) -> bool:
    """Return whether `method` is our method of that name."""
    return isinstance(method, str) and method == name


def _descends_from(method: Any, *, package: str, name: str) -> bool:
    return any(
        base.__name__ == name and base.__module__.startswith(f"{package}.")
        for base in type(method).__mro__
    )


def labelled_methods(problem: Problem, methods: Any, budget: Budget) -> dict[str, Any]:
    """Return the checked methods by label, and then greedy search if the problem has it."""
    if isinstance(methods, Mapping):
        by_label = {str(label): method for label, method in methods.items()}
    elif isinstance(methods, list | tuple):
        by_label = dict(zip(_labels(methods), methods, strict=True))
    else:
        by_label = {}
    if not by_label:
        raise InputError(f"methods is {shown(methods)}. Give a list of them, or a dict by label.")

    for label, method in by_label.items():
        _check(problem, label, method, budget)

    traits = Traits(problem)
    too_large = traits.fast_scoring and traits.fast_scoring.by_group_only
    is_listed = any(is_named(method, GREEDY) for method in by_label.values())
    if traits.subset_space and not too_large and not is_listed:
        if GREEDY in by_label:
            raise InputError(f"The label {GREEDY!r} is that of our greedy search. Choose another.")
        by_label[GREEDY] = GREEDY
    return by_label


def _labels(methods: Iterable[Any]) -> list[str]:
    """Name each method by its class or function, and number any namesakes."""
    labels = []
    seen: Counter[str] = Counter()
    for method in methods:
        if isinstance(method, str):
            name = method
        else:
            name = getattr(method, "__name__", type(method).__name__).strip("<>")
        seen[name] += 1
        labels.append(name if seen[name] == 1 else f"{name} ({seen[name]})")
    return labels


def _check(problem: Problem, label: str, method: Any, budget: Budget) -> None:
    """Refuse a method now, and not after the others have had their runs."""
    if isinstance(method, str):
        _chosen(_run_of(problem, seed=0, budget=budget), method)
    elif isinstance(method, type):
        # Called with the seed, NSGA2 would take it for the size of its population.
        raise InputError(f"The method {label!r} is a class. Give {method.__name__}() instead.")
    elif not (is_algorithm(method) or is_sampler(method) or is_designs(method) or callable(method)):
        raise InputError(
            f"The method {label!r} is {shown(method)}. Give one of our names, a pymoo algorithm, "
            "an Optuna sampler, a list of designs, or a function of the seed that returns one."
        )


def reseeded(method: Any, seed: int, *, problem: Problem, own_problem: Problem) -> Any:
    """Return a seeded copy of a sampler, tied to `own_problem`, or any other method as it is."""
    if not is_sampler(method):
        return method
    from voiopt.plugins.optuna.driver import seeded_copy

    return seeded_copy(method, seed, replacing={id(problem): own_problem})


def run_method(
    method: Any, recorder: Recorder, *, seed: int, budget: Budget, allowance: float | None
) -> None:
    """Run a method until it ends, or its budget does.

    Args:
        allowance: If there is no budget, the seconds for a method that has no end of its own.
    """
    if callable(method) and not (is_algorithm(method) or is_sampler(method)):
        method = method(seed)
    if isinstance(method, str):
        _run_ours(method, recorder, seed=seed, budget=budget)
        return

    if budget.seconds is not None:
        recorder.deadline = budget.seconds
    elif budget.evaluations is None and not is_designs(method):
        if allowance is None:
            raise InputError(
                f"{type(method).__name__} has no end of its own. Give evaluations or seconds; or "
                "put one of our methods first, and the others get as long as it takes."
            )
        recorder.deadline = allowance
    with suppress(OutOfTime):
        _run_theirs(method, recorder, seed=seed)


def _run_theirs(method: Any, recorder: Recorder, *, seed: int) -> None:
    if is_algorithm(method):
        from voiopt.plugins.pymoo.driver import run_algorithm

        run_algorithm(method, recorder, seed=seed, stop=recorder.step_ends_run)
    elif is_sampler(method):
        from voiopt.plugins.optuna.driver import run_sampler

        run_sampler(method, recorder, stop=recorder.step_ends_run)
    elif is_designs(method):
        for design in method:
            recorder.evaluate(design)
    else:
        raise InputError(
            f"A function of the seed returned {shown(method)}. Return one of our names, a pymoo "
            "algorithm, an Optuna sampler or a list of designs."
        )


def _run_ours(name: str, recorder: Recorder, *, seed: int, budget: Budget) -> None:
    """Search as `optimize` does, but with no proof and no second look at the winner."""
    run = _run_of(recorder.problem, seed=seed, budget=budget)
    run.evaluator = recorder
    name = _chosen(run, name)

    if is_baseline(name, run.traits):
        # A run evaluates only the baselines that it lacks. These would pass for the method's work.
        run.baselines = {layout: [] for layout in run.problem.named_designs}
        starts_from_greedy = name == "exchange"
        if not starts_from_greedy:
            run.baselines[GREEDY] = []

    run.search(methods_for(run.traits)[name])
    if run.history.get("stopped") == "interrupt":
        raise KeyboardInterrupt


def _run_of(problem: Problem, *, seed: int, budget: Budget) -> Run:
    run = new_run(
        problem, seed=seed, seconds=budget.seconds, workers=None, store=None, progress=None
    )
    run.max_evaluations = budget.evaluations
    return run


def _chosen(run: Run, name: str) -> str:
    """A method that cannot plan for a budget is run without one, and the recorder cuts it off."""
    with suppress(InputError):
        return choose_method(run, name)
    run.max_evaluations = None
    return choose_method(run, name)
