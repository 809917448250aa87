"""The example of Qin, Thöns and Faber's slides, and the same with a tenth of the yearly scatter.

The slides are "Role of SHM in the context of service life integrity management". We have their
inputs but not their figures, so only the failure probability in year 1 can be compared.
"""

from pathlib import Path
from typing import NamedTuple

from common import parse_options, variant
from printing import Curve, plot_curves, print_table

import voiopt

LIFE = 50  # years
INSPECTION_YEARS = list(range(1, LIFE + 1))
DURATIONS = list(range(LIFE + 1))

# The standard deviation of a year's increment of damage: the slides', and a tenth of it.
SCATTERS = (0.1, 0.01)

# The figures show every year and duration, and the table only these.
PRINTED_YEARS = (1, 10, 20, 30, 40, 50)
PRINTED_DURATIONS = (2, 5, 10, 15, 20, 25)


class Analysis(NamedTuple):
    """The cost without monitoring by year of inspection, and an evaluation of each duration."""

    prior_costs: list[float]
    evaluations: list[voiopt.Evaluation]


def analyse(scatter: float, paths: int) -> Analysis:
    problem = variant(
        "service-life",
        damage={"scatter": {"dist": "normal", "mean": 0.0, "sd": scatter}},
        sampling={"paths": paths},
    )
    prior_costs = problem.prior_costs()["total"]
    evaluations = problem.evaluate_many({"duration": duration} for duration in DURATIONS)
    return Analysis(prior_costs, evaluations)


def table_column(analysis: Analysis) -> dict[str, str]:
    """Return the cells of one column, by the names of their rows."""
    best = max(analysis.evaluations, key=lambda evaluation: evaluation.voi)
    first_year_probability = best.details["first_year_failure_probability"]
    best_year = best.details["prior_inspection_year"]
    best_duration = best.design["duration"]
    sampling_error = best.details["voi_sampling_se"]

    costs = [f"{analysis.prior_costs[year - 1]:.2f}" for year in PRINTED_YEARS]
    voi = [f"{analysis.evaluations[duration].voi:.2f}" for duration in PRINTED_DURATIONS]
    return {
        "Failure probability in year 1 (slides, sd 0.1: 1.1e-5)": f"{first_year_probability:.2g}",
        f"Cost with inspection in the years {PRINTED_YEARS}": ", ".join(costs),
        "Best year, and its cost": f"{best_year}: {best.prior_loss:.3f}",
        f"VoI for the durations {PRINTED_DURATIONS}": ", ".join(voi),
        "Best duration, and its VoI": f"{best_duration}: {best.voi:.3f} ± {sampling_error:.3f}",
        "Its error, with what the policy's few rows lose": f"{best.voi_se:.3f}",
    }


def print_analyses(analyses: dict[str, Analysis]) -> None:
    columns = [table_column(analysis) for analysis in analyses.values()]
    rows = []
    for name in columns[0]:
        cells = [column[name] for column in columns]
        rows.append([name, *cells])
    print_table("By the scatter of the yearly increment", ["", *analyses], rows)


def plot_analyses(analyses: dict[str, Analysis], out: Path) -> None:
    cost_curves = {}
    voi_curves = {}
    for name, analysis in analyses.items():
        voi = [evaluation.voi for evaluation in analysis.evaluations]
        cost_curves[name] = Curve(INSPECTION_YEARS, analysis.prior_costs)
        voi_curves[name] = Curve(DURATIONS, voi)

    plot_curves(
        out / "service-life-costs.html",
        cost_curves,
        x_title="Year of inspection",
        y_title="Cost",
    )
    plot_curves(
        out / "service-life-voi.html",
        voi_curves,
        x_title="Duration (years)",
        y_title="VoI",
    )


def main(*, paths: int, out: Path) -> None:
    analyses = {f"sd {scatter}": analyse(scatter, paths) for scatter in SCATTERS}
    print_analyses(analyses)
    plot_analyses(analyses, out)


if __name__ == "__main__":
    options = parse_options(__doc__)
    if options.quick:
        main(paths=2**12, out=options.out)
    else:
        main(paths=2**19, out=options.out)
