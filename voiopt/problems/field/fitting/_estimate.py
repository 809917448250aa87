"""The most probable field of one form: a transform, a trend and a correlation function."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial.distance import cdist

from voiopt.core import Floats, Ints
from voiopt.problems.field.fitting._likelihood import Covariance, Stack, most_probable
from voiopt.problems.field.fitting._sample import Sample
from voiopt.problems.field.model import CORRELATIONS, Transform

TRENDS = ("constant", "linear", "location")


@dataclass(frozen=True, kw_only=True)
class Form:
    """The choices behind a fit. `trend` is one of `TRENDS`, and `correlation` a function's name."""

    transform: Transform
    trend: str
    correlation: str


@dataclass(frozen=True, kw_only=True)
class Estimate:
    """A fitted field. Its means and sds are on the Gaussian scale.

    Attributes:
        form: What was chosen before the fit.
        scores: The T values of the sample on that scale, shape (T,).
        mean: The mean at each of the sample's points, shape (N,).
        slopes: The trend's change per unit along each axis, shape (d,).
        sd: The standard deviation of the smooth part about the mean.
        nugget: That of the rest, which is roughness and the gauge's noise together.
        lengths: The correlation length along each axis, shape (d,).
        deviance: That of the readings in the user's unit, with the priors'. Lower is better.
        optimum: The optimiser's result, from which a similar fit can start.
    """

    form: Form
    scores: Floats
    mean: Floats
    slopes: Floats
    sd: float
    nugget: float
    lengths: Floats
    deviance: float
    optimum: Covariance

    @property
    def whole_sd(self) -> float:
        """The standard deviation of a reading about the mean."""
        return float(np.hypot(self.sd, self.nugget))

    @property
    def typical_value(self) -> float:
        """The median of the field in the user's unit, where its mean is middling."""
        return float(self.form.transform.inverse(np.asarray(np.median(self.mean))))

    @property
    def typical_slope(self) -> float:
        """The transform's slope there, which turns an sd into the user's unit."""
        return float(self.form.transform.slope(np.asarray(self.typical_value)))

    def covariance(self, positions: Floats) -> Floats:
        """Return the covariance of one survey's readings at n positions, shape (n, n)."""
        scaled = positions / self.lengths
        correlation = CORRELATIONS[self.form.correlation](cdist(scaled, scaled))
        return self.sd**2 * correlation + self.nugget**2 * np.eye(len(positions))

    def residuals(self, sample: Sample) -> Floats:
        """Return how far off its mean each score is, as a new survey's would be; shape (T,)."""
        residuals = self.scores - self.mean[sample.locations]
        if self.form.trend != "location":
            return residuals
        # Each reading has pulled its location's mean towards itself.
        widening = np.sqrt((sample.visits + 1) / (sample.visits - 1))
        return residuals * widening[sample.locations]


def estimate_field(
    sample: Sample, patches: list[Ints], form: Form, *, start: Covariance | None = None
) -> Estimate:
    """Fit the mean, the sd, the nugget and the lengths to the readings of `patches`."""
    # The optimiser takes points that span about 1, and values of unit variance.
    varies = sample.extents > 0
    extents = sample.extents[varies]
    points = (sample.points - sample.points.mean(axis=0))[:, varies] / extents
    scores = form.transform.forward(sample.values)
    baseline, residuals = _detrended(sample, scores, form.trend)
    scale = residuals.std() or scores.std()
    terms = _trend_terms(points, form.trend)

    stacks = []
    for readings in _stacked_by_locations(patches, sample):
        locations = sample.locations[readings[0]]
        stacks.append(Stack(points[locations], terms[locations], residuals[readings] / scale))
    optimum, weights, deviance = most_probable(
        stacks,
        CORRELATIONS[form.correlation],
        extents=extents,
        start=start or Covariance.usual(len(extents)),
    )

    whole_sd = scale * optimum.sd
    if form.trend == "location":
        # A new survey also misses the fitted means by their own error.
        whole_sd *= float(np.sqrt(1 + 1 / sample.visits.mean()))

    # Along an axis that the survey never moves on, the shortest length is the cautious guess.
    lengths = np.full(len(varies), (optimum.lengths * extents).min())
    lengths[varies] = optimum.lengths * extents
    slopes = np.zeros(len(varies))
    if form.trend == "linear":
        slopes[varies] = scale * weights[1:] / extents

    # The Jacobian makes the deviances of different transforms comparable.
    used = np.concatenate(patches)
    log_slopes = np.log(form.transform.slope(sample.values[used]) / scale)
    return Estimate(
        form=form,
        scores=scores,
        mean=np.clip(baseline + scale * terms @ weights, scores.min(), scores.max()),
        slopes=slopes,
        sd=whole_sd * np.sqrt(1 - optimum.nugget_share),
        nugget=whole_sd * np.sqrt(optimum.nugget_share),
        lengths=lengths,
        deviance=deviance - 2 * log_slopes.sum(),
        optimum=optimum,
    )


def _detrended(sample: Sample, scores: Floats, trend: str) -> tuple[Floats, Floats]:
    """Return the part of the mean that is fixed beforehand, (N,), and the rest of each score."""
    if trend != "location":
        return np.full(len(sample.points), scores.mean()), scores - scores.mean()

    # Residuals about their own means are too small, which Bessel's correction undoes.
    means = sample.location_means(scores)
    correction = np.sqrt(sample.visits / (sample.visits - 1))
    return means, (scores - means[sample.locations]) * correction[sample.locations]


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
