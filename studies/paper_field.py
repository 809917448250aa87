"""Table 2 and the symmetry experiment of Hoseyni, Di Maio and Zio, beside ours.

The paper is "Optimal sensor positioning on pressurized equipment based on value of information".
Its grid and the standard's layout are reconstructed, so agreement is to a few per cent.
"""

from collections import Counter
from collections.abc import Iterable
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from common import parse_options, variant
from printing import print_records, print_table

import voiopt

STANDARD_SENSORS = 32
PAPER_DRAWS = 10_000  # Simulated readings in each of its estimates of a VoI.
PILOT_DRAWS = 500  # Enough to tell the standard error of such an estimate.
GREEDY_STEPS = 5  # In each rerun of the symmetry experiment.

# The locations on the weld of case 1.
WELD = [str(location) for location in range(80, 88)]


class Comparison(NamedTuple):
    """A layout's size and VoI, beside the VoI of the standard's 32 gauges. Amounts are in EUR."""

    sensors: int
    voi: float
    standard_voi: float


# The paper's greedy layouts, by case.
PAPER = {
    1: Comparison(sensors=5, voi=26_495, standard_voi=26_386),
    2: Comparison(sensors=17, voi=99_772, standard_voi=94_014),
    3: Comparison(sensors=18, voi=107_270, standard_voi=104_200),
    4: Comparison(sensors=28, voi=6_156, standard_voi=5_985),
}


class Candidates(NamedTuple):
    """The locations open to a greedy step, the exact VoI with each, and the paper's error in it."""

    locations: list[str]
    voi: np.ndarray
    standard_errors: np.ndarray


def first_to_reach(voi: float, evaluations: Iterable[voiopt.Evaluation]) -> voiopt.Evaluation:
    return next(evaluation for evaluation in evaluations if evaluation.voi >= voi)


def compare_layouts(case: int, evaluations: int | None) -> dict[str, Comparison]:
    """Return the paper's layout and three of ours, by their source."""
    problem = voiopt.load(f"manifold-{case}")
    result = voiopt.optimize(problem, evaluations=evaluations)
    standard_voi = result.baselines["standard"][0].voi
    greedy = result.baselines["greedy"]

    paper = PAPER[case]
    layouts = {
        "greedy, the paper's n": greedy[paper.sensors - 1],
        "greedy, to match": first_to_reach(standard_voi, greedy),
        "default search, to match": first_to_reach(standard_voi, result.front),
    }
    comparisons = {"paper": paper}
    for source, layout in layouts.items():
        sensors = len(layout.design["sensors"])
        comparisons[source] = Comparison(sensors, layout.voi, standard_voi)
    return comparisons


def comparison_record(case: int, source: str, comparison: Comparison) -> dict[str, object]:
    per_sensor = comparison.voi / comparison.sensors
    standard_per_sensor = comparison.standard_voi / STANDARD_SENSORS
    return {
        "Case": case,
        "Source": source,
        "n": comparison.sensors,
        "VoI": f"{comparison.voi:,.0f}",
        "VoI/n": f"{per_sensor:,.0f}",
        "Standard's VoI": f"{comparison.standard_voi:,.0f}",
        "Its VoI/32": f"{standard_per_sensor:,.0f}",
        "Ratio": f"{per_sensor / standard_per_sensor:.2f}",
    }


def table_2(*, evaluations: int | None) -> None:
    """Print how few sensors match the standard. `evaluations` limits the default search."""
    records = []
    for case in PAPER:
        for source, comparison in compare_layouts(case, evaluations).items():
            records.append(comparison_record(case, source, comparison))
    print_records("Sensors needed to match the standard's 32 (EUR)", records)


def selection_rates(problem: Any, reruns: int, rng: np.random.Generator) -> list[float]:
    """Rerun greedy search on noisy estimates, and return how often each weld location is picked.

    A mean of 10,000 draws is normal, so each estimate is drawn about the exact VoI with the
    standard error of the paper's estimator, rather than simulated anew.
    """

    @cache
    def candidates_after(chosen: frozenset[str]) -> Candidates:
        # Locations off the weld trail by many standard errors, and would never be picked.
        locations = [location for location in WELD if location not in chosen]
        voi = []
        pilot_errors = []
        for location in locations:
            design = {"sensors": [*chosen, location]}
            voi.append(problem.evaluate(design).voi)
            pilot = problem.monte_carlo(design, draws=PILOT_DRAWS, seed=0)
            pilot_errors.append(pilot.voi_se)

        standard_errors = np.array(pilot_errors) * np.sqrt(PILOT_DRAWS / PAPER_DRAWS)
        return Candidates(locations, np.array(voi), standard_errors)

    picks: Counter[str] = Counter()
    for _ in range(reruns):
        chosen: frozenset[str] = frozenset()
        for _ in range(GREEDY_STEPS):
            candidates = candidates_after(chosen)
            estimates = rng.normal(candidates.voi, candidates.standard_errors)
            winner = candidates.locations[estimates.argmax()]
            chosen |= {winner}
        picks.update(chosen)
    return [picks[location] / reruns for location in WELD]


def cylinder() -> Any:
    """Return case 1 with its 20 × 8 grid closed round the axis, so that the weld has no ends."""
    ids = np.arange(160)
    axial, around = np.divmod(ids, 8)
    on_weld = axial == 10
    locations = {
        "id": ids,
        "x": 90.0 * axial,
        "y": 80.0 * around,
        "sd": np.where(on_weld, 2.0, 1.0),
    }
    return variant("manifold-1", field={"locations": locations, "wrap": {"y": 640.0}})


def symmetry(*, reruns: int) -> None:
    """Print how often sampling error leads greedy search to each location on the weld."""
    geometries = {"flat grid": voiopt.load("manifold-1"), "cylinder": cylinder()}
    rng = np.random.default_rng(0)

    paper_cells = ["62 ± 5%"] * len(WELD)
    rows = [["paper", *paper_cells]]
    for geometry, problem in geometries.items():
        rates = selection_rates(problem, reruns, rng)
        cells = [f"{rate:.0%}" for rate in rates]
        rows.append([geometry, *cells])

    print_table(
        f"How often each weld location of case 1 is among greedy's five, in {reruns:,} reruns",
        ["Geometry", *WELD],
        rows,
    )


if __name__ == "__main__":
    if parse_options(__doc__).quick:
        table_2(evaluations=50)
        symmetry(reruns=3)
    else:
        table_2(evaluations=None)
        symmetry(reruns=1000)
