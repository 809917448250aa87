"""From the evaluation of every plan in every case to gains, regrets and verdicts."""

import math
from typing import Any

from voiopt.core import Evaluation
from voiopt.report import ERRORS_OF_CHANCE, SMALL_REGRET, Verdict
from voiopt.studies._trials import Plan, Trial, safest_plan, worst_regret

Row = dict[str, Any]


def regret_tables(trials: list[Trial], plans: list[Plan]) -> tuple[list[Row], list[Row]]:
    """Return a row for each case, and one for each plan. The recommended plan is number 1."""
    valid = [trial for trial in trials if trial.feasible]
    recommended = trials[0].best()
    winners = [trial.best(preferred=recommended) for trial in valid]
    safest = safest_plan(trials)
    # A plan that is best nowhere and not the safest has only served as a rival.
    listed = list(dict.fromkeys([*winners, safest]))

    rows = [_case_row(trial, recommended, listed) for trial in trials]
    plan_rows = []
    for number, position in enumerate(listed, start=1):
        plan = plans[position]
        stated = trials[0].feasible.get(position)
        worst = worst_regret(position, trials)
        plan_rows.append(
            {
                "plan": number,
                "design": plan.used,
                "description": plan.commitment.description if plan.commitment else None,
                "gain": stated.net if stated else None,
                "worst_regret": worst if math.isfinite(worst) else None,
                "safest": position == safest and math.isfinite(worst),
            }
        )
    return rows, plan_rows


def _case_row(trial: Trial, recommended: int, listed: list[int]) -> Row:
    row: Row = {
        "key": trial.case.key,
        "factor": trial.case.factor,
        "verdict": Verdict.INVALID.value,
    }
    row |= dict.fromkeys(("gain", "gain_se", "best_gain", "regret", "regret_se", "best_plan"))
    row["reason"] = trial.fault
    feasible = trial.feasible
    if not feasible:
        row["reason"] = trial.fault or "No feasible plan was found."
        return row

    winner = trial.best(preferred=recommended)
    best = feasible[winner]
    row |= {"best_gain": best.net, "best_plan": listed.index(winner) + 1}
    own = feasible.get(recommended)
    if own is None:
        reason = _infeasibility(trial.outcomes[recommended])
        return row | {"verdict": Verdict.INFEASIBLE.value, "reason": reason}

    regret = best.net - own.net
    error = 0.0 if winner == recommended else math.hypot(own.voi_se, best.voi_se)
    row |= {"gain": own.net, "gain_se": own.voi_se, "regret": regret, "regret_se": error}
    return row | {"verdict": _verdict(regret, error, best).value}


def _verdict(regret: float, error: float, best: Evaluation) -> Verdict:
    if regret == 0:
        return Verdict.BEST
    stake = abs(best.net)
    if best.posterior_loss is not None:
        # Against a ruinous baseline the gain is so large that any regret would look small.
        stake = min(stake, abs(best.posterior_loss + best.cost))
    if regret <= ERRORS_OF_CHANCE * error:
        return Verdict.WITHIN_ERROR
    return Verdict.CLOSE if regret <= SMALL_REGRET * stake else Verdict.CHANGES


def _infeasibility(outcome: Evaluation | str) -> str:
    if isinstance(outcome, str):
        return outcome
    if outcome.failed:
        return f"The model gave no value: {outcome.details.get('error')}"
    broken = [name for name, excess in outcome.constraints.items() if not excess <= 0]
    return f"It is past the limit {' and '.join(broken)}."
