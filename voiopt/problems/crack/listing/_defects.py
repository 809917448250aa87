"""Which rows of a listing are defects, to be assessed as cracks, and what to say of the others."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from voiopt.core.text import count_of, value_text

_DEFECT = re.compile(r"crack|scc|anomal|defect|flaw|corrosion|loss|notch|fusion", re.IGNORECASE)
_METAL_LOSS = re.compile(r"^(?!.*crack).*(?:metal loss|corrosion|pitting)", re.IGNORECASE)
# These can have a depth that is no cut into the wall. A weld with a depth has a defect in it.
_DENT_OR_FITTING = re.compile(
    r"\b(?:dent|ovality|wrinkle|buckle|bend"
    r"|valve|tee|tap|flange|marker|agm|casing|sleeve|support)s?\b",
    re.IGNORECASE,
)
# A cell such as "", "0.0" or "n/a" gives no depth.
_NONZERO_DIGIT = re.compile("[1-9]")
# A note names this many rows, and counts the rest.
_ROWS_NAMED = 8


@dataclass(frozen=True)
class Triage:
    """A listing's rows, sorted into those to assess and those to skip.

    Attributes:
        defects: The positions of the rows to assess, counted from 0.
        skipped: How many rows of each other type there are.
        skipped_with_depth: The numbers in the source of the skipped rows that have a depth.
    """

    defects: list[int]
    skipped: Counter[str]
    skipped_with_depth: list[int]

    def notes(self) -> list[str]:
        """Return sentences that say what was skipped."""
        notes = []
        if self.skipped:
            total = count_of(self.skipped.total(), "row")
            counts = [f"{count:,} {feature_type}" for feature_type, count in self.skipped.items()]
            notes.append(f"Skipped {total} with no crack: {', '.join(counts)}.")
        if self.skipped_with_depth:
            rows = value_text(self.skipped_with_depth, most=_ROWS_NAMED)
            notes.append(
                f"Skipped rows that have a depth: {rows}. "
                "Dents and fittings need another assessment."
            )
        return notes


def triage(types: Sequence[str], depths: Sequence[str], row_numbers: Sequence[int]) -> Triage:
    """Sort the rows by their types and their depths, both as typed."""
    defects = []
    skipped = Counter[str]()
    skipped_with_depth = []

    for position, feature_type in enumerate(types):
        has_depth = bool(_NONZERO_DIGIT.search(depths[position]))
        if _is_defect(feature_type, has_depth=has_depth):
            defects.append(position)
            continue

        skipped[feature_type or "no depth"] += 1
        if has_depth:
            skipped_with_depth.append(row_numbers[position])

    return Triage(defects, skipped, skipped_with_depth)


def metal_loss_notes(types: Sequence[str]) -> list[str]:
    """Return a warning if any of these defects, which CorLAS is to assess, is metal loss."""
    count = sum(1 for feature_type in types if _METAL_LOSS.search(feature_type))
    if not count:
        return []
    return [
        f"Metal loss, in {count_of(count, 'row')}, is assessed as a crack. Leave it out with "
        '--where, or set pipe.model = "modified-b31g".'
    ]


def _is_defect(feature_type: str, *, has_depth: bool) -> bool:
    if _DEFECT.search(feature_type):
        return True
    return has_depth and not _DENT_OR_FITTING.search(feature_type)
