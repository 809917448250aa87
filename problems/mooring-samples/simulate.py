"""Writes runs.csv. In `voiopt.build`, `simulate` can also take the place of the table."""

from pathlib import Path

import numpy as np
import pandas as pd

BAR_DIAMETER = 100  # mm
DERATED_LOAD = 0.85  # The share of a storm's tension that a derated chain still bears.

# Costs are in kEUR.
FAILURE_COST = 4000
DERATING_COST = 150
REPLACEMENT_COST = 500


def simulate(rng: np.random.Generator, rows: int) -> pd.DataFrame:
    """Return `rows` states of a mooring chain, and each action's loss in kEUR."""
    wear = rng.gamma(shape=4, scale=2, size=rows)  # mm off the bar
    strength = rng.normal(loc=10, scale=0.5, size=rows)  # MN, when new
    tension = rng.lognormal(mean=np.log(5.5), sigma=0.12, size=rows)  # MN, a typical yearly peak
    storm_tension = tension * rng.gumbel(loc=1, scale=0.07, size=rows)
    temperature = rng.normal(loc=9, scale=2, size=rows)  # °C, which affects no loss

    capacity = strength * (1 - wear / BAR_DIAMETER) ** 2
    fails_if_kept = storm_tension > capacity
    fails_if_derated = DERATED_LOAD * storm_tension > capacity

    return pd.DataFrame(
        {
            "wear": wear,
            "strength": strength,
            "tension": tension,
            "temperature": temperature,
            "keep": FAILURE_COST * fails_if_kept,
            "derate": DERATING_COST + FAILURE_COST * fails_if_derated,
            "replace": REPLACEMENT_COST,
        }
    )


if __name__ == "__main__":
    runs = simulate(np.random.default_rng(0), rows=6000)
    runs.to_csv(Path(__file__).with_name("runs.csv"), index=False, float_format="%.4g")
