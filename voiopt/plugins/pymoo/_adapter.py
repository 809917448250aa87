"""Any voiopt problem as a pymoo problem."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from pymoo.core.problem import Problem as BaseProblem

from voiopt.core import Evaluation, Floats, InputError, Problem, require_problem
from voiopt.execution import Evaluator
from voiopt.plugins.objectives import Objective, check_objective
from voiopt.plugins.pymoo._encoding import Encoding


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

    def decode(self, genes: np.ndarray) -> Evaluation:
        """Return the evaluation, with its design, that some genes stand for.

        Args:
            genes: One row of `X`, shape (n_var,).
        """
        if np.shape(genes) != (self.n_var,):
            raise InputError(
                f"The genes have shape {np.shape(genes)}. Give one row of X: ({self.n_var},)."
            )
        population = self._encoding.repair(np.atleast_2d(genes))
        return self._evaluate_genes(population)[0]

    def evaluate(self, X: Any, *args: Any, **kwargs: Any) -> Any:
        """Evaluate rows of genes, as any pymoo problem does.

        Args:
            X: The genes, shape (P, n_var) or (n_var,).
            *args: As for pymoo's `Problem.evaluate`.
            **kwargs: As for pymoo's `Problem.evaluate`.
        """
        out = super().evaluate(X, *args, **kwargs)
        if isinstance(out, dict) and "X" in out:
            # pymoo has made the repaired genes floats, which its binary operators reject.
            out["X"] = out["X"].astype(np.asarray(X).dtype)
        return out

    def _evaluate(self, X: np.ndarray, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        repaired = self._encoding.repair(X)
        evaluations = self._evaluate_genes(repaired)
        out["F"] = np.array([self._objectives(evaluation) for evaluation in evaluations])
        if self.n_ieq_constr:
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

    def _excesses(self, evaluation: Evaluation) -> list[float]:
        return [evaluation.constraints[name] for name in self.problem.limits]


def as_pymoo(
    problem: Problem, objective: Objective = "front", *, workers: Any = None
) -> PymooProblem:
    """Return a problem as a pymoo problem, for any of pymoo's algorithms.

    Genes lie in [0, 1]: one for each scalar variable, and one for each item of a subset, which is
    on above 0.5. A subset that is past its limits is cut back, in `X` too. G holds the problem's
    constraints. `decode` turns a row of `X` into an `Evaluation`.

    Args:
        problem: What `load` or `build` returns.
        objective: With "front", F is (-voi, cost). With "net", it is (cost - voi,).
        workers: A number of processes, or a Dask client, to share each population among.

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
