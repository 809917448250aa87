"""The example of Qin, Thöns and Faber's slides, and the same with a tenth of the yearly scatter.

The slides are "Role of SHM in the context of service life integrity management". We have their
inputs but not their figures, so only the failure probability in year 1 can be compared.
"""

from common import arguments, plot_curves, print_table, variant

YEARS, DURATIONS = (1, 10, 20, 30, 40, 50), (2, 5, 10, 15, 20, 25)


def column(scatter: float, paths: int) -> tuple[list[str], list[float], list[float]]:
    damage = {"scatter": {"dist": "normal", "mean": 0.0, "sd": scatter}}
    problem = variant("service-life", damage=damage, sampling={"paths": paths})
    costs = problem.prior_costs()["total"]
    found = problem.evaluate_many({"duration": duration} for duration in range(51))
    best = max(found, key=lambda each: each.voi)
    cells = [
        f"{best.details['first_year_failure_probability']:.2g}",
        ", ".join(f"{costs[year - 1]:.2f}" for year in YEARS),
        f"{best.details['prior_inspection_year']}: {best.prior_loss:.3f}",
        ", ".join(f"{found[duration].voi:.2f}" for duration in DURATIONS),
        f"{best.design['duration']}: {best.voi:.3f} ± {best.voi_se:.3f}",
    ]
    return cells, costs, [each.voi for each in found]


if __name__ == "__main__":
    options = arguments(__doc__)
    columns = {f"sd {sd}": column(sd, 2**12 if options.quick else 2**19) for sd in (0.1, 0.01)}
    names = [
        "Failure probability in year 1 (slides, sd 0.1: 1.1e-5)",
        f"Cost with inspection in the years {YEARS}",
        "Best year, and its cost",
        f"VoI for the durations {DURATIONS}",
        "Best duration, and its VoI",
    ]
    rows = zip(names, *(cells for cells, _, _ in columns.values()), strict=True)
    print_table("By the scatter of the yearly increment", ["", *columns], rows)
    costs = {name: (list(range(1, 51)), found[1]) for name, found in columns.items()}
    plot_curves(options.out / "service-life-costs.html", costs, "Year of inspection", "Cost")
    values = {name: (list(range(51)), found[2]) for name, found in columns.items()}
    plot_curves(options.out / "service-life-voi.html", values, "Duration (years)", "VoI")
