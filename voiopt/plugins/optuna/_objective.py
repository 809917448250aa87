"""Any voiopt problem as an Optuna objective."""

import math
from collections.abc import Mapping
from functools import partial
from typing import Any, Literal

from optuna import Study
from optuna.distributions import CategoricalDistribution, FloatDistribution
from optuna.trial import BaseTrial, FrozenTrial, Trial

from voiopt.core import (
    FIRST_REVISION,
    Design,
    DesignKey,
    Evaluation,
    InputError,
    Problem,
    Traits,
    design_key,
    require_problem,
    require_whole,
    violations,
)
from voiopt.execution import Evaluator
from voiopt.plugins.objectives import Objective, check_objective
from voiopt.plugins.optuna._spaces import ProblemSpace

# The user attribute in which a trial keeps its evaluation.
_EVALUATION = "evaluation"
# That in which it keeps the revision of the kind's values, unless it is the first.
_REVISION = "voiopt revision"


class OptunaObjective:
    """An objective function that evaluates each design once. `as_optuna` makes it.

    Args:
        problem: The voiopt problem, which is kept as an attribute.
        objective: "front" or "net", as for `as_optuna`.

    Attributes:
        directions: For `optuna.create_study`.
    """

    def __init__(self, problem: Problem, objective: Objective = "front") -> None:
        self.problem = require_problem(problem)
        self.directions: list[Literal["maximize", "minimize"]] = ["maximize"]
        if check_objective(objective) == "front":
            self.directions.append("minimize")
        self._space = ProblemSpace(problem.variables)
        self._evaluator = Evaluator(problem, singly=True)
        self._revision = Traits(problem).revision

    def __call__(self, trial: BaseTrial) -> float | tuple[float, float]:
        if isinstance(trial, Trial) and directions_of(trial.study) != self.directions:
            raise InputError(
                f"The study's directions are {directions_of(trial.study)}. "
                f"Create it with directions=objective.directions, which are {self.directions}."
            )
        # A study that was loaded without `open_study` needs the note too.
        if isinstance(trial, Trial) and not self._evaluator.evaluations:
            self._note_outdated(trial.study.get_trials(deepcopy=False))

        evaluation = self._evaluator.evaluate(self._design(trial))
        trial.set_user_attr(_EVALUATION, evaluation.to_dict())
        if self._revision != FIRST_REVISION:
            trial.set_user_attr(_REVISION, self._revision)
        for name, excess in evaluation.constraints.items():
            # Optuna refuses NaN, which is not within a limit.
            trial.set_constraint(name, math.inf if math.isnan(excess) else excess)

        if len(self.directions) == 1:
            return evaluation.net
        return evaluation.voi, evaluation.cost

    def optimize(self, study: Study, n_trials: int, *, workers: Any = None, batch: int = 4) -> None:
        """Run trials on several workers. Only this process touches the storage.

        Args:
            study: A study that was created with `directions`.
            n_trials: How many trials to run.
            workers: A number of processes, or a Dask client. The trials do not depend on it.
            batch: How many trials to sample before any of them is evaluated.
        """
        batch = require_whole("batch", batch, least=1)
        n_trials = require_whole("n_trials", n_trials, least=0)
        self._note_outdated(study.get_trials(deepcopy=False))
        with self._evaluator.on_workers(workers):
            for done in range(0, n_trials, batch):
                count = min(batch, n_trials - done)
                self._run_batch(study, [study.ask() for _ in range(count)])

    def encode(self, design: Mapping[str, Any]) -> dict[str, Any]:
        """Return the checked parameters of a design, for `study.enqueue_trial`.

        Args:
            design: The value of each variable. One that is left out takes its default.
        """
        complete = self.problem.complete(design)
        broken = violations(self.problem.variables, complete)
        if broken:
            raise InputError(f"The design breaks {' and '.join(broken)}. Give a feasible one.")
        return self._space.parameters(complete)

    def decode(self, trial: FrozenTrial) -> Evaluation:
        """Return the evaluation, with its design, that a trial holds.

        Args:
            trial: A trial that this objective completed.
        """
        evaluation = stored_evaluation(trial)
        if evaluation is None:
            raise InputError(
                f"Trial {trial.number} is {trial.state.name}, and holds no evaluation. "
                "Give a trial that this objective completed."
            )
        self._note_outdated([trial])
        return evaluation

    def _note_outdated(self, trials: list[FrozenTrial]) -> None:
        if any(is_outdated(trial, self._revision) for trial in trials):
            self.problem.warn(
                "The study holds trials from a release that computed this kind differently. They "
                "keep their values, which voiopt does not reuse, but Optuna's own samplers and "
                "best trials still count them. Give the study a new name to start without them."
            )

    def _run_batch(self, study: Study, trials: list[Trial]) -> None:
        new_designs: dict[DesignKey, Design] = {}
        waiting: dict[DesignKey, list[Trial]] = {}
        for trial in trials:
            design = self._design(trial)
            if self._evaluator.knows(design):
                study.tell(trial, self(trial))
            else:
                key = design_key(design)
                new_designs[key] = design
                waiting.setdefault(key, []).append(trial)

        for design in self._evaluator.as_finished(list(new_designs.values())):
            for trial in waiting[design_key(design)]:
                study.tell(trial, self(trial))

    def _design(self, trial: BaseTrial) -> Design:
        return self.problem.complete(self._space.design(partial(self._suggest, trial)))

    def _suggest(self, trial: BaseTrial, name: str) -> Any:
        allowed: Any = self._space.distributions[name]
        if isinstance(allowed, CategoricalDistribution):
            return trial.suggest_categorical(name, allowed.choices)
        if isinstance(allowed, FloatDistribution):
            return trial.suggest_float(name, allowed.low, allowed.high, log=allowed.log)
        return trial.suggest_int(name, allowed.low, allowed.high, log=allowed.log)


def directions_of(study: Study) -> list[str]:
    """Return a study's directions as `optuna.create_study` takes them."""
    return [direction.name.lower() for direction in study.directions]


def stored_evaluation(trial: FrozenTrial) -> Evaluation | None:
    """Return the evaluation that our objective left in a trial, if there is one."""
    data = trial.user_attrs.get(_EVALUATION)
    if isinstance(data, dict) and {"design", "voi", "voi_se"} <= data.keys():
        return Evaluation.from_dict(data)
    return None


def is_outdated(trial: FrozenTrial, revision: int) -> bool:
    """Return whether a trial holds a value that this `revision` of its kind has corrected."""
    stored = trial.user_attrs.get(_REVISION, FIRST_REVISION)
    return _EVALUATION in trial.user_attrs and stored != revision


def recall_trials(objective: OptunaObjective, study: Study) -> None:
    """Let `objective` reuse the evaluations that the study's trials hold."""
    trials = study.get_trials(deepcopy=False)
    objective._note_outdated(trials)
    for trial in trials:
        evaluation = stored_evaluation(trial)
        if evaluation is not None and not is_outdated(trial, objective._revision):
            objective._evaluator.remember(evaluation)


def as_optuna(problem: Problem, objective: Objective = "front") -> OptunaObjective:
    """Return a problem as an objective for `study.optimize`, with any of Optuna's samplers.

    Create the study with the objective's `directions`. The objective sets each trial's
    constraints, and its `decode` turns a trial into an `Evaluation`.

    Args:
        problem: What `load` or `build` returns.
        objective: With "front", a trial's values are (voi, cost). With "net", it is voi - cost.

    Example:
        >>> import optuna, voiopt
        >>> objective = voiopt.as_optuna(voiopt.load("reference-gauge"), "net")
        >>> study = optuna.create_study(directions=objective.directions)
        >>> study.optimize(objective, n_trials=5)
        >>> objective.decode(study.best_trial).net == study.best_value
        True
    """
    return OptunaObjective(problem, objective)
