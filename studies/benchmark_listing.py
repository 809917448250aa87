"""A listing of 5,000 different cracks, and a check of some against the full integration."""

import warnings
from typing import Any

import numpy as np
import pandas as pd
from common import parse_options, timed, variant
from printing import print_records

import voiopt

# The inputs of `pipeline-crack`.
DEPTH_NOISE = 0.37  # mm
LENGTH_NOISE = 15.6  # mm
REPAIR_COST = 2e5  # USD

WALLS = [6.35, 7.1, 7.9]  # mm
DEEPEST_CRACK = 6.0  # mm, so that none is through the thinnest wall.

# Most cracks have next to no VoI, and would pass any check.
LEAST_CHECKED_VOI = 2_000


def listing(cracks: int) -> pd.DataFrame:
    """Return cracks like the example's, in three wall thicknesses."""
    rng = np.random.default_rng(0)
    depths = rng.gamma(shape=3.76, scale=0.459, size=cracks)
    lengths = rng.gamma(shape=3.57, scale=27.2, size=cracks)
    walls = rng.choice(WALLS, size=cracks)
    return pd.DataFrame(
        {
            "Depth [mm]": np.minimum(depths, DEEPEST_CRACK),
            "Length [mm]": lengths,
            "WT [mm]": walls,
        }
    )


def rank_listing(cracks: int) -> voiopt.Findings:
    problem = voiopt.load("pipeline-crack")
    return voiopt.rank_cracks(problem, listing(cracks))


def full_voi(row: dict[str, float]) -> float:
    """Return the VoI of one row of a ranking, from a problem of its own."""
    sizes = {
        "depth": {"dist": "normal", "mean": row["depth_mm"], "sd": DEPTH_NOISE},
        "length": {"dist": "normal", "mean": row["length_mm"], "sd": LENGTH_NOISE},
    }
    # A shallow crack draws a warning that its depth can be below 0.
    with warnings.catch_warnings(action="ignore", category=voiopt.VoioptWarning):
        problem = variant(
            "pipeline-crack",
            crack=sizes,
            pipe={"wall": row["wall_mm"]},
            decision={"prior_action": "best"},
        )
        return problem.evaluate().voi


def rows_to_check(ranked: list[dict[str, Any]], count: int) -> list[dict[str, Any]]:
    """Return about `count` rows, spread evenly over those with a VoI to speak of."""
    worthwhile = [row for row in ranked if row["voi"] > LEAST_CHECKED_VOI]
    if not worthwhile:
        return ranked[:1]

    step = max(len(worthwhile) // count, 1)
    return worthwhile[::step]


def main(*, cracks: int, checks: int) -> None:
    ranking, seconds = timed(lambda: rank_listing(cracks))

    checked = rows_to_check(ranking.rows, checks)
    worst_error = max(abs(row["voi"] - full_voi(row)) for row in checked)
    highest_voi = max(row["voi"] for row in checked)

    record = {
        "Time": f"{seconds:.0f} s",
        "Worst error in a VoI, as a share of a repair's cost": f"{worst_error / REPAIR_COST:.3%}",
        "Highest VoI checked, likewise": f"{highest_voi / REPAIR_COST:.3%}",
    }
    print_records(f"{cracks:,} cracks, of which {len(checked)} are checked", [record])


if __name__ == "__main__":
    if parse_options(__doc__).quick:
        main(cracks=200, checks=3)
    else:
        main(cracks=5_000, checks=15)
