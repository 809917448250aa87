"""The method "sweep": every design of each family that the kind names."""

from voiopt.core import Evaluation, pareto_front
from voiopt.studies._run import Run


def run_sweep(run: Run) -> None:
    """Evaluate each family, keep its own front as a baseline, and then have the best proven."""
    sweep = run.traits.sweep()
    assert sweep is not None
    for number, (name, designs) in enumerate(sweep.families.items()):
        run.progress(f"Trying each design: {name}", number / len(sweep.families))
        evaluations = []
        for design in designs:
            if run.evaluated and run.out_of_time():
                break
            evaluations.append(run.evaluator.evaluate(design))
        if front := pareto_front(evaluations, run.pricing()):
            run.baselines[name] = _without_hopeless(front)

    def stop(share: float) -> bool:
        run.progress("Proving a floor", share)
        return run.out_of_time()

    if not run.out_of_time():
        run.history |= sweep.prove(stop)


def _without_hopeless(front: list[Evaluation]) -> list[Evaluation]:
    """Leave out designs that are worse than measuring nothing, but for the family's best."""
    best = max(front, key=lambda evaluation: evaluation.net)
    return [evaluation for evaluation in front if evaluation.voi >= 0 or evaluation is best]
