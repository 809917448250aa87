"""`sensitivity`."""

from collections.abc import Iterable
from numbers import Real

from voiopt.core import (
    Design,
    InputError,
    Problem,
    Traits,
    problem_record,
    require_problem,
    require_whole,
    shown,
)
from voiopt.core.text import count_items
from voiopt.problems import UNKNOWN_GUESSES, Findings
from voiopt.report import SensitivityData, case_name, sensitivity_content, sensitivity_summary
from voiopt.studies._cases import COST, cases_of, checked_factors
from voiopt.studies._contest import Contest, is_searched_for_its_peak
from voiopt.studies._regret import regret_tables
from voiopt.studies._run import Progress
from voiopt.studies._trials import Trial


def sensitivity(
    problem: Problem,
    *,
    keys: Iterable[str] | None = None,
    factors: Iterable[float] = (0.5, 2.0),
    seed: int = 0,
    seconds: float | None = None,
    progress: Progress | None = None,
) -> Findings:
    """Say whether the decision changes if the inputs that people guess are wrong.

    Each case multiplies one input by one factor, and gets a plan of its own. Every plan is then
    evaluated in every case. docs/what-if.md says what a plan holds fixed in each kind.

    Args:
        problem: What `load`, `build` or `restrict` returns.
        keys: The dotted keys to vary. By default they are the kind's costs, spreads and correlation
            lengths. "cost" stands for the whole cost of measuring.
        factors: What each input is multiplied by.
        seed: The seed of the searches.
        seconds: A limit on the search of each case, where that is the search of `optimize`.
        progress: Called with the name of a stage and the share of it that is done.

    Returns:
        A row for the problem as stated, and one for each case: the recommended plan's `gain`, which
        is VoI minus cost, its `regret`, and a `verdict`. `details["plans"]` lists the plans, the
        recommended one first, and `details["safest"]` is the one of least worst regret.

    Raises:
        InputError: If one of `keys` cannot be scaled, or the stated problem has no feasible design.
            A case that is not valid is no error, and its row says why.

    Example:
        >>> import voiopt
        >>> problem = voiopt.load("reference-gauge")
        >>> found = voiopt.sensitivity(problem, keys=["decision.failure_cost"])
        >>> [row["factor"] for row in found.rows]
        [1.0, 0.5, 2.0]
    """
    traits = Traits(require_problem(problem))
    if seconds is not None and not (isinstance(seconds, Real) and seconds > 0):
        raise InputError(f"seconds is {shown(seconds)}. Give a time above 0.")
    guesses = traits.guesses() or UNKNOWN_GUESSES
    cases, not_varied = cases_of(guesses, traits.recipe, keys, checked_factors(factors))
    contest = Contest(
        problem=problem,
        shortcuts=guesses.shortcuts,
        seed=require_whole("seed", seed, least=0),
        seconds=seconds,
        progress=progress or (lambda stage, share: None),
    )
    trials = contest.hold(cases)
    rows, plans = regret_tables(trials, contest.plans)

    is_quick_search = is_searched_for_its_peak(problem)
    notes = _notes(trials, not_varied)
    if is_quick_search:
        # `optimize` says this itself.
        notes += _limit_notes(traits, plans[0]["design"])
    if keys is None and all(case.key == COST for case in cases):
        notes.append("This problem names no guesses, so only the cost of measuring is varied.")
    record = problem_record(problem)
    data = SensitivityData(
        rows=rows,
        plans=plans,
        problem=record,
        held=guesses.held,
        is_quick_search=is_quick_search,
    )
    return Findings(
        summary=sensitivity_summary(data),
        rows=rows,
        details={
            "plans": plans,
            "safest": next((plan for plan in plans if plan["safest"]), None),
            "not_varied": not_varied,
            "held": guesses.held,
            "seed": seed,
        },
        notes=notes,
        _problem=record,
        _stem="sensitivity",
        _content=sensitivity_content(data),
    )


def _notes(trials: list[Trial], not_varied: dict[str, str]) -> list[str]:
    """Return the stated problem's notes, and then those that only some cases have."""
    stated, *others = trials
    cases_by_note: dict[str, list[str]] = {}
    for trial in others:
        for note in filter(None, [trial.fault, *trial.notes]):
            if note not in stated.notes:
                name = case_name(trial.case.key, trial.case.factor)
                cases_by_note.setdefault(note, []).append(name)

    notes = list(stated.notes)
    notes += [f"{key} is not varied. {reason}" for key, reason in not_varied.items()]
    notes += [f"With {', '.join(names)}: {note}" for note, names in cases_by_note.items()]
    if any(trial.stopped for trial in trials):
        notes.append("Some searches were stopped early, so the regrets may be understated.")
    return notes


def _limit_notes(traits: Traits, design: Design) -> list[str]:
    space = traits.subset_space
    if space is None or not len(design[space.name]) == space.max_size < space.usable.sum():
        return []
    return [
        f"The recommended plan is at the limit of {count_items(space.max_size, space.name)}, so no "
        "case can call for more. With a higher limit, the decision may change more often."
    ]
