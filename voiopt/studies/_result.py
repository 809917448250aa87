"""A result that can be saved and loaded."""

import os
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

from voiopt.core import ResultData, result_attributes
from voiopt.files import read_result, reading_stored, write_result


@dataclass(frozen=True, kw_only=True, repr=False)
class Result(ResultData):
    """What a search found: `front`, `best`, `baselines`, `recommendation` and `notes`."""

    _render: Callable[[ResultData], str | None] = field(compare=False)

    def save(self, folder: str | os.PathLike[str], /) -> None:
        """Write result.json, front.csv and report.html into `folder`.

        An earlier result there is replaced; any other file of those names is an error.
        """
        write_result(Path(folder), self, self._render(self))


def load_result(path: str | os.PathLike[str]) -> Result:
    """Load a result from the folder that it was saved to, or from its result.json."""
    data, report = read_result(Path(path))
    with reading_stored(path, "a result", "Give a folder that voiopt wrote"):
        return Result(**result_attributes(data), _render=_StoredReport(report))


@dataclass(frozen=True)
class _StoredReport:
    text: str | None

    def __call__(self, result: ResultData) -> str | None:
        return self.text
