"""Search with a Gaussian process in place of the problem, and the check of a noisy winner."""

from dataclasses import replace

from voiopt.core import Real, design_key
from voiopt.search import Observation
from voiopt.studies._run import Run

_EVALUATIONS_PER_VARIABLE, _FRONT_EVALUATIONS = 10, 60
# Fixed, so that the search is the same with any number of workers.
_FRONT_BATCH = 4
_MOST_CONFIRMATIONS = 5


def run_bayes(run: Run, front: bool) -> None:
    """Search for the whole front, or for the highest VoI minus cost, and keep the trials."""
    from voiopt.surrogates.bayes import model_slices, propose

    problem, variables = run.problem, run.problem.variables
    usual = _FRONT_EVALUATIONS if front else 5 + _EVALUATIONS_PER_VARIABLE * len(variables)
    budget = run.evaluations or (
        problem.search_evaluations if problem.independent_errors else usual
    )
    seen = [Observation.of(each, front) for each in run.record.known.values()]
    trials = run.history["trials"] = []
    while len(trials) < budget and not (trials and run.out_of_time()):
        run.progress(
            "Surrogate-assisted search" if front else "Bayesian optimisation", len(trials) / budget
        )
        proposals = propose(
            variables,
            seen,
            [each.design for each in seen],
            run.seed,
            len(trials),
            count=min(_FRONT_BATCH if front else 1, budget - len(trials)),
            stand_in=problem.stand_in(),
        )
        if (
            all(design_key(each.design) in run.record.known for each in proposals)
            and proposals[0].band
        ):
            break  # The model finds no design left to try.
        evaluations = run.record.evaluate_many(each.design for each in proposals)
        for proposal, found in zip(proposals, evaluations, strict=True):
            seen.append(Observation.of(found, front))
            band = proposal.band and [value - front * found.cost for value in proposal.band]
            net = None if found.failed else found.net
            trials.append(
                {"design": found.design, "net": net, "feasible": found.feasible, "band": band}
            )
    if any(isinstance(variable, Real) for variable in variables):
        nets = [Observation.of(each) for each in run.record.known.values()]
        best = max(nets, key=lambda each: (each.feasible, each.value))
        run.history["slices"] = model_slices(variables, nets, best.design)


def confirm_winner(run: Run) -> None:
    """Evaluate a noisy winner again on fresh draws, until the winner is one that has been."""
    confirmed: set[tuple[object, ...]] = set()
    while (front := run.front()) and not run.out_of_time():
        best = max(front, key=lambda each: each.net)
        key = design_key(best.design)
        if key in confirmed or not best.voi_se:
            break
        if len(confirmed) == _MOST_CONFIRMATIONS:
            _set_aside_rivals(run, confirmed)
            break
        run.progress("Checking the winner on fresh draws", len(confirmed) / _MOST_CONFIRMATIONS)
        confirmed.add(key)
        if (again := run.record.evaluate_again(best.design, len(confirmed))) is None:
            break
        if not again.failed:
            run.record.known[key] = replace(again, details=again.details | {"first_voi": best.voi})


def _set_aside_rivals(run: Run, confirmed: set[tuple[object, ...]]) -> None:
    """Drop the unconfirmed designs that still seem to beat every confirmed one."""
    known = run.record.known
    exact = [each.net for each in known.values() if each.feasible and not each.voi_se]
    level = max([*exact, *(known[key].net for key in confirmed)])
    rivals = [key for key, each in known.items() if each.feasible and each.net > level]
    for key in rivals:
        del known[key]
    run.notes.append(
        f"Many designs are tied within their errors. The best {len(confirmed)} were evaluated "
        f"again, and {len(rivals)} that seemed better, perhaps by luck, are left off the front."
    )
