"""The value of a proof-load test, by Monte Carlo. Amounts are in kEUR.

Each girder's safety margin is normal. A gauge reads it the better, the higher the load and the
more often the test is repeated, and the owner then strengthens each girder or leaves it.
"""

import numpy as np
from scipy.special import ndtr

MARGINS = {"G1": 3.4, "G2": 2.6, "G3": 2.0, "G4": 1.7, "G5": 1.9, "G6": 2.3, "G7": 3.0, "G8": 3.8}
FAILURE, STRENGTHENING = 2000.0, 60.0
DRAWS = 20_000


def value(
    load: float, repeats: int, girders: list[str], rng: np.random.Generator
) -> tuple[float, float, float]:
    """Return the VoI, its standard error, and the cost of the test."""
    if not girders:
        return 0.0, 0.0, 0.0
    means = np.array([MARGINS[girder] for girder in girders])
    noise = np.hypot(0.15, 0.9 / np.sqrt(repeats)) / load**2
    explained = 1 / (1 + noise**2)
    updated = means + np.sqrt(explained) * rng.standard_normal((DRAWS, len(means)))
    before = np.minimum(STRENGTHENING, FAILURE * ndtr(-means))
    after = np.minimum(STRENGTHENING, FAILURE * ndtr(-updated / np.sqrt(1 - explained)))
    gains = (before - after).sum(axis=1)
    cost = 4 + 2.5 * len(girders) + (6 + 2 * repeats) * load**3
    return gains.mean(), gains.std(ddof=1) / np.sqrt(DRAWS), cost
