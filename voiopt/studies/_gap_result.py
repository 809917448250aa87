"""What `gap` returns."""

import os
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import TYPE_CHECKING, Any

from voiopt.core import Tabular, TextTable, plain
from voiopt.files import output_names, write_outputs
from voiopt.report import (
    gap_figure,
    gap_summary,
    gap_table,
    gap_table_with_layouts,
    outcome_html,
    plotly_figure,
    render_gap,
    spread_positions,
)

if TYPE_CHECKING:
    import plotly.graph_objects as go

GAP_FILES = output_names("gap")
_FORMAT = 1


@dataclass(frozen=True, kw_only=True, repr=False)
class Gap(Tabular):
    """How greedy search compares with the best found, and that with the best possible.

    Attributes:
        rows: For each `size`, over feasible subsets of at most that many items: the VoI of `greedy`
            and of the `best` found, with its `design`; the `bound` that none exceeds, or None; and
            whether the best is proven `optimal`.
        baselines: Each other method's VoI, in the order of `rows`.
        submodularity: The `ratio`, `curvature` and share of `violations`, whether they are `exact`
            or sampled, and the `worst` violation in words. None if they could not be measured.
        history: Any `failures`, and why the search was `stopped` early, if it was.
        notes: Warnings about the problem or the search.
        problem: The problem's `name`, `kind`, `currency` and `settings`, and any `fixed` variables.
        seed: The seed of the search.
        versions: The versions of voiopt and of the libraries that its numbers depend on.
    """

    rows: list[dict[str, Any]]
    baselines: dict[str, list[float]]
    submodularity: dict[str, Any] | None
    history: dict[str, Any]
    notes: list[str]
    problem: dict[str, Any]
    seed: int
    versions: dict[str, str]
    _subset_name: str = field(default="items", compare=False)

    @property
    def summary(self) -> str:
        """How good greedy is, and how good the best found is."""
        summary = gap_summary(self.rows, self._subset_name)
        if "stopped" not in self.history:
            return summary
        return f"The search was stopped early, so greedy may be worse than this shows. {summary}"

    def to_dict(self) -> dict[str, Any]:
        """Return the content of gap.json."""
        data: dict[str, Any] = {"format": _FORMAT, "summary": self.summary}
        for attribute in fields(self):
            if not attribute.name.startswith("_"):
                data[attribute.name] = plain(getattr(self, attribute.name))
        return data

    def save(self, folder: str | os.PathLike[str], /) -> None:
        """Write gap.json, gap.csv and gap.html.

        Args:
            folder: Where to write. An earlier comparison there is replaced.
        """
        data = self.to_dict()
        page = render_gap(data, self._subset_name)
        write_outputs(Path(folder), GAP_FILES, data, self.rows, page)

    def plot(self) -> "go.Figure":
        """Return a Plotly figure of the VoI by size: greedy, the best found and the bound."""
        return plotly_figure(gap_figure(self.rows, self._subset_name, self.problem["currency"]))

    def _repr_html_(self) -> str:
        shown = [self.rows[position] for position in spread_positions(len(self.rows))]
        return outcome_html(
            title=self.problem["name"],
            summary=self.summary,
            notes=self.notes,
            table=gap_table_with_layouts(shown, self._subset_name, self.problem["currency"]),
            row_count=len(self.rows),
        )

    def __repr__(self) -> str:
        return f"<gap: {self.summary}>"


def table_of(gap: Gap) -> TextTable:
    """Return the report's amounts for the terminal, which has no room for their currency."""
    return gap_table(gap.rows, gap._subset_name, currency="")
