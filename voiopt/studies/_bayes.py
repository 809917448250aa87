"""Search with a Gaussian process in place of the problem."""

from typing import Any

from voiopt.core import Evaluation, Real
from voiopt.search import Observation
from voiopt.studies._run import Run

# The budgets, unless the user or the problem sets one.
_EVALUATIONS_FOR_A_FRONT = 60
_EVALUATIONS_TO_START = 5
_EVALUATIONS_PER_VARIABLE = 10
# Fixed, so that the search is the same with any number of workers.
_FRONT_BATCH = 4


def run_bayes(run: Run, *, front: bool) -> None:
    """Search for the whole front, or for the highest VoI minus cost, and keep the trials."""
    from voiopt.surrogates.bayes import propose

    stage = "Surrogate-assisted search" if front else "Bayesian optimisation"
    batch = _FRONT_BATCH if front else 1
    budget = _budget(run, front=front)
    observations = [
        Observation.of(evaluation, front=front) for evaluation in run.evaluator.evaluations
    ]
    trials: list[dict[str, Any]] = []
    run.history["trials"] = trials

    while len(trials) < budget:
        if trials and run.out_of_time():
            break
        run.progress(stage, len(trials) / budget)
        tried = [observation.design for observation in observations]
        proposals = propose(
            run.problem.variables,
            observations,
            tried,
            seed=run.seed,
            step=len(trials),
            count=min(batch, budget - len(trials)),
            screening_model=run.traits.screening_model(),
        )
        designs = [proposal.design for proposal in proposals]
        has_model = bool(proposals[0].band)
        if has_model and all(map(run.evaluator.knows, designs)):
            break  # The model finds no design left to try.

        evaluations = run.evaluator.evaluate_many(designs)
        for proposal, evaluation in zip(proposals, evaluations, strict=True):
            observations.append(Observation.of(evaluation, front=front))
            trials.append(_trial(evaluation, proposal.band, front=front))

    if any(isinstance(variable, Real) for variable in run.problem.variables):
        run.history["slices"] = _final_slices(run)


def _budget(run: Run, *, front: bool) -> int:
    stated = run.max_evaluations or run.traits.budgets.bayes
    if stated is not None:
        return stated
    if front:
        return _EVALUATIONS_FOR_A_FRONT
    return _EVALUATIONS_TO_START + _EVALUATIONS_PER_VARIABLE * len(run.problem.variables)


def _trial(evaluation: Evaluation, band: Any, *, front: bool) -> dict[str, Any]:
    """Return a trial's record. `band` is what the model expected of it, if there was a model."""
    if band:
        # For a front the model predicts the VoI, and the record holds VoI minus cost.
        cost = evaluation.cost if front else 0.0
        band = [quantile - cost for quantile in band]
    return {
        "design": evaluation.design,
        "net": None if evaluation.failed else evaluation.net,
        "feasible": evaluation.feasible,
        "band": band,
    }


def _final_slices(run: Run) -> Any:
    """Return the model of VoI minus cost along each real variable, through the best design."""
    from voiopt.surrogates.bayes import model_slices

    observations = [Observation.of(evaluation) for evaluation in run.evaluator.evaluations]
    best = max(observations, key=lambda observation: (observation.feasible, observation.value))
    return model_slices(run.problem.variables, observations, best.design)
