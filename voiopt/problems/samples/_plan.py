"""The numbers of the best design's plan: what each sensor adds, and a rule to act by."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from voiopt.core import Floats, Indices, Ints, without
from voiopt.problems.samples._rule_tree import Case, Range, RuleFitter
from voiopt.problems.samples._simulations import Estimate, Simulations
from voiopt.problems.samples._valuation import Valuer

# A split stays in the rule if it saves this share of the VoI.
_LEAST_SAVING = 0.01
# More rows than this would slow the fit, and hardly move so few thresholds.
_MOST_FITTED_ROWS = 100_000


class RuleLine(NamedTuple):
    """The ranges of some sensors, by their positions; the action then; and how often that is."""

    ranges: dict[int, Range]
    action: int
    probability: float


@dataclass(frozen=True, kw_only=True)
class Plan:
    """What the report says of the chosen sensors.

    Attributes:
        voi: Their VoI.
        losses: By each one's position, the VoI that is lost without it.
        rule: Which readings call for which action. It is empty if they are worth nothing.
        rule_voi: What a rule that is fitted in this way saves, in rows that it has not seen.
    """

    voi: float
    losses: dict[int, float]
    rule: list[RuleLine]
    rule_voi: Estimate | None


def plan_of(valuer: Valuer, chosen: Indices) -> Plan:
    """Compute the plan, which takes up to one regression for each chosen sensor."""
    whole, uninformative = valuer.value(chosen, with_noise=True)
    losses = {}
    for slot, sensor in enumerate(chosen):
        rest = valuer.value(without(chosen, slot), with_noise=True).voi
        losses[sensor] = max(whole.value - rest.value, 0.0)
    if not whole.value:
        return Plan(voi=0.0, losses=losses, rule=[], rule_voi=None)

    simulations = valuer.simulations
    sensors = [sensor for sensor in chosen if sensor not in uninformative]
    readings = valuer.readings.values(sensors, draw=0)
    regrets = simulations.losses - simulations.losses[:, [simulations.prior_action]]
    fitter = RuleFitter(
        readings, regrets, simulations.weights, least_saving=_LEAST_SAVING * whole.value
    )

    rule = [
        _line(case, sensors, readings, simulations)
        for case in fitter.fit(_thinned(np.arange(len(simulations))))
    ]
    savings = _held_out_savings(fitter, simulations, readings, regrets)
    return Plan(voi=whole.value, losses=losses, rule=rule, rule_voi=simulations.average(savings))


def _line(case: Case, sensors: list[int], readings: Floats, simulations: Simulations) -> RuleLine:
    return RuleLine(
        ranges={sensors[column]: within for column, within in sorted(case.ranges.items())},
        action=case.action,
        probability=float(simulations.weights[case.rows(readings)].sum() / len(simulations)),
    )


def _held_out_savings(
    fitter: RuleFitter, simulations: Simulations, readings: Floats, regrets: Floats
) -> Floats:
    """Return what each row saves under the rule of the other folds, shape (N,)."""
    every_row = np.arange(len(simulations))
    savings = np.zeros(len(simulations))
    first, second = simulations.folds_by_half
    for fold in (*first, *second):
        for case in fitter.fit(_thinned(np.delete(every_row, fold))):
            rows = fold.start + case.rows(readings[fold])
            savings[rows] = -regrets[rows, case.action]
    return savings


def _thinned(rows: Ints) -> Ints:
    return rows[:: 1 + len(rows) // _MOST_FITTED_ROWS]
