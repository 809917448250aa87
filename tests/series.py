"""Fields with parts, and their brute force."""

import numpy as np
from scipy.special import ndtr

import voiopt


def equal_correlation(count, margin, rho, failure_cost, *, repair_cost=2e4, **keys):
    """One part, whose locations all have the same correlation with each other."""
    covariance = np.full((count, count), rho) + (1 - rho) * np.eye(count)
    decision = {"limit": 0, "fails": "below", "parts": "all"}
    return voiopt.build(
        "field",
        field={"locations": {"id": range(count)}, "mean": margin, "covariance": covariance},
        decision=decision | {"failure_cost": failure_cost, "repair_cost": repair_cost},
        sensors=[{"noise": 0.3, "cost": 1}],
        **keys,
    )


def by_quadrature(count, margin, rho, failure_cost, repair_cost=2e4):
    """Return P(failure) and the VoI of one sensor. Given a common factor, all are independent."""
    reading = np.linspace(-9, 9, 3601)[:, None]
    factor = np.linspace(-10, 10, 801)
    own = 1 - rho
    unexplained = own + 0.3**2
    deviation = reading - np.sqrt(rho) * factor
    density = np.exp(-(factor**2) / 2 - deviation**2 / (2 * unexplained))
    density /= density.sum()

    mean = margin + np.sqrt(rho) * factor
    others = ndtr(-mean / np.sqrt(own))
    read = ndtr(-(mean + deviation * own / unexplained) / np.sqrt(own * 0.3**2 / unexplained))
    with np.errstate(divide="ignore"):
        fails = -np.expm1((count - 1) * np.log1p(-others) + np.log1p(-read))

    failing = (density * fails).sum(axis=1)
    loss = np.minimum(repair_cost * density.sum(axis=1), failure_cost * failing).sum()
    return failing.sum(), min(repair_cost, failure_cost * failing.sum()) - loss


def spools(**changes):
    """Two spools with their own costs, and a nozzle that stands alone."""
    locations = {
        "id": list("abcdefg"),
        "x": [0, 1, 2, 3, 4, 5, 6],
        "spool": ["A", "A", "A", "B", "B", "B", ""],
        "mean": [10, 9.8, 10, 10.3, 10.1, 10.4, 9.9],
        "repair_cost": [6e3, 6e3, 6e3, 9e3, 9e3, 9e3, 2e3],
    }
    settings = {
        "field": {"locations": locations, "sd": 0.8, "length": 2.0},
        "decision": {"limit": 8.4, "fails": "below", "failure_cost": 1e5, "parts": "spool"},
        "sensors": [{"noise": 0.2, "cost": 200}],
    }
    for key, change in changes.items():
        is_section = isinstance(change, dict)
        settings[key] = settings.get(key, {}) | change if is_section else change
    return settings


def nested(margins, covariance, with_readings, among, parts, *, seed=0):
    """Return the parts' probabilities, the VoI and its error, by plain nested Monte Carlo.

    `parts` has the rows, the failure cost and the repair cost of each.
    """
    rng = np.random.default_rng(seed)
    loadings = np.linalg.solve(np.linalg.cholesky(among), with_readings)
    zeros = np.zeros(len(margins))
    fields = margins + rng.multivariate_normal(zeros, covariance, 1_000_000)
    probabilities = [(fields[:, rows] < 0).any(axis=1).mean() for rows, _, _ in parts]
    prior_loss = sum(min(cm, cf * p) for p, (_, cf, cm) in zip(probabilities, parts, strict=True))

    residuals = rng.multivariate_normal(zeros, covariance - loadings.T @ loadings, 1_000_000)
    losses = np.zeros(6_000)
    for survey, means in enumerate(margins + rng.normal(size=(6_000, len(among))) @ loadings):
        start = rng.integers(997_000)
        has_failed = residuals[start : start + 3_000] < -means
        for rows, failure_cost, repair_cost in parts:
            losses[survey] += min(
                repair_cost, failure_cost * has_failed[:, rows].any(axis=1).mean()
            )

    # The prior's million draws err too, and so do the million that the surveys share.
    of_pools = 2 * sum(cf**2 * p for p, (_, cf, _) in zip(probabilities, parts, strict=True)) / 1e6
    return probabilities, prior_loss - losses.mean(), np.sqrt(losses.var() / 6_000 + of_pools)


SPOOL_PARTS = [([0, 1, 2], 1e5, 6e3), ([3, 4, 5], 1e5, 9e3), ([6], 1e5, 2e3)]
