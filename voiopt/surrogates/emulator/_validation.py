"""How well a surrogate predicts runs that it was not conditioned on."""

from dataclasses import dataclass

import numpy as np

from voiopt.core import Floats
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

    @property
    def errors(self) -> Floats:
        """The size of each error, shape (n, m)."""
        return np.abs(self.predicted - self.actual)

    def to_dict(self) -> dict[str, float]:
        """Return the figures over all runs and outputs.

        Returns:
            A dict with these keys.

            - `runs`: the number of runs.
            - `worst_error` and `rms_error`: in the outputs' units.
            - `worst_share`: the largest error as a share of its output's range.
            - `coverage`: the share of the errors that lie within the 95% intervals.
            - `width_ratio`: the RMS standard deviation over the RMS error, which is 1 when the
              intervals are just wide enough.
            - `straight_line_worst_error`: the baseline's largest error.
        """
        errors = self.errors
        rms_error = _root_mean_square(errors)
        width_ratio = _root_mean_square(self.sd) / rms_error if rms_error else 1.0
        covered = errors <= Z95 * self.sd + _ROUNDING * self.ranges
        line_errors = np.abs(self.straight_line - self.actual)
        return {
            "runs": len(self.actual),
            "worst_error": float(errors.max()),
            "rms_error": rms_error,
            "worst_share": float((errors / self.ranges).max()),
            "coverage": float(covered.mean()),
            "width_ratio": width_ratio,
            "straight_line_worst_error": float(line_errors.max()),
        }

    def __repr__(self) -> str:
        return f"<validation {self.to_dict()}>"


def _root_mean_square(values: Floats) -> float:
    return float(np.sqrt((values**2).mean()))
