"""Chooses and fits a field's mean and covariance, and checks them against the readings."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial.distance import cdist

from voiopt.core import Floats, InputError, Ints
from voiopt.problems.field._correlation import CORRELATIONS

TRENDS = ("constant", "linear", "location")

# The cost of a fit is the cube of a survey's size, so a larger one is cut into patches.
_MOST_READINGS = 600
_LAGS = 12


@dataclass(frozen=True)
class Estimate:
    """A fitted field over N locations.

    Attributes:
        mean: Shape (N,).
        rows: The n readings that were used.
        residuals: Each of them less its mean, shape (n,).
        errors, error_sd: Each less what the others predict, and the sd of that.
    """

    trend: str
    correlation: str
    mean: Floats
    sd: float
    lengths: Floats
    noise: float
    rows: Ints
    residuals: Floats
    errors: Floats
    error_sd: Floats


def estimate(
    points: Floats, places: Ints, groups: Ints, values: Floats, correlation: str, trend: str
) -> Estimate:
    """Fit readings at `points[places]`. Each group is an independent draw of the field."""
    from voiopt.surrogates.regression import fit_covariance

    surveys = _thinned(points, places, groups, values)
    alike: dict[bytes, list[Ints]] = {}
    for survey in surveys:
        alike.setdefault(places[survey].tobytes(), []).append(survey)
    spans = np.where(np.ptp(points, axis=0) > 0, np.ptp(points, axis=0), 1.0)
    unit, scale = (points - points.mean(axis=0)) / spans, values.std()
    counts = np.bincount(places)
    visits = np.bincount(np.unique(np.column_stack([places, groups]), axis=0)[:, 0])
    if trend == "location" and visits.min() < 3:
        raise InputError(
            "trend is 'location', which needs 3 surveys of every location. Use another."
        )

    def attempt(mean: str, function: str) -> tuple[float, str, str, Floats, float, Floats, float]:
        base, widen = np.full(len(points), values.mean()), np.ones(len(points))
        if mean == "location":
            # Residuals about their own means are too small, and a new survey misses those means.
            base, widen = np.bincount(places, values) / counts, np.sqrt(visits / (visits - 1))
        terms = np.column_stack([np.ones(len(points)), unit])[
            :, : {"constant": 1, "linear": 4}.get(mean, 0)
        ]
        standard = (values - base[places]) * widen[places] / scale
        batches = [
            (unit[places[rows[0]]], terms[places[rows[0]]], standard[np.array(rows)])
            for rows in alike.values()
        ]
        deviance, weights, sd, lengths, noise = fit_covariance(batches, function)
        if mean == "location":
            sd *= float(np.sqrt(1 + 1 / visits.mean()))
        score = deviance + terms.shape[1] * np.log(sum(map(len, surveys)))
        return (
            score,
            mean,
            function,
            base + scale * terms @ weights,
            sd * scale,
            lengths * spans,
            noise * scale,
        )

    if trend == "auto" and visits.min() >= 3:
        between = np.var(np.bincount(places, values) / counts)
        within = np.mean((values - (np.bincount(places, values) / counts)[places]) ** 2)
        # Means by location are kept if they differ by far more than chance would make them.
        trend = "location" if between > 3 * within / (visits.mean() - 1) else trend
    functions = list(CORRELATIONS) if correlation == "auto" else [correlation]
    means = TRENDS[:2] if trend == "auto" else [trend]
    best = min((attempt(mean, functions[0]) for mean in means), key=lambda each: each[0])
    best = min(
        [best, *(attempt(best[1], each) for each in functions[1:])], key=lambda each: each[0]
    )
    _, trend, correlation, mean, sd, lengths, noise = best

    residuals, errors, spreads = values - mean[places], [], []
    if trend == "location":
        # As far off their means as a new survey would be.
        residuals *= np.sqrt((visits + 1) / (visits - 1))[places]
    for survey in surveys:
        at = points[places[survey]] / lengths
        precision = np.linalg.inv(
            sd**2 * CORRELATIONS[correlation](cdist(at, at)) + noise**2 * np.eye(len(at))
        )
        errors.append(precision @ residuals[survey] / np.diag(precision))
        spreads.append(np.diag(precision) ** -0.5)
    rows = np.concatenate(surveys)
    checks = residuals[rows], np.concatenate(errors), np.concatenate(spreads)
    return Estimate(trend, correlation, mean, sd, lengths, noise, rows, *checks)


def _thinned(points: Floats, places: Ints, groups: Ints, values: Floats) -> list[Ints]:
    """Return each survey's readings in an order of their own, in patches if it is large."""
    order = np.lexsort((values, places, groups))
    pending, parts = np.split(order, np.flatnonzero(np.diff(groups[order])) + 1), []
    while pending:
        rows = pending.pop()
        if len(rows) <= _MOST_READINGS:
            parts.append(rows)
            continue
        at = points[places[rows]]
        pending += np.array_split(
            rows[np.argsort(at[:, np.ptp(at, axis=0).argmax()], kind="stable")], 2
        )
    return parts[:: 1 + sum(len(rows) ** 2 for rows in parts) // (12 * _MOST_READINGS**2)]


def variograms(
    found: Estimate, points: Floats, places: Ints, groups: Ints
) -> dict[int, tuple[Floats, Floats, Floats]]:
    """Return, for each axis, lags with their empirical and fitted semivariance."""
    first, second = np.random.default_rng(0).integers(len(found.rows), size=(2, 400_000))
    same = (groups[found.rows[first]] == groups[found.rows[second]]) & (first != second)
    first, second = first[same], second[same]
    apart = np.abs(points[places[found.rows[first]]] - points[places[found.rows[second]]])
    halves = 0.5 * (found.residuals[first] - found.residuals[second]) ** 2
    distance = np.linalg.norm(apart / found.lengths, axis=1)
    model = found.noise**2 + found.sd**2 * (1 - CORRELATIONS[found.correlation](distance))
    curves = {}
    for axis, lags in enumerate(apart.T):
        reach = 0.6 * lags.max(initial=0.0)
        along = (lags >= 0.9 * np.linalg.norm(apart, axis=1)) & (lags < reach)
        if along.any():
            bins = (lags[along] / reach * _LAGS).astype(int)
            counts = np.bincount(bins)
            lag, seen, fitted = (
                np.bincount(bins, each[along])[counts > 0] / counts[counts > 0]
                for each in (lags, halves, model)
            )
            curves[axis] = lag, seen, fitted
    return curves
