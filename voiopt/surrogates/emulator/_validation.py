"""How well a surrogate predicts runs that it was not conditioned on."""

from dataclasses import dataclass

import numpy as np

from voiopt.core import Floats, TextTable

Z95 = 1.959964


@dataclass(frozen=True, repr=False)
class Validation:
    """Errors of prediction for n runs and m outputs, in the outputs' units.

    Attributes:
        actual, predicted, sd: The runs, the predictions and their standard deviations, (n, m).
        straight_line: The predictions of a least-squares line in the inputs, as a baseline.
        ranges: Each output's range over the training runs, shape (m,).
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
        """Return the figures over all outputs.

        `worst_share` is the largest error as a share of its output's range. `coverage` is the
        share of runs within the 95% intervals, and `width_ratio` the RMS standard deviation over
        the RMS error, which is 1 when the intervals are just wide enough.
        """
        rms = float(np.sqrt((self.errors**2).mean()))
        return {
            "runs": len(self.actual),
            "worst_error": float(self.errors.max()),
            "rms_error": rms,
            "worst_share": float((self.errors / self.ranges).max()),
            "coverage": float((self.errors <= Z95 * self.sd + 1e-12 * self.ranges).mean()),
            "width_ratio": float(np.sqrt((self.sd**2).mean()) / rms) if rms else 1.0,
            "straight_line_worst_error": float(np.abs(self.straight_line - self.actual).max()),
        }

    def __repr__(self) -> str:
        return f"<validation {self.to_dict()}>"


def validation_table(validation: Validation) -> TextTable:
    """Return the figures as people read it."""
    found = validation.to_dict()
    return TextTable(
        [f"On {found['runs']:,} runs", "Gaussian process", "Straight line"],
        [
            [
                "Largest error",
                f"{found['worst_error']:.3g}",
                f"{found['straight_line_worst_error']:.3g}",
            ],
            ["Largest share of an output's range", f"{found['worst_share']:.3%}", ""],
            ["Within the 95% intervals", f"{found['coverage']:.1%}", ""],
            ["Stated sd / actual RMS error", f"{found['width_ratio']:.2f}", ""],
        ],
    )
