"""A validation's figures as a table, for the terminal and the report."""

from voiopt.core import TextTable
from voiopt.surrogates.emulator._validation import Validation


def validation_table(validation: Validation) -> TextTable:
    """Return the surrogate's figures beside the straight line's."""
    figures = validation.to_dict()
    runs = "runs" if figures["runs"] == len(validation.actual) else "distinct runs"
    return TextTable(
        headers=[f"On {figures['runs']:,} {runs}", "Gaussian process", "Straight line"],
        rows=[
            [
                "Largest error",
                f"{figures['worst_error']:.3g}",
                f"{figures['straight_line_worst_error']:.3g}",
            ],
            ["Largest share of an output's range", f"{figures['worst_share']:.3%}", ""],
            ["Within the 95% intervals", f"{figures['coverage']:.1%}", ""],
            ["Stated sd / actual RMS error", f"{figures['width_ratio']:.2f}", ""],
        ],
    )
