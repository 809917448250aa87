"""An owner's rule in the owner's terms: how often it repairs, when, and at what loss."""

from dataclasses import dataclass

import numpy as np

from voiopt.core import Floats
from voiopt.problems.hull.analysis._repair_rule import RuleGains, RuleScorer

REPAIR_PROBABILITY_RANGE = (1e-6, 1.0)
# The rules that are tried, eight to a decade and each with two digits.
_PROBABILITIES = [float(f"{each:.2g}") for each in np.geomspace(*REPAIR_PROBABILITY_RANGE, 49)]
# The fixed levels of loss that are tried, as shares of the threshold.
_LEVEL_SHARES = np.linspace(0.025, 1.2, 48)
# Neighbouring rules share their gains, so that none wins by luck.
_SMOOTHING = np.array([0.25, 0.5, 0.25])
# A year with a smaller share of the repairs gets no row.
_LEAST_SHARE = 0.01
_LOSS_QUANTILES = [0.1, 0.5, 0.9]


@dataclass(frozen=True, kw_only=True)
class RuleSummary:
    """What following a rule comes to. `HullProblem` puts these in an evaluation's details.

    Attributes:
        rule_gain: What it saves, compared with the baseline. A poor rule saves less than 0.
        failure_probability: The probability of failing before any repair.
        repair_share: The probability of a repair.
        repairs_by_year: For each `year` up to which the rule repairs with some `probability`,
            the estimated loss in mm at which it does: `loss_low`, `loss` and `loss_high`.
        repair_loss: The best fixed level, for a rule that looks only at the estimated loss.
        repair_loss_gain: What that simpler rule saves.
    """

    rule_gain: float
    failure_probability: float
    repair_share: float
    repairs_by_year: list[dict[str, float]]
    repair_loss: float
    repair_loss_gain: float


def best_probability(scorer: RuleScorer) -> float:
    """Return the `repair_probability` that saves most."""
    gains = [scorer.by_probability(probability).mean for probability in _PROBABILITIES]
    return _PROBABILITIES[_best_position(gains)]


def summarise(
    scorer: RuleScorer, gains: RuleGains, *, years: Floats, threshold: float
) -> RuleSummary:
    """Describe the rule that earned `gains`, at visits in these years, (V,)."""
    levels = [float(f"{share * threshold:.3g}") for share in _LEVEL_SHARES]
    level_gains = [scorer.by_loss(level).mean for level in levels]
    best = _best_position(level_gains)

    weights = scorer.repair_weights(gains.repair_visits)
    return RuleSummary(
        rule_gain=gains.mean,
        failure_probability=scorer.failure_probability(gains.repair_visits),
        repair_share=float(weights.sum()),
        repairs_by_year=_repairs_by_year(scorer, gains, weights, years),
        repair_loss=levels[best],
        repair_loss_gain=level_gains[best],
    )


def _best_position(gains: list[float]) -> int:
    padded = np.pad(gains, 1, mode="edge")
    return int(np.convolve(padded, _SMOOTHING, mode="valid").argmax())


def _repairs_by_year(
    scorer: RuleScorer, gains: RuleGains, weights: Floats, years: Floats
) -> list[dict[str, float]]:
    repaired = np.flatnonzero(weights > 0)
    visits = gains.repair_visits[repaired]
    losses = scorer.outlook.loss[repaired, visits]
    weights = weights[repaired]

    rows = []
    for year in np.unique(np.ceil(years)):
        in_year = np.ceil(years[visits]) == year
        probability = weights[in_year].sum()
        if probability > _LEAST_SHARE * weights.sum():
            low, median, high = np.quantile(
                losses[in_year], _LOSS_QUANTILES, weights=weights[in_year], method="inverted_cdf"
            )
            row = {"loss_low": low, "loss": median, "loss_high": high}
            row = {"year": year, "probability": probability, **row}
            rows.append({key: float(value) for key, value in row.items()})
    return rows
