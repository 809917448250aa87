"""Fields that deteriorate, and their brute force: one covariance matrix, written out by hand."""

import warnings

import numpy as np
import pandas as pd
from scipy.integrate import quad
from scipy.special import ndtr

import voiopt

COSTS = {"failure_cost": 2e5, "repair_cost": 5e3}


def reference_settings(*, history=True, **time):
    """Twelve points on a line, as in the reference table."""
    x = np.arange(0, 23, 2)
    settings = {
        "field": {"locations": {"id": x, "x": x}, "mean": 10, "sd": 0.3, "length": 5},
        "time": {"start": 0, "now": 15, "horizon": 20, "rate": -0.1, "rate_sd": 0.04}
        | {"length": 8.0, "shared_sd": 0.02, **time},
        "decision": {"limit": 6.5, "fails": "below", **COSTS},
        "sensors": [{"noise": 0.1, "cost": 100}],
    }
    if history:
        table = {"id": [4, 4, 16, 16], "date": [5, 10, 5, 10], "value": [9.1, 8.2, 9.7, 9.3]}
        settings["readings"] = {"table": table}
    return settings


def random_settings(seed, *, has_coordinates, count=8):
    """Three groups with every key in use, and a history with missed visits."""
    rng = np.random.default_rng(seed)
    locations = {
        "id": [f"P{row}" for row in range(count)],
        "group": [f"G{row % 3}" for row in range(count)],
        "rate": -rng.uniform(0.1, 0.25, count),
        "wander": rng.uniform(0.02, 0.1, count),
        "cost": rng.uniform(50, 900, count),
    }
    field = {"locations": locations, "mean": 10, "sd": 0.3, "roughness": 0.1, "shared_sd": 0.15}
    time = {"start": 0, "now": 12, "horizon": 18, "rate_sd": 0.05, "shared_sd": 0.03}
    time["shared_wander"] = 0.06
    if has_coordinates:
        locations["x"] = rng.uniform(0, 20, count)
        field["length"] = 4.0
        time["length"] = 9.0

    visits = [(row, date) for row in range(count) for date in (2.0, 7.5) if rng.random() < 0.6]
    table = {
        "id": [f"P{row}" for row, _ in visits],
        "date": [date for _, date in visits],
        "value": [rng.normal(10 + locations["rate"][row] * date, 0.15) for row, date in visits],
    }
    return {
        "field": field,
        "time": time,
        "decision": {"limit": 6.0, "fails": "below", **COSTS},
        "sensors": [{"noise": 0.1, "calibration": 0.07}],
        "readings": {"table": table},
    }


def by_hand(settings, layout):
    """Return each location's mean and sd at the horizon, and the VoI of `random_settings`."""
    table = pd.DataFrame(settings["field"]["locations"])
    history = pd.DataFrame(settings["readings"]["table"])
    time = settings["time"]
    count = len(table)
    read = [int(name[1:]) for name in [*history["id"], *layout]]
    rows = np.array([*range(count), *read])
    t = np.array([*[time["horizon"]] * count, *history["date"], *[time["now"]] * len(layout)])

    def rho(length):
        if length is None:
            return np.eye(count)[np.ix_(rows, rows)]
        x = table["x"].to_numpy()[rows]
        return np.exp(-np.abs(x[:, None] - x) / length)

    group = table["group"].to_numpy()[rows]
    same_group = group[:, None] == group
    wander = table["wander"].to_numpy()[rows]
    covariance = 0.3**2 * rho(settings["field"].get("length")) + 0.15**2 * same_group
    covariance += 0.1**2 * (rows[:, None] == rows)
    covariance += np.outer(t, t) * (0.05**2 * rho(time.get("length")) + 0.03**2 * same_group)
    of_wander = np.outer(wander, wander) * rho(time.get("length")) + 0.06**2 * same_group
    covariance += np.minimum.outer(t, t) * of_wander
    errors = 0.1**2 * np.eye(len(t)) + 0.07**2 * same_group * (t[:, None] == t)
    covariance[count:, count:] += errors[count:, count:]

    def given(end):
        weights = np.linalg.solve(covariance[count:end, count:end], covariance[count:end, :count])
        explained = (weights * covariance[count:end, :count]).sum(axis=0)
        return weights, np.diag(covariance)[:count] - explained

    prior_mean = 10 + table["rate"].to_numpy()[rows] * t
    end = count + len(history)
    weights, variance = given(end)
    mean = prior_mean[:count] + (history["value"].to_numpy() - prior_mean[count:end]) @ weights
    _, left = given(len(t))
    return mean, np.sqrt(variance), sum(map(_voi_by_quadrature, mean - 6.0, variance, left))


def _voi_by_quadrature(margin, variance, left):
    def loss(margin, variance):
        return min(5e3, 2e5 * ndtr(-margin / np.sqrt(variance)))

    shift = np.sqrt(max(variance - left, 0))

    def weighted(score):
        return loss(margin + shift * score, left) * np.exp(-(score**2) / 2) / np.sqrt(2 * np.pi)

    return loss(margin, variance) - quad(weighted, -9, 9, limit=400, epsabs=1e-6)[0]


def circuit(rates, *, years=(2005, 2010, 2015, 2020, 2025), noise=0.05, seed=0, name="A"):
    """Return the history of points that start at 10 mm and lose these rates."""
    rng = np.random.default_rng(seed)
    rows = [
        (name, f"{name}{point}", year, round(rng.normal(10 - rate * (year - years[0]), noise), 3))
        for point, rate in enumerate(rates)
        for year in years
    ]
    return pd.DataFrame(rows, columns=["group", "id", "date", "thickness"])


def fitted(table, **options):
    terms = {"horizon": 2033, "now": 2029, "limit": 5.0, "sensor_cost": 50, **COSTS}
    return voiopt.fit(table, **terms | options)


def updated(fit, *readings, **options):
    """Return `update`'s findings on a fit, whose notes a test reads for itself."""
    with warnings.catch_warnings(action="ignore", category=voiopt.VoioptWarning):
        return voiopt.update(fit.problem, *readings, **options)


def by_id(findings):
    return {row["id"]: row for row in findings.rows}
