"""Figures 13 to 16 of Silionis and Anyfantis, under our defaults and by their printed method.

The paper is "A value of information-based assessment of strain-based thickness loss monitoring in
ship hull structures". Our strains come from an illustrative panel and not from their FE model, so
only the trends can be compared.
"""

from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from common import parse_options, variant
from printing import Curve, plot_curves, print_table

SURVEY = "z0"
MONITORING = ("z1", "z2", "z3")
SURVEY_COSTS = (0.05, 0.1, 0.2)

# Decisions fall quarterly from year 10.25 to 18, and the survey is in year 15.
DATES = 32
DATES_PER_YEAR = 4
SURVEY_DATE_INDEX = 19
YEARLY_INFLATION = 1.02

# In Figure 14, a year's upkeep is this share of the cost of installation.
UPKEEP_SHARE = 0.01

# The number of the paper's figure of χ, for each profile of costs.
CHI_FIGURES = {"R1": 15, "R2": 16}


class Method(NamedTuple):
    """A way to compute the VoI: its changes to the example's sections, and to the survey's VoI."""

    name: str
    decision: dict[str, Any]
    gauges: dict[str, Any]
    survey_counts_once: bool


METHODS = (
    Method(name="defaults", decision={}, gauges={}, survey_counts_once=False),
    Method(
        name="as printed",
        # The paper's Eq. 17, and its use of future readings.
        decision={"exceedance": "independent", "data": "all"},
        # A fixed load, since the paper's straight lines drop its scatter.
        gauges={"loads": {"filling": 0.9, "stress": 60.0}, "unknowns": {"neighbour_loss": 0.0}},
        # The paper credits the survey with its own date alone.
        survey_counts_once=True,
    ),
)


class Ratios(NamedTuple):
    """The paper's measures. Each maps the name of a curve to its values by threshold.

    Attributes:
        reward: λ, the VoI over the cost.
        break_even: The cost of installation at which λ is 1.
        relative: χ, a strategy's λ − 1 over the survey's.
    """

    reward: dict[str, np.ndarray]
    break_even: dict[str, np.ndarray]
    relative: dict[str, np.ndarray]


def lifetime_upkeep() -> float:
    """Return the inflated upkeep over all dates, as a share of the cost of installation."""
    years = np.arange(1, DATES + 1) / DATES_PER_YEAR
    inflation = YEARLY_INFLATION**years
    return UPKEEP_SHARE * inflation.sum() / DATES_PER_YEAR


def compute_ratios(method: Method, profile: str, thresholds: list[float], outcomes: int) -> Ratios:
    """Return the measures of each monitoring strategy, at thresholds in mm."""
    problem = variant(
        "hull",
        decision=method.decision | {"profile": profile},
        gauges=method.gauges,
        sampling={"outcomes": outcomes},
    )
    designs = [{"strategy": strategy} for strategy in (SURVEY, *MONITORING)]

    # Each has the shape (thresholds, dates).
    survey_by_date, *monitoring_by_date = problem.voi_by_threshold(designs, thresholds)
    if method.survey_counts_once:
        survey_voi = survey_by_date[:, SURVEY_DATE_INDEX]
    else:
        survey_voi = survey_by_date.sum(axis=1)

    costs = {}
    for evaluation in problem.evaluate_many(designs):
        costs[evaluation.design["strategy"]] = evaluation.cost

    ratios = Ratios(reward={}, break_even={}, relative={})
    for strategy, voi_by_date in zip(MONITORING, monitoring_by_date, strict=True):
        voi = voi_by_date.sum(axis=1)
        reward = voi / costs[strategy]
        ratios.reward[f"λ, {strategy}"] = reward
        ratios.break_even[f"Dearest installation, {strategy}"] = voi / (1 + lifetime_upkeep())

        for survey_cost in SURVEY_COSTS:
            survey_reward = survey_voi / survey_cost
            name = f"χ, {strategy}, survey at {survey_cost}"
            ratios.relative[name] = (reward - 1) / (survey_reward - 1)
    return ratios


def print_ratios(ratios: Ratios, method: Method, profile: str, thresholds: list[float]) -> None:
    curves = ratios.reward | ratios.break_even | ratios.relative
    rows = []
    for name, values in curves.items():
        cells = [f"{value:.2f}" for value in values]
        rows.append([name, *cells])

    print_table(
        f"{profile}, {method.name}, by threshold in mm",
        ["", *map(str, thresholds)],
        rows,
    )


def plot_ratios(
    ratios: Ratios, method: Method, profile: str, thresholds: list[float], out: Path
) -> None:
    method_name = method.name.replace(" ", "-")

    def plot(measure: dict[str, np.ndarray], *, figure: int, y_title: str) -> None:
        curves = {name: Curve(thresholds, values) for name, values in measure.items()}
        path = out / f"hull-figure-{figure}-{profile}-{method_name}.html"
        plot_curves(path, curves, x_title="Threshold (mm)", y_title=y_title)

    plot(ratios.reward, figure=13, y_title="λ")
    plot(ratios.break_even, figure=14, y_title="Cost")
    plot(ratios.relative, figure=CHI_FIGURES[profile], y_title="χ")


def main(*, profiles: list[str], thresholds: list[float], outcomes: int, out: Path) -> None:
    for method in METHODS:
        for profile in profiles:
            ratios = compute_ratios(method, profile, thresholds, outcomes)
            print_ratios(ratios, method, profile, thresholds)
            plot_ratios(ratios, method, profile, thresholds, out)


if __name__ == "__main__":
    options = parse_options(__doc__)
    if options.quick:
        main(profiles=["R1"], thresholds=[1.2], outcomes=64, out=options.out)
    else:
        main(
            profiles=["R1", "R2"],
            thresholds=[0.6, 0.8, 1.0, 1.2, 1.4, 1.6],
            outcomes=2048,
            out=options.out,
        )
