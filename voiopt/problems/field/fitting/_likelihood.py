"""The likeliest field for one form of the mean and one correlation function."""

from dataclasses import dataclass

import numpy as np

from voiopt.core import Floats, Ints
from voiopt.problems.field.fitting._sample import Sample

TRENDS = ("constant", "linear", "location")


@dataclass(frozen=True, kw_only=True)
class Estimate:
    """A fitted field, in the units of the readings.

    Attributes:
        trend: The form of the mean, one of `TRENDS`.
        correlation: The name of the correlation function.
        mean: The mean at each point, shape (N,).
        sd: The standard deviation about the mean.
        lengths: The correlation length along each axis, shape (d,).
        noise: The standard deviation of a reading's error.
        bic: The Bayesian information criterion, but for a constant. Lower is better.
    """

    trend: str
    correlation: str
    mean: Floats
    sd: float
    lengths: Floats
    noise: float
    bic: float


def maximum_likelihood(
    sample: Sample,
    patches: list[Ints],
    *,
    trend: str,
    correlation: str,
) -> Estimate:
    """Fit the mean, the sd, the lengths and the noise to the readings of `patches`."""
    from voiopt.surrogates.regression import fit_covariance  # This loads Torch.

    # The optimiser takes points that span about 1, and values of about unit variance.
    spans = np.where(sample.extents > 0, sample.extents, 1.0)
    points = (sample.points - sample.points.mean(axis=0)) / spans
    scale = sample.values.std()
    baseline, residuals = _detrended(sample, trend)
    values = residuals / scale
    terms = _trend_terms(points, trend)

    batches = []
    for readings in _stacked_by_locations(patches, sample):
        locations = sample.locations[readings[0]]
        batches.append((points[locations], terms[locations], values[readings]))
    deviance, weights, sd, lengths, noise = fit_covariance(batches, correlation)

    if trend == "location":
        # A new survey also misses the fitted means by their own error.
        sd *= float(np.sqrt(1 + 1 / sample.visits.mean()))

    reading_count = sum(len(patch) for patch in patches)
    return Estimate(
        trend=trend,
        correlation=correlation,
        mean=baseline + scale * terms @ weights,
        sd=sd * scale,
        lengths=lengths * spans,
        noise=noise * scale,
        bic=deviance + terms.shape[1] * np.log(reading_count),
    )


def _detrended(sample: Sample, trend: str) -> tuple[Floats, Floats]:
    """Return the part of the mean that is fixed beforehand, (N,), and the rest of each reading."""
    if trend != "location":
        overall_mean = sample.values.mean()
        return np.full(len(sample.points), overall_mean), sample.values - overall_mean

    # Residuals about their own means are too small, which Bessel's correction undoes.
    residuals = sample.values - sample.location_means[sample.locations]
    correction = np.sqrt(sample.visits / (sample.visits - 1))
    return sample.location_means, residuals * correction[sample.locations]


def _trend_terms(points: Floats, trend: str) -> Floats:
    """Return the p terms of the mean whose weights are fitted, shape (N, p)."""
    terms = np.column_stack([np.ones(len(points)), points])
    term_counts = {"location": 0, "constant": 1, "linear": terms.shape[1]}
    return terms[:, : term_counts[trend]]


def _stacked_by_locations(patches: list[Ints], sample: Sample) -> list[Ints]:
    """Stack the patches that read the same points, since they can share one factorisation."""
    stacks: dict[bytes, list[Ints]] = {}
    for patch in patches:
        key = sample.locations[patch].tobytes()
        stacks.setdefault(key, []).append(patch)
    return [np.array(stack) for stack in stacks.values()]
