"""What a problem tells the searches. Its flags and its scoring hook are read here alone."""

from dataclasses import dataclass

from voiopt.core._problem import Problem
from voiopt.core._scorer import FastScoring
from voiopt.core._space import SubsetSpace
from voiopt.core._subset import Subset, space_of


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


@dataclass(frozen=True, kw_only=True)
class Traits:
    """How a problem can be searched. `Problem` explains the flags of the same names.

    Attributes:
        subset_space: The designs, if the whole design is one subset.
        fast_scoring: The kind's own scorer of those subsets, if it offers one.
    """

    batch_size: int
    default_method: str
    expensive: bool
    independent_errors: bool
    budgets: Budgets
    subset_space: SubsetSpace | None
    fast_scoring: FastScoring | None

    @property
    def greedy_only(self) -> str:
        """Why no search may swap or drop items, or "" if they may."""
        return self.fast_scoring.greedy_only if self.fast_scoring else ""

    @property
    def criteria(self) -> tuple[str, ...]:
        """The names of the kind's own rules for greedy search."""
        return self.fast_scoring.criteria if self.fast_scoring else ()


def traits_of(problem: Problem) -> Traits:
    """Return the traits of `problem`, as its flags stand now."""
    evaluations = problem.search_evaluations
    budgets = Budgets(
        enumeration=evaluations,
        evolution=evaluations,
        after_screening=evaluations,
        bayes=evaluations if problem.independent_errors else None,
    )
    subset_space = sole_subset(problem)
    return Traits(
        batch_size=problem.batch_size,
        default_method=problem.default_method,
        expensive=problem.expensive,
        independent_errors=problem.independent_errors,
        budgets=budgets,
        subset_space=subset_space,
        fast_scoring=problem._fast_scoring() if subset_space else None,
    )


def sole_subset(problem: Problem) -> SubsetSpace | None:
    """Return the space of designs, if the whole design is one subset."""
    first, *others = problem.variables
    if others or not isinstance(first, Subset):
        return None
    return space_of(first)
