"""A result that can be saved and loaded."""

import os
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

from voiopt.core import InputError, ResultData, result_attributes
from voiopt.files import read_result, write_result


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
    try:
        return Result(**result_attributes(data), _render=_StoredReport(report))
    except (KeyError, TypeError, ValueError, AttributeError) as error:
        cause = f"it lacks {error}" if isinstance(error, KeyError) else error
        raise InputError(
            f"{path} is not a result that this release reads: {cause}. "
            "Give a folder that voiopt wrote, or upgrade voiopt."
        ) from None


@dataclass(frozen=True)
class _StoredReport:
    text: str | None

    def __call__(self, result: ResultData) -> str | None:
        return self.text
