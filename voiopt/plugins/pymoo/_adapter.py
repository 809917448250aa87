"""Any voiopt problem as a pymoo problem."""

import copy
import weakref
from collections.abc import Mapping
from functools import cached_property
from typing import Any, Self

import numpy as np
from pymoo.core.problem import Problem as BaseProblem

from voiopt.core import (
    FAILED,
    Evaluation,
    Floats,
    InputError,
    Problem,
    Traits,
    pareto_front,
    require_problem,
)
from voiopt.execution import Evaluator
from voiopt.plugins.objectives import Objective, check_objective
from voiopt.plugins.pymoo._encoding import Encoding
from voiopt.plugins.pymoo._mixed import MixedVariables
from voiopt.search import count_designs, every_design

# pymoo asks for the true front whenever it prints its progress, so that must not take long.
_MOST_ENUMERATED = 5_000


class PymooProblem(BaseProblem):
    """A vectorised pymoo problem that evaluates each design once. `as_pymoo` makes it.

    Args:
        problem: The voiopt problem, which is kept as an attribute.
        objective: "front" or "net", as for `as_pymoo`.
        workers: A number of processes, or a Dask client, to share each population among.
    """

    def __init__(
        self, problem: Problem, objective: Objective = "front", workers: Any = None
    ) -> None:
        self.problem = require_problem(problem)
        self._encoding = Encoding(problem.variables)
        self._evaluator = Evaluator(problem, workers=workers)
        super().__init__(
            n_var=self._encoding.size,
            n_obj=2 if check_objective(objective) == "front" else 1,
            n_ieq_constr=len(problem.limits),
            xl=0.0,
            xu=1.0,
        )
        # Given to the constructor, these would replace the genes' bounds.
        self._mixed = MixedVariables(problem.variables)
        self.vars = self._mixed.by_name
        weakref.finalize(self, self._evaluator.close).atexit = False

    def close(self) -> None:
        """End the worker processes, as leaving a `with` block does. New work starts them again."""
        self._evaluator.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *failure: object) -> None:
        self.close()

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        # `save_history` copies the problem in each generation. The copies share all that is large.
        return copy.copy(self)

    def has_constraints(self) -> bool:
        """Return whether the problem has limits. That a design may fail is not one of them.

        A failed design is still infeasible, and its `F` is worse than every other's so far. So an
        algorithm that takes no constraints, such as MOEA/D, steers clear of it too.
        """
        return self.n_constr > 0 and self.problem.limits != (FAILED,)

    @property
    def evaluations(self) -> list[Evaluation]:
        """Every distinct design evaluated so far, in order."""
        return list(self._evaluator.evaluations)

    def encode(self, design: Mapping[str, Any]) -> Floats:
        """Return the genes of a design, shape (n_var,), for seeding a population.

        Args:
            design: The value of each variable. One that is left out takes its default.
        """
        return self._encoding.encode(self.problem.complete(design))

    def decode(self, genes: np.ndarray | Mapping[str, Any]) -> Evaluation:
        """Return the evaluation, with its design, that some genes stand for.

        Args:
            genes: One row of `X`, shape (n_var,), or the dict of a mixed-variable algorithm.
        """
        if isinstance(genes, Mapping):
            genes = self._mixed.genes(genes)
        if np.shape(genes) != (self.n_var,):
            raise InputError(
                f"The genes have shape {np.shape(genes)}. Give one row of X: ({self.n_var},)."
            )
        population = self._encoding.repair(np.atleast_2d(genes))
        return self._evaluate_genes(population)[0]

    def evaluate(self, X: Any, *args: Any, **kwargs: Any) -> Any:
        """Evaluate rows of genes, as any pymoo problem does.

        Args:
            X: The genes, shape (P, n_var) or (n_var,). A dict with a value for each of `vars` may
                stand for a row.
            *args: As for pymoo's `Problem.evaluate`.
            **kwargs: As for pymoo's `Problem.evaluate`.
        """
        rows = [X] if isinstance(X, Mapping) else X
        if len(rows) and isinstance(rows[0], Mapping):
            genes = np.array([self._mixed.genes(values) for values in rows])
            # Repaired already, so that no genes are handed back in place of the dicts.
            genes = self._encoding.repair(genes)
            return super().evaluate(genes if rows is X else genes[0], *args, **kwargs)

        out = super().evaluate(X, *args, **kwargs)
        if isinstance(out, dict) and "X" in out:
            # pymoo has made the repaired genes floats, which its binary operators reject.
            out["X"] = out["X"].astype(np.asarray(X).dtype)
        return out

    def _evaluate(self, X: np.ndarray, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        repaired = self._encoding.repair(X)
        evaluations = self._evaluate_genes(repaired)
        out["F"] = np.array([self._objectives(evaluation) for evaluation in evaluations])
        has_failed = np.array([evaluation.failed for evaluation in evaluations])
        if has_failed.any() and not self.has_constraints():
            out["F"][has_failed] = self._worse_than_all()
        if self.problem.limits:
            out["G"] = np.array([self._excesses(evaluation) for evaluation in evaluations])
        if (repaired != X).any():
            # pymoo stores every key on the individuals, so X stays true to F.
            out["X"] = repaired

    def _evaluate_genes(self, population: Floats) -> list[Evaluation]:
        return self._evaluator.evaluate_many(map(self._encoding.decode, population))

    def _objectives(self, evaluation: Evaluation) -> tuple[float, ...]:
        if self.n_obj == 1:
            return (-evaluation.net,)
        return (-evaluation.voi, evaluation.cost)

    def _worse_than_all(self) -> Floats:
        """Return objectives that every design so far beats, by more than their whole range."""
        seen = np.array([self._objectives(each) for each in self._evaluator.evaluations])
        return seen.max(axis=0) + np.ptp(seen, axis=0) + 1

    def _calc_pareto_front(self, *args: Any, **kwargs: Any) -> Floats | None:
        if not self._optima:
            return None
        return np.array([self._objectives(evaluation) for evaluation in self._optima])

    def _calc_pareto_set(self, *args: Any, **kwargs: Any) -> Floats | None:
        if not self._optima:
            return None
        return np.array([self.encode(evaluation.design) for evaluation in self._optima])

    @cached_property
    def _optima(self) -> list[Evaluation]:
        """The true optima by falling VoI, if theory gives them or the designs are few and cheap."""
        traits = Traits(self.problem)
        designs = traits.known_optima()
        if not (designs or traits.expensive) and count_designs(self.problem) <= _MOST_ENUMERATED:
            designs = list(every_design(self.problem))

        # They are no part of the search, so they stay out of `evaluations`.
        front = pareto_front(self.problem.evaluate_many(designs), price=lambda each: each.cost)
        if self.n_obj == 1 and front:
            return [max(front, key=lambda evaluation: evaluation.net)]
        return front[::-1]

    def _excesses(self, evaluation: Evaluation) -> list[float]:
        return [evaluation.constraints[name] for name in self.problem.limits]


def as_pymoo(
    problem: Problem, objective: Objective = "front", *, workers: Any = None
) -> PymooProblem:
    """Return a problem as a pymoo problem, for any of pymoo's algorithms.

    Genes lie in [0, 1]: one for each scalar variable, and one for each item of a subset, which is
    on above 0.5. A subset that is past its limits is cut back, in `X` too. G holds the problem's
    constraints. `MixedVariableGA` gets the same genes by name and type, in `vars`. `decode`
    turns a row of `X` into an `Evaluation`.

    Args:
        problem: What `load` or `build` returns.
        objective: With "front", F is (-voi, cost). With "net", it is (cost - voi,).
        workers: A number of processes, or a Dask client, to share each population among. The
            processes end with `close()`, a `with` block, or the last reference to the adapter.

    Example:
        >>> import voiopt
        >>> from pymoo.algorithms.moo.nsga2 import NSGA2
        >>> from pymoo.optimize import minimize
        >>> adapter = voiopt.as_pymoo(voiopt.load("reference-gauge"))
        >>> found = minimize(adapter, NSGA2(pop_size=10), ("n_gen", 3), seed=0)
        >>> evaluation = adapter.decode(found.X[0])
        >>> found.F[0].tolist() == [-evaluation.voi, evaluation.cost]
        True
    """
    return PymooProblem(problem, objective, workers)
