"""What a layout is worth to one part: under a simple rule, and then under the best one."""

import numpy as np

from voiopt.core import Floats, Ints
from voiopt.problems.field.model.parts._draws import REPLICATES, PartDraws, Singles
from voiopt.problems.field.model.parts._union import union_probabilities
from voiopt.problems.field.model.parts.kernels import LEVELS, alarms, levels_of, switch_gains

# The best rule is held against the simple one in one draw of this many.
_DRAWS_PER_CHECK = 128
# Each check takes up to this many inner draws.
_INNER_DRAWS = 128
# A draw is half as likely to be checked if its alarm is this many levels from the threshold.
_CHECKED_LEVELS = 16.0
# The inner draws overrule the simple rule if they are this many errors against it.
_OVERRULING_ERRORS = 2.5


class PartReadings:
    """The draws of one part, as one layout of k sensors reads them.

    Args:
        part: The part's draws.
        correlation: That of its n locations, shape (n, n).
        field: The prior's draws of them, shape (n, D).
        loadings: How far each of the layout's innovations shifts them, shape (k, n).
        innovations: Those in the prior's draws, shape (k, D).
    """

    def __init__(
        self,
        part: PartDraws,
        correlation: Floats,
        field: Singles,
        loadings: Floats,
        innovations: Singles,
    ) -> None:
        self._part = part
        self._covariance = correlation - loadings.T @ loadings
        on_field = loadings.T.astype(np.float32)
        self._shifts = on_field @ part.innovations(innovations, loadings)

        # Each replicate lends a few of its draws, less what the readings explain.
        by_replicate = np.arange(field.shape[1]).reshape(REPLICATES, -1)
        inner = by_replicate[:, :_INNER_DRAWS].ravel()
        residuals = (field[:, inner] - on_field @ innovations[:, inner]).T
        self._residuals = residuals.reshape(REPLICATES, -1, len(field))

    def gains(self, rng: np.random.Generator) -> Floats:
        """Return each replicate's estimate of what the best rule gains on the usual action."""
        part = self._part
        no_loading = np.zeros(len(part.margins))
        no_innovation = np.zeros(len(part.moves), dtype=np.float32)
        variances = np.diag(self._covariance).copy()
        alarm = alarms(part, self._shifts, no_loading, no_innovation, variances)
        levels = levels_of(part, alarm).reshape(REPLICATES, -1)

        gains, controls = switch_gains(part, alarm)
        by_threshold = _gains_by_threshold(gains, controls, levels)
        # The threshold that is best on all the draws flatters, and that of the other replicates
        # errs low by about as much.
        totals = by_threshold.sum(axis=0)
        thresholds = (totals - by_threshold).argmax(axis=1)
        held_out = by_threshold[np.arange(REPLICATES), thresholds]
        simple = (held_out + by_threshold[:, totals.argmax()]) / 2
        return simple + self._regrets(alarm, levels - thresholds[:, None], rng)

    def _regrets(self, alarm: Singles, levels_above: Ints, rng: np.random.Generator) -> Floats:
        """Return what each replicate's simple rule loses against the best, from a few draws."""
        part = self._part
        length = levels_above.shape[1]
        check_count = max(length // _DRAWS_PER_CHECK, 1)
        likelihoods = 1 / (1 + ((levels_above + 0.5) / _CHECKED_LEVELS) ** 2)
        cumulative = np.cumsum(likelihoods, axis=1)
        spacings = cumulative[:, -1:] / check_count
        targets = (np.arange(check_count) + rng.random((REPLICATES, 1))) * spacings
        within = np.array(list(map(np.searchsorted, cumulative, targets))).clip(max=length - 1)
        checked = (within + length * np.arange(REPLICATES)[:, None]).ravel()

        margins = part.margins.astype(float) + self._shifts[:, checked].T
        margins = margins.reshape(REPLICATES, check_count, -1)

        # One half of the inner draws decides, and the other says what that decision gains.
        halves = np.array(
            [
                union_probabilities(margins, self._covariance, residuals, rng)
                for residuals in np.split(self._residuals, 2, axis=1)
            ]
        )
        probabilities, errors = halves.reshape(2, 2, -1).swapaxes(0, 1)
        is_switched = levels_above.ravel()[checked] < 0
        is_repaired = is_switched != (part.prior_share > 0)
        savings = part.failure_cost * probabilities - part.repair_cost
        of_overruling = np.where(is_repaired, -savings, savings)
        is_overruled = of_overruling > _OVERRULING_ERRORS * part.failure_cost * errors
        regrets = (is_overruled * of_overruling[::-1]).mean(axis=0)

        density = part.prior_share + (1 - part.prior_share) * alarm[checked] / part.weighted_sum
        weighted = (regrets / density / likelihoods.ravel()[checked]).reshape(within.shape)
        return (weighted * spacings).sum(axis=1) / length


def _gains_by_threshold(gains: Singles, controls: Singles, levels: Ints) -> Floats:
    """Return the gain of switching action below each level, shape (replicates, levels + 1)."""
    cells = (1 + levels + (LEVELS + 1) * np.arange(REPLICATES)[:, None]).ravel()

    def means_below(values: Singles) -> Floats:
        sums = np.bincount(cells, weights=values, minlength=REPLICATES * (LEVELS + 1))
        return np.cumsum(sums.reshape(REPLICATES, -1), axis=1) / levels.shape[1]

    if not controls.any():
        return means_below(gains)
    slopes = means_below(gains * controls).mean(axis=0) / np.mean(controls**2)
    control_means = controls.reshape(REPLICATES, -1).mean(axis=1, dtype=float)
    return means_below(gains) - np.outer(control_means, slopes)
