"""The check of a noisy winner, which may owe its place to luck."""

from dataclasses import replace

from voiopt.core import DesignKey, design_key
from voiopt.studies._run import Run

_MOST_CONFIRMATIONS = 5


def confirm_winner(run: Run) -> None:
    """Evaluate the winner again on fresh draws, until the winner is one that has been."""
    confirmed: set[DesignKey] = set()
    while (front := run.front()) and not run.out_of_time():
        winner = max(front, key=lambda evaluation: evaluation.net)
        is_exact = not winner.voi_se
        if is_exact or design_key(winner.design) in confirmed:
            return
        if len(confirmed) == _MOST_CONFIRMATIONS:
            _set_aside_rivals(run, confirmed)
            return

        run.progress("Checking the winner on fresh draws", len(confirmed) / _MOST_CONFIRMATIONS)
        confirmed.add(design_key(winner.design))
        again = run.evaluator.evaluate_again(winner.design, draw=len(confirmed))
        if again is None:
            return
        if not again.failed:
            details = again.details | {"first_voi": winner.voi}
            run.evaluator.remember(replace(again, design=winner.design, details=details))


def _set_aside_rivals(run: Run, confirmed: set[DesignKey]) -> None:
    """Drop the unconfirmed designs that still seem to beat every confirmed or exact one."""
    evaluations = list(run.evaluator.evaluations)
    trusted_gains = []
    for evaluation in evaluations:
        is_exact = evaluation.feasible and not evaluation.voi_se
        if is_exact or design_key(evaluation.design) in confirmed:
            trusted_gains.append(evaluation.net)

    to_beat = max(trusted_gains)
    rivals = [rival for rival in evaluations if rival.feasible and rival.net > to_beat]
    run.evaluator.forget(rivals)
    run.notes.append(
        f"Many designs are tied within their errors. The best {len(confirmed)} were evaluated "
        f"again, and {len(rivals)} that seemed better, perhaps by luck, are left off the front."
    )
