"""Parts the nugget into the gauge's noise and real roughness. Only repeats can tell them apart."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from voiopt.problems.field.fitting._estimate import Estimate
from voiopt.problems.field.fitting._sample import Sample

# With this many repeats, their scatter gives the noise to about a quarter.
_LEAST_REPEATS = 8
# With nothing to go by, the noise gets this share of the nugget's variance. Too much noise is the
# dangerous mistake, since it explains away a reading that is past its limit.
_PLACEHOLDER_SHARE = 0.1


@dataclass(frozen=True, kw_only=True)
class NuggetParts:
    """The two parts of the variation that neighbours do not share.

    Attributes:
        noise: The sd of a reading's error, in the user's unit.
        roughness: The sd of the real part, on the Gaussian scale.
        source: Where the noise comes from.
    """

    noise: float
    roughness: float
    source: Literal["stated", "repeats", "placeholder"]


def split_nugget(
    sample: Sample, estimate: Estimate, *, stated_noise: float | None, limit: float
) -> NuggetParts:
    """Take the noise from the user, or else from repeats, or else as a placeholder."""
    slopes = [estimate.typical_slope, float(estimate.form.transform.slope(np.asarray(limit)))]
    source: Literal["stated", "repeats"]
    if stated_noise is not None:
        noise = stated_noise
        source = "stated"
    elif sample.repeat_count >= _LEAST_REPEATS:
        # Repeats on a coarse gauge can all agree, and still err by its rounding.
        resolution = np.diff(np.unique(sample.all_values)).min()
        noise = max(sample.repeat_sd, resolution / np.sqrt(12))
        source = "repeats"
    else:
        return NuggetParts(
            noise=estimate.nugget * np.sqrt(_PLACEHOLDER_SHARE) / max(slopes),
            roughness=estimate.nugget * np.sqrt(1 - _PLACEHOLDER_SHARE),
            source="placeholder",
        )

    # The fit saw the mean of each place's repeats. The lesser slope leaves the more roughness.
    noise_variance = (noise * min(slopes)) ** 2 * np.mean(1 / sample.counts)
    roughness = np.sqrt(max(estimate.nugget**2 - noise_variance, 0.0))
    return NuggetParts(noise=noise, roughness=float(roughness), source=source)
