"""The bins into which a policy sorts the sum of a window's readings."""

from typing import NamedTuple

import numpy as np

from voiopt.core import Floats, Ints
from voiopt.problems.service_life.plan import Plan
from voiopt.problems.service_life.schema import ServiceLifeSettings

# An odd number, so that one bin is centred on the mean.
BIN_COUNT = 97
# The bins reach this many standard deviations to either side. The end ones hold the rest.
_REACH = 3.0
_WIDTH_IN_SDS = 2 * _REACH / BIN_COUNT


class ReadingBins(NamedTuple):
    """Bins of equal width for each of W windows. Every array has shape (W,).

    Attributes:
        starts, ends: The years at whose end monitoring starts and stops.
        noise_sds: The standard deviation of the error in the sum of the readings.
        centres: The prior mean of that sum.
        widths: The width of a bin, which is 0 if the sum is certain.
        bins_per_unit: One over that width, or 0 if it is 0.
    """

    starts: Ints
    ends: Ints
    noise_sds: Floats
    centres: Floats
    widths: Floats
    bins_per_unit: Floats

    def lower_edges(self, window: int) -> Floats:
        """Return where each of that window's bins begins, shape (BIN_COUNT,)."""
        steps = np.arange(BIN_COUNT) - BIN_COUNT / 2
        return self.centres[window] + self.widths[window] * steps


def reading_bins(settings: ServiceLifeSettings, plans: list[Plan]) -> ReadingBins:
    """Return the bins for the window of each plan."""
    starts = np.array([plan.start for plan in plans], dtype=np.intp)
    ends = np.array([plan.end for plan in plans], dtype=np.intp)
    years = ends - starts

    rate = settings.damage.rate
    scatter = settings.damage.scatter
    noise = settings.monitoring.noise
    # The rate is the same every year, while the scatter and the noise are independent.
    variances = (years * rate.sd) ** 2 + years * (scatter.sd**2 + noise**2)
    widths = np.sqrt(variances) * _WIDTH_IN_SDS
    return ReadingBins(
        starts=starts,
        ends=ends,
        noise_sds=noise * np.sqrt(years),
        centres=years * (rate.mean + scatter.mean),
        widths=widths,
        bins_per_unit=np.divide(1, widths, out=np.zeros(len(plans)), where=widths > 0),
    )
