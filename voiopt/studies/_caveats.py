"""What a reader of a comparison must know to draw the right conclusion."""

from collections.abc import Iterable
from typing import Any

from voiopt.core import Evaluation, Problem, Traits, design_key
from voiopt.core.text import amount
from voiopt.studies._contenders import is_designs, is_named
from voiopt.studies._heats import Heat
from voiopt.studies._recorder import Budget

# A run that takes this multiple of its time limit is pointed out.
_OVERRUN = 1.1


def budget_notes(heats: list[Heat], methods: dict[str, Any], budget: Budget) -> list[str]:
    """Say where the runs were not on equal terms."""
    notes = []
    first, *others = methods
    has_no_end = any(_is_outside(methods[label]) for label in others)
    has_no_budget = budget.evaluations is None and budget.seconds is None
    if has_no_budget and has_no_end and isinstance(methods[first], str):
        notes.append(f"Algorithms and samplers got the time that {first} took.")

    finite = [heat for heat in heats if not _is_outside(methods[heat.label])]
    if spent := [heat for heat in finite if len(heat.found) == budget.evaluations]:
        notes.append(f"The limit on evaluations may have cut {_listed(spent)} short.")

    if budget.evaluations is not None and any(is_named(m, "auto") for m in methods.values()):
        notes.append(
            "With a limit on evaluations, 'auto' takes a method that plans for one, such as "
            "'nsga2'. To measure the default search, limit the seconds instead."
        )

    if budget.seconds is not None:
        late = [heat for heat in heats if heat.end.seconds > _OVERRUN * budget.seconds]
        if late:
            longest = max(heat.end.seconds for heat in late)
            notes.append(
                f"{_listed(late)} took up to {longest:.3g} s, where the limit is "
                f"{budget.seconds:g} s, since a step that has begun is finished."
            )
    if loading := [heat for heat in heats if heat.had_to_load]:
        notes.append(f"A time of {_listed(loading)} includes imports or compilation.")
    if any(heat.shared_problem for heat in heats):
        notes.append(
            "The problem could not be copied. If it remembers values, later runs were faster."
        )
    return notes


def method_notes(problem: Problem, heats: list[Heat], methods: dict[str, Any]) -> list[str]:
    """Say which counts and spreads do not mean what they seem to."""
    notes = []
    traits = Traits(problem)
    if traits.scores_cheaply:
        notes.append(
            "voiopt's own methods and samplers steer by a fast approximation of this problem, "
            "whose scores are not counted as evaluations. So they need few, and time is the "
            "fair axis."
        )
    elif traits.subset_space and any(map(_is_outside, methods.values())):
        notes.append(
            "Only the designs that a method proposes are counted. For one that also evaluates "
            "the problem by itself, as SubsetSampler does, time is the fair axis."
        )

    for label, method in methods.items():
        runs = [heat for heat in heats if heat.label == label]
        if _is_outside(method) and len(runs) > 1 and _take_one_course(runs):
            notes.append(f"{label} tried the same designs with every seed.")

    if fruitless := [heat for heat in heats if not any(each.feasible for each in heat.found)]:
        notes.append(f"A run of {_listed(fruitless)} found no feasible design.")
    if failing := [heat for heat in heats if any(each.failed for each in heat.found)]:
        notes.append(
            f"Some evaluations failed, for {_listed(failing)}. They used up budget, and count "
            "for nothing."
        )
    return notes


def value_notes(problem: Problem, best: list[Evaluation]) -> list[str]:
    """Say how far the values on the best known front can be trusted."""
    notes = []
    if not any(evaluation.voi > 0 for evaluation in best):
        notes.append("No feasible design has a VoI above 0, so no shortfall can be measured.")
    error = max((evaluation.voi_se for evaluation in best), default=0.0)
    if error:
        notes.append(
            "The VoIs are sampled or approximate, with standard errors of up to "
            f"{amount(error, problem.currency)} on the best known front. Smaller differences are "
            "ties, and a method that evaluates more designs gains more from luck."
        )
    return notes


def _is_outside(method: Any) -> bool:
    return not (isinstance(method, str) or is_designs(method))


def _take_one_course(runs: list[Heat]) -> bool:
    """A time limit may end the same course at different places."""
    courses = [[design_key(each.design) for each in heat.found] for heat in runs]
    return all(len(set(designs)) == 1 for designs in zip(*courses, strict=False))


def _listed(heats: Iterable[Heat]) -> str:
    return ", ".join(dict.fromkeys(heat.label for heat in heats))
