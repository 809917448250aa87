"""What a finished search has to tell its user."""

from voiopt.core import Evaluation, InputError
from voiopt.core.text import design_text
from voiopt.studies._run import Run


def closing_notes(run: Run) -> list[str]:
    """Return every note on the problem and the search, once each."""
    notes = [*run.notes, *run.problem.notes]
    if run.failures:
        notes.append(_failure_text(run))
    return list(dict.fromkeys(notes))


def closing_history(run: Run) -> dict[str, object]:
    """Return the run's history, with any failures."""
    failures = [
        {"design": failure.design, "error": failure.details["error"]} for failure in run.failures
    ]
    return run.history | {"failures": failures} if failures else run.history


def winner_notes(run: Run, best: Evaluation) -> list[str]:
    """Return the reasons to doubt that `best` is the best there is."""
    notes = []
    space = run.traits.subset_space
    if space and len(best.design[space.name]) == space.max_size < space.usable.sum():
        key = f"max_{space.name}"
        is_in_file = key in run.problem.settings.get("search", {})
        limit = f"search.{key}" if is_in_file else "max_size"
        notes.append(
            f"The best design has {run.size_text(space.max_size)}, the most that the search may "
            f"use. More may pay: raise {limit}."
        )
    was_confirmed = "first_voi" in best.details
    if run.traits.independent_errors and best.voi_se and not was_confirmed:
        notes.append("The best design was not checked on fresh draws, and may be lucky.")
    return notes


def nothing_found(run: Run) -> InputError:
    """Return the error for a search that found no feasible design."""
    if run.failures:
        cause = _failure_text(run)
        remedy = "Mend the function, or what it needs."
    elif run.stopped:
        cause = "The search was stopped before it found a design."
        remedy = "Give it more time."
    else:
        cause = f"No design that was tried is within the limits {list(run.problem.limits)}."
        remedy = "Loosen them."
    return InputError(f"{run.problem.name}: {cause} {remedy}")


def _failure_text(run: Run) -> str:
    first = run.failures[0]
    return (
        f"{len(run.failures)} of {run.evaluated} evaluations failed. The first, at "
        f"{design_text(first.design, most=8)}, gave {first.details['error']}."
    )
