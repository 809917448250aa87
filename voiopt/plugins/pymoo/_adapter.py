"""Any voiopt problem as a pymoo problem."""

from collections.abc import Mapping
from itertools import chain
from typing import Any

import numpy as np
from pymoo.core.problem import Problem as BaseProblem

from voiopt.core import (
    Design,
    Evaluation,
    Floats,
    InputError,
    Problem,
    design_key,
    in_batches,
    require_problem,
)
from voiopt.execution import Workers
from voiopt.plugins.objectives import Objective, check_objective
from voiopt.plugins.pymoo._encoding import Encoding


class PymooProblem(BaseProblem):
    """A vectorised pymoo problem that evaluates each design once. `as_pymoo` makes it.

    Attributes:
        problem: The voiopt problem.
    """

    def __init__(
        self, problem: Problem, objective: Objective = "front", workers: Any = None
    ) -> None:
        self.problem = require_problem(problem)
        self._encoding = Encoding(problem.variables)
        self._workers = Workers(problem.evaluate_many, workers)
        self._known: dict[tuple[object, ...], Evaluation] = {}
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
        return list(self._known.values())

    def encode(self, design: Mapping[str, Any]) -> Floats:
        """Return the genes of a design, shape (n_var,), for seeding a population."""
        return self._encoding.encode(self.problem.complete(design))

    def decode(self, genes: np.ndarray) -> Evaluation:
        """Return the evaluation, with its design, of one row of `X`, shape (n_var,)."""
        if np.shape(genes) != (self.n_var,):
            raise InputError(
                f"The genes have shape {np.shape(genes)}. Give one row of X: ({self.n_var},)."
            )
        return self._evaluate_genes(self._encoding.repair(np.asarray(genes)[None]))[0]

    def evaluate(self, X: Any, *args: Any, **kwargs: Any) -> Any:
        """Evaluate rows of genes, as any pymoo problem does."""
        out = super().evaluate(X, *args, **kwargs)
        if isinstance(out, dict) and "X" in out:
            # pymoo has made the repaired genes floats, which its binary operators reject.
            out["X"] = out["X"].astype(np.asarray(X).dtype)
        return out

    def _objectives(self, found: Evaluation) -> tuple[float, ...]:
        return (-found.voi, found.cost) if self.n_obj == 2 else (-found.net,)

    def _evaluate_genes(self, population: Floats) -> list[Evaluation]:
        designs = [self._encoding.decode(genes) for genes in population]
        keys = [design_key(design) for design in designs]
        new: dict[tuple[object, ...], Design] = {
            key: design for key, design in zip(keys, designs, strict=True) if key not in self._known
        }
        found = self._workers.map(in_batches(self.problem, list(new.values())))
        self._known.update(zip(new, chain.from_iterable(found), strict=True))
        return [self._known[key] for key in keys]

    def _evaluate(self, X: np.ndarray, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        repaired = self._encoding.repair(X)
        found = self._evaluate_genes(repaired)
        out["F"] = np.array([self._objectives(each) for each in found])
        if self.n_ieq_constr:
            out["G"] = np.array(
                [[each.constraints[name] for name in self.problem.limits] for each in found]
            )
        if (repaired != X).any():
            # pymoo stores every key on the individuals, so X stays true to F.
            out["X"] = repaired


def as_pymoo(
    problem: Problem, objective: Objective = "front", *, workers: Any = None
) -> PymooProblem:
    """Return `problem` as a pymoo problem, for any of pymoo's algorithms.

    With `objective="front"`, F is (-voi, cost); with `"net"`, it is (cost - voi,). G holds the
    problem's constraints. Genes lie in [0, 1]: one for each scalar variable, and one for each
    item of a subset, which is on above 0.5. A subset that is past its limits is cut back, in `X`
    too. `decode` turns a row of `X` into an `Evaluation`. `workers` is a number of processes, or
    a Dask client, to share each population among.
    """
    return PymooProblem(problem, objective, workers)
