"""A table of findings with its report: what `fit`, `update` and `rank_cracks` return."""

import os
from dataclasses import dataclass, field
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING, Any

from voiopt.core import Section, plain
from voiopt.files import write_outputs
from voiopt.report import render_page

if TYPE_CHECKING:
    import pandas as pd

_FORMAT = 1
MOST_ROWS_SHOWN = 500


def output_names(stem: str) -> list[str]:
    """Return the names of the files that findings are saved as."""
    return [f"{stem}.{suffix}" for suffix in ("json", "csv", "html")]


@dataclass(frozen=True, kw_only=True, repr=False)
class Findings:
    """A conclusion, and a row for each thing that it is about.

    Attributes:
        summary: The conclusion, in a plain sentence.
        rows: The table, as a dict for each row.
        details: Figures for the whole.
        notes: Warnings, and counts of what was skipped.
    """

    summary: str
    rows: list[dict[str, Any]]
    details: dict[str, Any]
    notes: list[str]
    _title: str
    _stem: str
    _sections: list[Section] = field(compare=False)

    def to_frame(self) -> "pd.DataFrame":
        """Return `rows` as a data frame."""
        import pandas as pd

        return pd.DataFrame(self.rows)

    def to_dict(self) -> dict[str, Any]:
        """Return the content of the JSON file."""
        data = {key: plain(getattr(self, key)) for key in ("summary", "notes", "details", "rows")}
        return {"format": _FORMAT, "versions": {"voiopt": version("voiopt")}, **data}

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Write a JSON file, a CSV file and a report into `folder`."""
        data = self.to_dict()
        write_outputs(Path(folder), output_names(self._stem), data, data["rows"], self._page())

    def _page(self) -> str:
        return render_page(
            title=self._title,
            recommendation=self.summary,
            notes=self.notes,
            sections=self._sections,
            versions={"voiopt": version("voiopt")},
        )

    def __repr__(self) -> str:
        return f"<{self._stem}: {self.summary}>"
