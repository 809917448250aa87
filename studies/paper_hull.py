"""Figures 13 to 16 of Silionis and Anyfantis, under our defaults and by their printed method.

The paper is "A value of information-based assessment of strain-based thickness loss monitoring in
ship hull structures". Our panel stands in for their FE model, so only the trends can be compared.
"""

from pathlib import Path
from typing import Any

import numpy as np
from common import arguments, plot_curves, print_table, variant

STRATEGIES = ("z0", "z1", "z2", "z3")
SURVEY_COSTS = (0.05, 0.1, 0.2)
METHODS: dict[str, dict[str, Any]] = {
    "defaults": {"decision": {}, "gauges": {}},
    # Eq. 17, future readings, and a fixed load, whose scatter the paper's straight lines drop.
    "as printed": {
        "decision": {"exceedance": "independent", "data": "all"},
        "gauges": {"loads": {"filling": 0.9, "stress": 60.0}, "unknowns": {"neighbour_loss": 0.0}},
    },
}


def figures(method: str, profile: str, thresholds: list[float], outcomes: int, out: Path) -> None:
    problem = variant(
        "hull",
        decision=METHODS[method]["decision"] | {"profile": profile},
        gauges=METHODS[method]["gauges"],
        sampling={"outcomes": outcomes},
    )
    designs = [{"strategy": strategy} for strategy in STRATEGIES]
    by_date = problem.voi_by_threshold(designs, thresholds)
    voi = dict(zip(STRATEGIES, by_date.sum(axis=2), strict=True))
    if method == "as printed":
        # The paper credits the survey with its own date alone: year 15.
        voi["z0"] = by_date[0, :, 19]
    costs = {each.design["strategy"]: each.cost for each in problem.evaluate_many(designs)}
    ratios = {f"λ, {name}": voi[name] / costs[name] for name in STRATEGIES[1:]}
    relative = {
        f"χ, {name}, survey at {cost}": (ratios[f"λ, {name}"] - 1) / (voi["z0"] / cost - 1)
        for name in STRATEGIES[1:]
        for cost in SURVEY_COSTS
    }
    # Figure 14: with upkeep at 1% of installation, λ is 1 at this cost of installation.
    upkeep = 0.01 * (1.02 ** (np.arange(1, 33) / 4)).sum() / 4
    dearest = {f"Dearest installation, {name}": voi[name] / (1 + upkeep) for name in STRATEGIES[1:]}
    rows = [
        [name, *(f"{x:.2f}" for x in row)] for name, row in (ratios | dearest | relative).items()
    ]
    print_table(f"{profile}, {method}, by threshold in mm", ["", *map(str, thresholds)], rows)
    numbered = ((13, ratios, "λ"), (14, dearest, "Cost"), (14 + int(profile[1]), relative, "χ"))
    for number, curves, name in numbered:
        path = out / f"hull-figure-{number}-{profile}-{method.replace(' ', '-')}.html"
        plot_curves(
            path, {key: (thresholds, y) for key, y in curves.items()}, "Threshold (mm)", name
        )


if __name__ == "__main__":
    options = arguments(__doc__)
    levels = [1.2] if options.quick else [0.6, 0.8, 1.0, 1.2, 1.4, 1.6]
    for method in METHODS:
        for profile in ("R1",) if options.quick else ("R1", "R2"):
            figures(method, profile, levels, 64 if options.quick else 2048, options.out)
