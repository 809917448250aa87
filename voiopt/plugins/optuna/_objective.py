"""Any voiopt problem as an Optuna objective."""

from collections.abc import Mapping
from typing import Any, Literal

from optuna import Study
from optuna.distributions import CategoricalDistribution, FloatDistribution
from optuna.trial import BaseTrial, FrozenTrial, Trial

from voiopt.core import (
    Design,
    Evaluation,
    InputError,
    Problem,
    design_key,
    require_problem,
    require_whole,
    violations,
)
from voiopt.execution import Workers
from voiopt.plugins.objectives import Objective, check_objective
from voiopt.plugins.optuna._spaces import ProblemSpace

EVALUATION = "evaluation"


class OptunaObjective:
    """An objective function that evaluates each design once. `as_optuna` makes it.

    Attributes:
        problem: The voiopt problem.
        directions: For `optuna.create_study`.
    """

    def __init__(self, problem: Problem, objective: Objective = "front") -> None:
        self.problem = require_problem(problem)
        two = check_objective(objective) == "front"
        self.directions: list[Literal["maximize", "minimize"]]
        self.directions = ["maximize", "minimize"] if two else ["maximize"]
        self._space = ProblemSpace(problem.variables)
        self._known: dict[tuple[object, ...], Evaluation] = {}

    def __call__(self, trial: BaseTrial) -> float | tuple[float, float]:
        if isinstance(trial, Trial):
            found_directions = [each.name.lower() for each in trial.study.directions]
            if found_directions != self.directions:
                raise InputError(
                    f"The study's directions are {found_directions}. "
                    f"Create it with directions=objective.directions, which are {self.directions}."
                )
        return self._record(trial, self._design(trial))

    def optimize(self, study: Study, n_trials: int, *, workers: Any = None, batch: int = 4) -> None:
        """Run trials, `batch` at a time, on a number of processes or a Dask client.

        Only this process touches the storage. The trials depend on `batch`, and not on `workers`.
        """
        size, n_trials = require_whole("batch", batch, 1), require_whole("n_trials", n_trials, 0)
        with Workers(self.problem.evaluate, workers) as pool:
            for first in range(0, n_trials, size):
                trials = [study.ask() for _ in range(min(size, n_trials - first))]
                self._run_batch(study, trials, pool)

    def _run_batch(self, study: Study, trials: list[Trial], pool: Workers) -> None:
        waiting: dict[tuple[object, ...], list[Trial]] = {}
        for trial in trials:
            if (key := design_key(self._design(trial))) in self._known:
                study.tell(trial, self(trial))
            else:
                waiting.setdefault(key, []).append(trial)
        keys = list(waiting)
        for at, found in pool.as_finished([self._design(waiting[key][0]) for key in keys]):
            self._known[keys[at]] = found
            for trial in waiting[keys[at]]:
                study.tell(trial, self(trial))

    def _design(self, trial: BaseTrial) -> Design:
        return self.problem.complete(self._space.design(lambda name: self._suggest(trial, name)))

    def _record(self, trial: BaseTrial, design: Design) -> float | tuple[float, float]:
        if (key := design_key(design)) not in self._known:
            self._known[key] = self.problem.evaluate(design)
        found = self._known[key]
        trial.set_user_attr(EVALUATION, found.to_dict())
        for name, excess in found.constraints.items():
            trial.set_constraint(name, excess)
        return (found.voi, found.cost) if len(self.directions) == 2 else found.net

    def _suggest(self, trial: BaseTrial, name: str) -> Any:
        distribution: Any = self._space.distributions[name]
        if isinstance(distribution, CategoricalDistribution):
            return trial.suggest_categorical(name, distribution.choices)
        suggest = (
            trial.suggest_float
            if isinstance(distribution, FloatDistribution)
            else trial.suggest_int
        )
        return suggest(name, distribution.low, distribution.high, log=distribution.log)

    def encode(self, design: Mapping[str, Any]) -> dict[str, Any]:
        """Return the checked parameters of a design, for `study.enqueue_trial`."""
        complete = self.problem.complete(design)
        if broken := violations(self.problem.variables, complete):
            raise InputError(f"The design breaks {' and '.join(broken)}. Give a feasible one.")
        return self._space.parameters(complete)

    def decode(self, trial: FrozenTrial) -> Evaluation:
        """Return the evaluation, with its design, that a finished trial holds."""
        found = stored_evaluation(trial)
        if found is None:
            raise InputError(
                f"Trial {trial.number} is {trial.state.name}, and holds no evaluation. "
                "Give a trial that this objective completed."
            )
        return found


def stored_evaluation(trial: FrozenTrial) -> Evaluation | None:
    """Return the evaluation that our objective left in a trial, if there is one."""
    data = trial.user_attrs.get(EVALUATION)
    if isinstance(data, dict) and {"design", "voi", "voi_se"} <= data.keys():
        return Evaluation.from_dict(data)
    return None


def as_optuna(problem: Problem, objective: Objective = "front") -> OptunaObjective:
    """Return `problem` as an objective for `study.optimize`, with any of Optuna's samplers.

    With `objective="front"` it returns (voi, cost), and with `"net"` voi - cost. Create the study
    with its `directions`. It sets each trial's constraints, and `decode` turns a trial into an
    `Evaluation`.
    """
    return OptunaObjective(problem, objective)
