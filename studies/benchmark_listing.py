"""A listing of 5,000 different cracks, and a check of some against the full integration."""

import warnings

import numpy as np
import pandas as pd
from common import arguments, print_table, timed, variant

import voiopt


def listing(count: int) -> pd.DataFrame:
    """Return cracks like the example's, in three wall thicknesses."""
    rng = np.random.default_rng(0)
    columns = {"Depth [mm]": np.minimum(rng.gamma(3.76, 0.459, count), 6.0)}
    columns |= {"Length [mm]": rng.gamma(3.57, 27.2, count)}
    return pd.DataFrame(columns | {"WT [mm]": rng.choice([6.35, 7.1, 7.9], count)})


def full_voi(row: dict[str, float]) -> float:
    sizes = {
        "depth": {"dist": "normal", "mean": row["depth_mm"], "sd": 0.37},
        "length": {"dist": "normal", "mean": row["length_mm"], "sd": 15.6},
    }
    changes = {"pipe": {"wall": row["wall_mm"]}, "decision": {"prior_action": "best"}}
    # A shallow crack draws a warning that its depth can be below 0.
    with warnings.catch_warnings(action="ignore", category=voiopt.VoioptWarning):
        return variant("pipeline-crack", crack=sizes, **changes).evaluate().voi


if __name__ == "__main__":
    count, checked = (20, 1) if arguments(__doc__).quick else (5_000, 15)
    found, seconds = timed(
        lambda: voiopt.rank_cracks(voiopt.load("pipeline-crack"), listing(count))
    )
    worthwhile = [row for row in found.rows if row["voi"] > 2_000] or found.rows[:1]
    sample = worthwhile[:: max(len(worthwhile) // checked, 1)]
    worst = max(abs(row["voi"] - full_voi(row)) for row in sample)
    print_table(
        f"{count:,} cracks, of which {len(sample)} are checked",
        ["Time", "Worst error in a VoI, as a share of a repair's cost"],
        [[f"{seconds:.0f} s", f"{worst / 2e5:.3%}"]],
    )
