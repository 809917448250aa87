"""The base class of every kind of problem."""

import math
import warnings
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from difflib import get_close_matches
from pathlib import Path
from typing import Any, Self

from voiopt.core._content import ReportContent
from voiopt.core._errors import InputError, VoioptWarning, nearest, shown
from voiopt.core._evaluation import FAILED, Design, Evaluation
from voiopt.core._guesses import Commitment, Guesses
from voiopt.core._keys import KeyPath, copied, value_at, with_changes
from voiopt.core._recipe import Recipe
from voiopt.core._result import ResultData
from voiopt.core._scorer import FastScoring
from voiopt.core._subset import Variable, violations
from voiopt.core._sweep import Sweep
from voiopt.fingerprints import digest

FIRST_REVISION = 1
"""The revision of the values in a log or a study that states none."""

# These settings only label a problem, so changing them keeps its logs and studies.
_LABELS = ("name", "description")

_EDIT_IGNORED = (
    "problem.settings was edited, perhaps through a shallow copy, and that does not change the "
    "problem. For one with other values, use problem.replace(...)."
)
_EDIT_NOT_CARRIED = (
    "problem.settings was edited, but replace starts from the keys that the problem was built "
    "with. Give every change to replace."
)


class Problem(ABC):
    """Maps a design to its value of information and its cost.

    A subclass passes its variables to `__init__` and implements `compute`. `evaluate` checks a
    design, fills in the defaults, and then calls `compute`. The other methods and the flags are
    optional, and help the searches.

    Args:
        variables: The design variables, each with a name of its own.
        name: What reports call the problem.
        currency: The unit of every amount.
        limits: The names of the constraints that `compute` puts in each evaluation.
        settings: The inputs, as data for JSON. Results record them. `replace` changes them.

    Attributes:
        named_designs: Designs to compare with, such as a standard's layout.
        notes: Warnings about this problem. Reports repeat them.
        kind: The name of the kind in problem files.
        batch_size: How many designs `compute_many` takes at once.
        search_evaluations: How many designs the default search can afford to evaluate.
        default_method: What `auto` runs when there are too many designs to enumerate.
        independent_errors: Whether designs share no draws, so that a winner may just be lucky.
        expensive: Whether evaluations are worth logging, and sending to other processes.

    Example:
        >>> import voiopt
        >>> class Coin(voiopt.Problem):
        ...     def compute(self, design):
        ...         voi = 20 * (1 - 0.5 ** design["flips"])
        ...         return voiopt.Evaluation(design=design, voi=voi, cost=design["flips"])
        >>> coin = Coin([voiopt.Integer("flips", 0, 9)])
        >>> coin.evaluate({"flips": 2}).net
        13.0
    """

    kind = "python"
    batch_size = 1
    search_evaluations = 1_500
    default_method = "nsga2"
    independent_errors = False
    expensive = False
    # A built-in kind raises this when it corrects its values, so that stored ones are not reused.
    _revision = FIRST_REVISION
    # Whether a search runs the model in a process of its own, even with one worker.
    _runs_apart = False
    # The seconds after which a search gives up one evaluation.
    _time_limit: float | None = None
    # What `load` or `build` made the problem from.
    _recipe: Recipe | None = None

    def __init__(
        self,
        variables: Sequence[Variable],
        *,
        name: str = "problem",
        currency: str = "",
        limits: Sequence[str] = (),
        settings: Mapping[str, Any] | None = None,
    ) -> None:
        names = [variable.name for variable in variables]
        if not names or len(set(names)) < len(names):
            raise InputError(f"The variables are {names}. Give at least one, and name each once.")
        self.name = name
        self.currency = currency
        self.variables = tuple(variables)
        self.limits = tuple(limits)
        self.named_designs: dict[str, Design] = {}
        self.settings = dict(settings or {})
        self.notes: list[str] = []

    def evaluate(self, design: Mapping[str, Any] | None = None) -> Evaluation:
        """Return the VoI and the cost of one design.

        Args:
            design: The value of each variable, by name. One that is left out takes its default.

        Raises:
            InputError: If a name is unknown, or a value is outside its variable's range.

        Example:
            >>> import voiopt
            >>> problem = voiopt.load("manifold-3")
            >>> evaluation = problem.evaluate({"sensors": ["80", "83"]})
            >>> 0 < evaluation.voi < evaluation.evpi
            True
        """
        return self.evaluate_many([{} if design is None else design])[0]

    def evaluate_many(self, designs: Iterable[Mapping[str, Any]]) -> list[Evaluation]:
        """Return the evaluation of each design, in order.

        Args:
            designs: Designs as `evaluate` takes them.
        """
        _warn_of_edits(self)
        complete = [self.complete(design) for design in designs]
        evaluations = []
        for batch in in_batches(complete, self.batch_size):
            for design, evaluation in zip(batch, self.compute_many(batch), strict=True):
                evaluations.append(_checked(self, design, evaluation))
        return evaluations

    def complete(self, design: Mapping[str, Any] | None = None) -> Design:
        """Return a design checked, and with a default for each variable that it leaves out.

        Args:
            design: A design as `evaluate` takes it.
        """
        if design is None:
            design = {}
        names = [variable.name for variable in self.variables]
        if not isinstance(design, Mapping):
            raise InputError(f"The design is {shown(design)}. Give a dict with keys {names}.")
        for key in design:
            if key not in names:
                raise InputError(f"{shown(key)} is not a design variable. {nearest(key, names)}")

        complete = {}
        for variable in self.variables:
            value = design.get(variable.name, variable.default)
            complete[variable.name] = variable.check(value)
        return complete

    def replace(self, changes: Mapping[str, Any] | None = None, /, **sections: Any) -> "Problem":
        """Return a new problem with some keys of its file changed. This one stays as it is.

        The new problem reads its files again. Paths are relative to the same folder as before.

        Args:
            changes: New values by dotted key, such as "damage.rate.sd". An entry of a list goes
                by its name or by its position from 0, as in "sensors.0.cost". None unsets a key.
            **sections: Keys at the top of the file. A dict for a section changes only the keys
                that it holds, each as a whole.

        Raises:
            InputError: If a key is unknown or would have no effect, a value is wrong, or the
                problem did not come from `load` or `build`.

        Example:
            >>> import voiopt
            >>> problem = voiopt.load("manifold-3")
            >>> dearer = problem.replace({"sensors.0.cost": 800}, decision={"failure_cost": 2e6})
            >>> dearer.evaluate({"sensors": ["80", "83"]}).cost
            1600.0
        """
        recipe = self._recipe
        if recipe is None:
            raise InputError(
                f"{self.name} did not come from voiopt.load or voiopt.build, so it has no keys to "
                f"replace. Make a new {type(self).__name__} with the values that you want."
            )
        if not isinstance(changes, Mapping | None):
            raise InputError(f"The changes are {shown(changes)}. Give a dict of values by key.")
        if recipe.differs_from(self.settings):
            warnings.warn(_EDIT_NOT_CARRIED, VoioptWarning, stacklevel=2)

        settings, paths = with_changes(recipe.given, [*(changes or {}).items(), *sections.items()])
        problem = built(recipe.from_settings, settings, recipe.folder)
        check_changes(problem, paths, before=recipe.given)
        return problem

    @classmethod
    def from_settings(cls, settings: Mapping[str, Any], folder: Path) -> Self:
        """Build the problem from a problem file.

        Args:
            settings: The file's keys, with a dict for each section.
            folder: The folder that the file's paths are relative to.
        """
        raise NotImplementedError(f"{cls.__name__} cannot be built from a file.")

    @abstractmethod
    def compute(self, design: Design) -> Evaluation:
        """Evaluate one design.

        Args:
            design: A design that is complete and checked.
        """

    def compute_many(self, designs: list[Design]) -> list[Evaluation]:
        """Evaluate several designs. A kind overrides this if they are faster together.

        Args:
            designs: Up to `batch_size` designs that are complete and checked.
        """
        return [self.compute(design) for design in designs]

    def known_optima(self) -> list[Design]:
        """Return designs that are proven to hold the whole front, or [] if none are known."""
        return []

    def redrawn(self, draw: int) -> "Problem | None":
        """Return the same problem on fresh random numbers, or None if it draws none.

        Args:
            draw: 1 or more. Each number stands for a different set of random numbers.
        """
        return None

    def stand_in(self) -> "Problem | None":
        """Return a screening model: a rough but cheap version of a problem that is dear.

        Its evaluations may hold a simpler design that is worth and costs the same.
        """
        return None

    def recommend(self, result: ResultData) -> str:
        """Say in a plain sentence what to do, or return "" to have a general one written.

        Args:
            result: What the search found.
        """
        return ""

    def report(self, result: ResultData) -> ReportContent:
        """Return this kind's share of the report.

        Args:
            result: What the search found.
        """
        return ReportContent()

    def fingerprint(self) -> str:
        """Return a hash that changes with the problem. A kind adds what it reads from files."""
        inputs = {key: value for key, value in self.settings.items() if key not in _LABELS}
        return digest(self.kind, inputs, self.variables)

    def warn(self, note: str) -> None:
        """Issue a `VoioptWarning`, once, and keep it for the report.

        Args:
            note: What the user should know, in whole sentences.
        """
        if note not in self.notes:
            self.notes.append(note)
            warnings.warn(note, VoioptWarning, stacklevel=2)

    # Only the built-in kinds override these, so that they stay free to change.

    def _fast_scoring(self) -> FastScoring | None:
        """Offer a scorer of subsets. Without one, searches evaluate each subset that they try."""
        return None

    def _sweep(self, fixed: Design) -> Sweep | None:
        """Offer families of designs that hold the front of those with the `fixed` values."""
        return None

    def _guesses(self) -> Guesses | None:
        """Name the inputs that people guess."""
        return None

    def _commitment(self, design: Design) -> Commitment | None:
        """Return the plan behind a design, unless the design itself says all that is decided."""
        return None

    def _failure(self, design: Design, cause: str) -> Evaluation:
        """Return the evaluation of a design for which the model gave no value."""
        constraints = dict.fromkeys(self.limits, 0.0) | {FAILED: 1.0}
        return Evaluation(design=design, voi=0.0, constraints=constraints, details={"error": cause})

    def _would_fail_again(self, failure: Evaluation) -> bool:
        """Return whether a stored failure still holds, given that the fingerprint is the same."""
        return True

    def _tuned(self, design: Design) -> Design:
        """Return a design with those variables at their best that cost nothing to try."""
        return design

    def _known_optima_given(self, fixed: Design) -> list[Design]:
        """Return designs that are proven to hold the front of those with the `fixed` values."""
        optima = [self.complete(design) for design in self.known_optima()]
        # If fixing rules out one optimum, a design that it had beaten may take its place.
        if all(design | fixed == design for design in optima):
            return optima
        return []

    def __repr__(self) -> str:
        names = ", ".join(variable.name for variable in self.variables)
        return f"<{self.kind} problem {self.name!r}: {names}>"


def _checked(problem: Problem, design: Design, evaluation: Evaluation) -> Evaluation:
    """Refuse values that are not finite, and add the limits that the subsets break."""
    if not (math.isfinite(evaluation.voi) and math.isfinite(evaluation.cost)):
        raise InputError(
            f"{problem.name} gives a VoI of {evaluation.voi} and a cost of {evaluation.cost} "
            f"for {shown(design)}. Check the model: both must be finite."
        )
    broken = violations(problem.variables, design)
    if not broken:
        return evaluation
    return replace(evaluation, constraints=evaluation.constraints | broken)


def require_problem(problem: object) -> Problem:
    """Return `problem`, or raise `InputError` if it is something else, such as its name."""
    if not isinstance(problem, Problem):
        raise InputError(f"The problem is {shown(problem)}. Give what voiopt.load returns.")
    _warn_of_edits(problem)
    return problem


def built(
    from_settings: Callable[..., Problem], settings: Mapping[str, Any], folder: Path
) -> Problem:
    """Return what a kind's `from_settings` builds, with the recipe that `replace` needs."""
    # Another package's kind may take keys out of what it is given.
    problem: Problem = from_settings(copied(settings), folder)
    if problem._recipe is None or not problem._recipe.ignores_edits:
        recipe = Recipe.of(problem, settings, folder, ignores_edits=False)
        problem._recipe = replace(recipe, from_settings=from_settings)
    return problem


def check_changes(problem: Problem, paths: list[KeyPath], *, before: Mapping[str, Any]) -> None:
    """Let no key that was set in the settings `before`, to build `problem`, pass unheeded."""
    recipe = problem._recipe
    assert recipe is not None
    guesses = problem._guesses()
    if guesses is not None:
        guesses.check_in_use(recipe, paths)
    if recipe.ignores_edits:
        return

    # Only another package's kind knows all its keys, and it may not check them.
    for *section, key in paths:
        neighbours = value_at(before, tuple(section))
        if isinstance(neighbours, Mapping) and key not in neighbours:
            for name in get_close_matches(str(key), map(str, neighbours), n=1):
                problem.warn(f"The key {shown(key)} is new to this problem. Did you mean {name!r}?")


def _warn_of_edits(problem: Problem) -> None:
    # An error would stop programs that edit a section of a shallow copy, to build from that.
    recipe = problem._recipe
    if recipe is not None and recipe.ignores_edits and recipe.differs_from(problem.settings):
        problem.warn(_EDIT_IGNORED)


def in_batches(designs: list[Design], size: int) -> list[list[Design]]:
    """Split `designs` into batches of `size`, the last of which may be smaller."""
    return [designs[start : start + size] for start in range(0, len(designs), size)]
