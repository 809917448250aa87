"""How well a surrogate predicts runs that it was not conditioned on."""

from dataclasses import dataclass

import numpy as np

from voiopt.core import Floats, Ints
from voiopt.surrogates.emulator._copies import group_means
from voiopt.surrogates.emulator._intervals import Z95

# An error under this share of an output's range is rounding, and counts as covered.
_ROUNDING = 1e-12


@dataclass(frozen=True, repr=False)
class Validation:
    """The errors of prediction for n runs and m outputs, in the outputs' units.

    `Surrogate.cross_validate` and `Surrogate.validate` return it.

    Attributes:
        outputs: The names of the m outputs.
        actual: The outputs of the runs, shape (n, m).
        predicted: The surrogate's predictions of them, shape (n, m).
        sd: The standard deviation that it states for each prediction, shape (n, m).
        straight_line: The predictions of a least-squares line in the inputs, as a baseline,
            shape (n, m).
        ranges: Each output's range over the training runs, or 1 if it never varies, shape (m,).
    """

    outputs: list[str]
    actual: Floats
    predicted: Floats
    sd: Floats
    straight_line: Floats
    ranges: Floats
    # A label for each run, which copies share. Without labels, every run is distinct.
    _groups: Ints | None = None

    @property
    def errors(self) -> Floats:
        """The size of each error, shape (n, m)."""
        return np.abs(self.predicted - self.actual)

    def to_dict(self) -> dict[str, float]:
        """Return the figures over all runs and outputs. Copies of a run count once between them.

        Returns:
            A dict with these keys.

            - `runs`: the number of distinct runs.
            - `worst_error` and `rms_error`: in the outputs' units.
            - `worst_share`: the largest error as a share of its output's range.
            - `coverage`: the share of the errors that lie within the 95% intervals.
            - `width_ratio`: the RMS standard deviation over the RMS error, which is 1 when the
              intervals are just wide enough.
            - `straight_line_worst_error`: the baseline's largest error.
        """
        errors = self.errors
        rms_error = _root_mean(self._by_distinct_run(errors**2))
        rms_sd = _root_mean(self._by_distinct_run(self.sd**2))
        width_ratio = rms_sd / rms_error if rms_error else 1.0
        is_covered = errors <= Z95 * self.sd + _ROUNDING * self.ranges
        covered = self._by_distinct_run(is_covered.astype(float))
        line_errors = np.abs(self.straight_line - self.actual)
        return {
            "runs": len(covered),
            "worst_error": float(errors.max()),
            "rms_error": rms_error,
            "worst_share": float((errors / self.ranges).max()),
            "coverage": float(covered.mean()),
            "width_ratio": width_ratio,
            "straight_line_worst_error": float(line_errors.max()),
        }

    def __repr__(self) -> str:
        return f"<validation {self.to_dict()}>"

    def _by_distinct_run(self, values: Floats) -> Floats:
        """Average the rows of `values`, shape (n, m), over each run's copies."""
        return values if self._groups is None else group_means(values, self._groups)


def rms_shares(validation: Validation) -> Floats:
    """Return each output's RMS error over the distinct runs, as a share of its range, (m,)."""
    squares = validation._by_distinct_run(validation.errors**2)
    return np.sqrt(squares.mean(axis=0)) / validation.ranges


def _root_mean(squares: Floats) -> float:
    return float(np.sqrt(squares.mean()))
