"""The variogram along each axis, of the readings and of the fit."""

from dataclasses import dataclass

import numpy as np

from voiopt.core import Floats, Ints
from voiopt.problems.field.fitting._estimate import Estimate
from voiopt.problems.field.fitting._sample import Sample
from voiopt.problems.field.model import CORRELATIONS

# This many pairs of readings are drawn, since there can be too many to take them all.
_PAIRS = 400_000
# A pair lies along an axis if that axis has this share of its distance.
_ALIGNMENT = 0.9
# Few pairs are further apart than this share of the longest lag, so the curve ends there.
_REACH = 0.6
# Lags are averaged in this many bins.
_BINS = 12


@dataclass(frozen=True, kw_only=True)
class Variogram:
    """Semivariance against distance along one axis, with an entry for each bin that has pairs.

    Attributes:
        axis: The position of the axis among the sample's.
        lags: The mean distance of the bin's pairs.
        empirical: Their mean semivariance.
        fitted: What the fit expects of the same pairs.
    """

    axis: int
    lags: Floats
    empirical: Floats
    fitted: Floats


def variograms(sample: Sample, patches: list[Ints], estimate: Estimate) -> list[Variogram]:
    """Return the variogram of the residuals for each axis along which there are pairs.

    Under a transform, its slope at a typical value brings the curves back to the user's unit.
    """
    readings = np.concatenate(patches)
    first, second = _pairs_within_surveys(sample.surveys[readings])
    positions = sample.positions(readings)
    separations = np.abs(positions[first] - positions[second])
    distances = np.linalg.norm(separations, axis=1)

    residuals = estimate.residuals(sample)[readings] / estimate.typical_slope
    empirical = 0.5 * (residuals[first] - residuals[second]) ** 2
    fitted = _semivariance(separations, estimate) / estimate.typical_slope**2

    curves = []
    for axis, lags in enumerate(separations.T):
        reach = _REACH * lags.max(initial=0.0)
        along = (lags >= _ALIGNMENT * distances) & (lags < reach)
        if not along.any():
            continue
        bins = (lags[along] / reach * _BINS).astype(int)
        curve = Variogram(
            axis=axis,
            lags=_bin_means(bins, lags[along]),
            empirical=_bin_means(bins, empirical[along]),
            fitted=_bin_means(bins, fitted[along]),
        )
        curves.append(curve)
    return curves


def _pairs_within_surveys(surveys: Ints) -> tuple[Ints, Ints]:
    """Return random pairs of different readings that belong to one survey."""
    rng = np.random.default_rng(seed=0)
    first, second = rng.integers(len(surveys), size=(2, _PAIRS))
    kept = (surveys[first] == surveys[second]) & (first != second)
    return first[kept], second[kept]


def _semivariance(separations: Floats, estimate: Estimate) -> Floats:
    distances = np.linalg.norm(separations / estimate.lengths, axis=1)
    correlation = CORRELATIONS[estimate.form.correlation](distances)
    return estimate.nugget**2 + estimate.sd**2 * (1 - correlation)


def _bin_means(bins: Ints, values: Floats) -> Floats:
    counts = np.bincount(bins)
    totals = np.bincount(bins, weights=values)
    return totals[counts > 0] / counts[counts > 0]
