"""Writes runs.csv. `simulate` can also stand for the table in `voiopt.build`."""

from pathlib import Path

import numpy as np
import pandas as pd


def simulate(rng: np.random.Generator, rows: int) -> pd.DataFrame:
    """Return states of a mooring chain, and each action's loss in kEUR."""
    wear = rng.gamma(4, 2, rows)  # mm off a 100 mm bar
    strength = rng.normal(10, 0.5, rows)  # MN, when new
    tension = rng.lognormal(np.log(5.5), 0.12, rows)  # MN, the site's typical yearly peak
    storm = tension * rng.gumbel(1, 0.07, rows)
    capacity = strength * (1 - wear / 100) ** 2
    states = {"wear": wear, "strength": strength, "tension": tension}
    losses = {"keep": 4000 * (storm > capacity), "derate": 150 + 4000 * (0.85 * storm > capacity)}
    return pd.DataFrame(
        states | {"temperature": rng.normal(9, 2, rows)} | losses | {"replace": 500}
    )


if __name__ == "__main__":
    runs = simulate(np.random.default_rng(0), 6000)
    runs.to_csv(Path(__file__).with_name("runs.csv"), index=False, float_format="%.4g")
