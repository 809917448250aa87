"""Bayesian optimisation as a search method."""

from voiopt.core import Real
from voiopt.studies._run import Run
from voiopt.surrogates._observation import Observation

_EVALUATIONS_PER_VARIABLE = 10


def run_bayes(run: Run) -> None:
    """Maximise VoI minus cost, and keep the trials and the model's band for the report."""
    from voiopt.surrogates._proposal import model_slices, propose

    variables = run.source.variables
    budget = run.evaluations or 5 + _EVALUATIONS_PER_VARIABLE * len(variables)
    seen: list[Observation] = []
    trials = run.history["trials"] = []
    for step in range(budget):
        if seen and run.out_of_time():
            break
        run.progress("Bayesian optimisation", step / budget)
        proposal = propose(variables, seen, [each.design for each in seen], run.seed, step)
        found = run.problem.evaluate(proposal.design)
        seen.append(Observation.of(found))
        trials.append(
            {"design": found.design, "net": found.net, "feasible": found.feasible}
            | {"band": proposal.band}
        )
    if any(isinstance(variable, Real) for variable in variables):
        best = max(seen, key=lambda each: (each.feasible, each.value))
        run.history["slices"] = model_slices(variables, seen, best.design)
