"""Table 2 and the symmetry experiment of Hoseyni, Di Maio and Zio, beside ours.

The paper is "Optimal sensor positioning on pressurized equipment based on value of information".
Its grid and the standard's layout are reconstructed, so agreement is to a few per cent.
"""

from collections import Counter
from functools import cache
from typing import Any

import numpy as np
from common import arguments, print_table, variant

import voiopt

# For each case: greedy's number of sensors, its VoI, and the VoI of the standard's 32 gauges.
PAPER = {
    1: (5, 26_495, 26_386),
    2: (17, 99_772, 94_014),
    3: (18, 107_270, 104_200),
    4: (28, 6_156, 5_985),
}
PAPER_DRAWS = 10_000
WELD = [str(location) for location in range(80, 88)]


def table_row(case: int, source: str, count: int, voi: float, standard: float) -> list[object]:
    ratio = (voi / count) / (standard / 32)
    amounts = (voi, voi / count, standard, standard / 32)
    return [case, source, count, *(f"{each:,.0f}" for each in amounts), f"{ratio:.2f}"]


def table_2(quick: bool) -> None:
    rows = []
    for case, (count, voi, standard) in PAPER.items():
        problem = voiopt.load(f"manifold-{case}")
        result = voiopt.optimize(problem, evaluations=50 if quick else None)
        ours = result.baselines["standard"][0].voi
        greedy = result.baselines["greedy"]
        matches = {
            "greedy, the paper's n": greedy[count - 1],
            "greedy, to match": next(each for each in greedy if each.voi >= ours),
            "default search, to match": next(each for each in result.front if each.voi >= ours),
        }
        rows.append(table_row(case, "paper", count, voi, standard))
        for source, found in matches.items():
            rows.append(table_row(case, source, len(found.design["sensors"]), found.voi, ours))
    headers = ["Case", "Source", "n", "VoI", "VoI/n", "Standard's VoI", "Its VoI/32", "Ratio"]
    print_table("Sensors needed to match the standard's 32 (EUR)", headers, rows)


def selection_rates(problem: Any, reruns: int, rng: np.random.Generator) -> list[str]:
    """Rerun five greedy steps on noisy estimates, and count how often each location is picked.

    A mean of 10,000 draws is normal, so each estimate is drawn about the exact VoI with the
    standard error of the paper's estimator, rather than simulated anew.
    """

    @cache
    def estimates(chosen: frozenset[str]) -> tuple[list[str], np.ndarray, np.ndarray]:
        # Locations off the weld trail by many standard errors, and would never be picked.
        free = [location for location in WELD if location not in chosen]
        designs = [{"sensors": [*chosen, location]} for location in free]
        exact = np.array([problem.evaluate(design).voi for design in designs])
        errors = np.array([problem.monte_carlo(each, draws=500, seed=0).voi_se for each in designs])
        return free, exact, errors * np.sqrt(500 / PAPER_DRAWS)

    picks: Counter[str] = Counter()
    for _ in range(reruns):
        chosen: frozenset[str] = frozenset()
        for _ in range(5):
            free, exact, errors = estimates(chosen)
            chosen |= {free[int(np.argmax(rng.normal(exact, errors)))]}
        picks.update(chosen)
    return [f"{picks[location] / reruns:.0%}" for location in WELD]


def symmetry(reruns: int) -> None:
    flat = voiopt.load("manifold-1")
    axial, around = np.divmod(np.arange(160), 8)
    sd = np.where(axial == 10, 2.0, 1.0)
    table = {"id": np.arange(160), "x": 90.0 * axial, "y": 80.0 * around, "sd": sd}
    cylinder = variant("manifold-1", field={"locations": table, "wrap": {"y": 640.0}})
    rng = np.random.default_rng(0)
    print_table(
        f"How often each weld location of case 1 is among greedy's five, in {reruns:,} reruns",
        ["Geometry", *WELD],
        [
            ["paper", *["62 ± 5%"] * 8],
            ["flat grid", *selection_rates(flat, reruns, rng)],
            ["cylinder", *selection_rates(cylinder, reruns, rng)],
        ],
    )


if __name__ == "__main__":
    options = arguments(__doc__)
    table_2(options.quick)
    symmetry(3 if options.quick else 1000)
