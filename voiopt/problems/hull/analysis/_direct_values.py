"""A table of what one direct reading of the thickness loss is worth, by date and by precision."""

import numpy as np

from voiopt.core import Floats
from voiopt.problems.hull.model import HullModel, Singles, decision_loss

# The table's columns: the posterior's standard deviation over the prior's, from a perfect reading
# to a useless one.
_SD_RATIOS = np.array(
    [0, 0.03, 0.08, 0.15, 0.25, 0.35, 0.45, 0.55, 0.65, 0.75, 0.85, 0.93, 0.98, 1]
)
# Each date's prior is taken as this many equally likely losses.
_QUANTILE_COUNT = 200
# The reading is summed over this many values.
_READING_COUNT = 120
# Those values reach this many standard deviations of noise beyond the least and the greatest loss.
_NOISE_REACH = 4
# A loss that is certain counts as having this standard deviation in mm, so that noise is above 0.
_LEAST_SD = 1e-9
# Keeps a sum of likelihoods above 0.
_LEAST_LIKELIHOOD = 1e-300


class DirectValues:
    """The VoI at each date of a direct reading with Gaussian noise."""

    def __init__(self, model: HullModel) -> None:
        decision = model.settings.decision
        shares = (np.arange(_QUANTILE_COUNT) + 0.5) / _QUANTILE_COUNT
        quantiles = np.quantile(model.prior_curves, shares, axis=1).T
        loss = decision_loss(decision, decision.threshold, quantiles)

        rows = []
        for date, thickness_losses in enumerate(quantiles):
            margins = loss.curve_exceedance[date] - loss.break_even
            rows.append(loss.saving_slopes[date] * _gains_in_margin(thickness_losses, margins))
        self._table = np.array(rows)

    def voi(self, sd_ratios: Floats) -> float:
        """Return the VoI over all dates, if readings shrink each one's sd by `sd_ratios`, (D,)."""
        column_count = len(_SD_RATIOS)
        positions = np.interp(sd_ratios, _SD_RATIOS, np.arange(column_count))
        columns = np.minimum(positions.astype(int), column_count - 2)

        dates = np.arange(len(sd_ratios))
        sharper = self._table[dates, columns]
        weaker = self._table[dates, columns + 1]
        voi_by_date = sharper + (positions - columns) * (weaker - sharper)
        return float(voi_by_date.sum())


def _gains_in_margin(losses: Floats, margins: Singles) -> Floats:
    """Return how much a reading adds to the mean margin of the repairs, for each of `_SD_RATIOS`.

    Args:
        losses: Equally likely thickness losses at one date, rising.
        margins: How far the exceedance probability of each is above the break-even.
    """
    perfect = np.maximum(margins, 0).mean()
    noisy = [_mean_margin(losses, margins, sd_ratio) for sd_ratio in _SD_RATIOS[1:-1]]
    unread = max(margins.mean(), 0)
    return np.array([perfect, *noisy, unread]) - unread


def _mean_margin(losses: Floats, margins: Singles, sd_ratio: float) -> float:
    """Return the mean margin of the repairs that follow a noisy reading. No repair counts as 0."""
    prior_sd = max(losses.std(), _LEAST_SD)
    noise = prior_sd * sd_ratio / np.sqrt(1 - sd_ratio**2)
    reach = _NOISE_REACH * noise
    readings = np.linspace(losses[0] - reach, losses[-1] + reach, _READING_COUNT)

    scores = (readings[:, None] - losses) / noise
    likelihood = np.exp(-0.5 * scores**2) + _LEAST_LIKELIHOOD
    margin_by_reading = likelihood / likelihood.sum(axis=0) @ margins
    return np.maximum(margin_by_reading, 0).sum() / len(losses)
