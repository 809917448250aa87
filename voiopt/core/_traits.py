"""What a problem tells the searches. No search reads a problem's flags or hooks but from here."""

from dataclasses import dataclass

from voiopt.core._evaluation import Design, Evaluation
from voiopt.core._guesses import Commitment, Guesses
from voiopt.core._problem import Problem
from voiopt.core._scorer import FastScoring
from voiopt.core._space import SubsetSpace
from voiopt.core._subset import Subset, space_of
from voiopt.core._sweep import Sweep


@dataclass(frozen=True, kw_only=True)
class Budgets:
    """How many designs each method evaluates, unless the user says.

    `Problem.search_evaluations` sets them all.

    Attributes:
        enumeration: `auto` evaluates every design if there are no more than this.
        evolution: NSGA-II stops after this many.
        after_screening: This many of the screening model's designs get a true evaluation.
        bayes: Bayesian optimisation stops after this many, or by its own rule if None.
    """

    enumeration: int
    evolution: int
    after_screening: int
    bayes: int | None


class Traits:
    """How a problem can be searched. `Problem` explains the flags of the same names.

    Attributes:
        subset_space: The designs, if the whole design is one subset.
        fast_scoring: The kind's own scorer of those subsets, if it offers one.
        revision: Stored values of another revision are not to be reused.
        runs_apart: Whether a search gives the model a process of its own, even with one worker.
        time_limit: The seconds after which one evaluation is given up, if any.
        recipe: What the problem was built from, unless it was written by hand.
    """

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self.batch_size = problem.batch_size
        self.default_method = problem.default_method
        self.expensive = problem.expensive
        self.independent_errors = problem.independent_errors
        self.revision = problem._revision
        self.runs_apart = problem._runs_apart
        self.time_limit = problem._time_limit
        self.recipe = problem._recipe

        evaluations = problem.search_evaluations
        self.budgets = Budgets(
            enumeration=evaluations,
            evolution=evaluations,
            after_screening=evaluations,
            bayes=evaluations if self.independent_errors else None,
        )

        self.subset_space = sole_subset(problem)
        self.fast_scoring: FastScoring | None = None
        if self.subset_space:
            self.fast_scoring = problem._fast_scoring()

    @property
    def greedy_only(self) -> bool:
        """Whether the problem is too large for any search that swaps or drops items."""
        return bool(self.fast_scoring and self.fast_scoring.greedy_only)

    @property
    def anneals(self) -> bool:
        """Whether the scorer can anneal."""
        return bool(self.fast_scoring and self.fast_scoring.anneals)

    @property
    def swaps_suffice(self) -> bool:
        """Whether annealing alone can find the whole front."""
        return bool(self.fast_scoring and self.fast_scoring.swaps_suffice)

    @property
    def scores_are_sampled(self) -> bool:
        """Whether a search must choose on the scorer's draws, and evaluate only its winners."""
        return bool(self.fast_scoring and self.fast_scoring.is_sampled)

    @property
    def criteria(self) -> tuple[str, ...]:
        """The names of the kind's own rules for greedy search."""
        return self.fast_scoring.criteria if self.fast_scoring else ()

    @property
    def scores_cheaply(self) -> bool:
        """Whether a search can score a subset without evaluating it."""
        return self.fast_scoring is not None or self.screening_model() is not None

    def screening_model(self) -> Problem | None:
        """Return the rough, cheap version of the problem. The first call may build it."""
        return self._problem.stand_in()

    def sweep(self) -> Sweep | None:
        """Return the families of designs that hold the front, if the kind names them."""
        return self._problem._sweep({})

    def tuned(self, design: Design) -> Design:
        """Return a screened or named design, with what the kind can tune itself tuned."""
        return self._problem._tuned(design)

    def guesses(self) -> Guesses | None:
        """Return the inputs that people guess, if the kind names them."""
        return self._problem._guesses()

    def commitment(self, design: Design) -> Commitment | None:
        """Return the plan behind a design, unless the design itself says all that is decided."""
        return self._problem._commitment(design)

    def failure(self, design: Design, cause: str) -> Evaluation:
        """Return the evaluation of a design for which the model gave no value."""
        return self._problem._failure(design, cause)

    def would_fail_again(self, failure: Evaluation) -> bool:
        """Return whether a stored failure still holds."""
        return self._problem._would_fail_again(failure)

    def known_optima(self) -> list[Design]:
        """Return designs that are proven to hold the whole front, or [] if none are known."""
        return self._problem.known_optima()

    def redrawn(self, draw: int) -> Problem | None:
        """Return the problem on the fresh random numbers of `draw`, if it draws any."""
        return self._problem.redrawn(draw)


def sole_subset(problem: Problem) -> SubsetSpace | None:
    """Return the space of designs, if the whole design is one subset."""
    first, *others = problem.variables
    if others or not isinstance(first, Subset):
        return None
    return space_of(first)
