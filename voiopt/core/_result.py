"""The outcome of a search, as data."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from voiopt.core._evaluation import Evaluation, plain, used_design
from voiopt.core._tabular import Tabular

_FORMAT = 1
_PLAIN_KEYS = ("recommendation", "notes", "problem", "method", "seed", "versions")
_AMOUNTS = ("cost", "voi", "voi_se", "net", "prior_loss", "posterior_loss", "evpi")


@dataclass(frozen=True, kw_only=True, repr=False)
class ResultData(Tabular):
    """What a search found, without the means to save it. `voiopt.Result` lists the attributes."""

    front: list[Evaluation]
    baselines: dict[str, list[Evaluation]]
    problem: dict[str, Any]
    method: str
    seed: int
    versions: dict[str, str]
    notes: list[str] = field(default_factory=list)
    recommendation: str = ""
    history: dict[str, Any] = field(default_factory=dict)

    @property
    def best(self) -> Evaluation:
        """The design with the highest `voi - cost`; the cheapest of them if several tie."""
        return max(self.front, key=lambda evaluation: evaluation.net)

    @property
    def rows(self) -> list[dict[str, Any]]:
        """The front as flat records: the amounts, then the design variables."""
        return [_row(evaluation) for evaluation in self.front]

    def to_dict(self) -> dict[str, Any]:
        """Return the content of result.json."""
        data: dict[str, Any] = {"format": _FORMAT}
        for key in (*_PLAIN_KEYS, "history"):
            data[key] = plain(getattr(self, key))
        data["best"] = self.best.to_dict()
        data["front"] = _as_dicts(self.front)
        data["baselines"] = {name: _as_dicts(steps) for name, steps in self.baselines.items()}
        return data

    def __repr__(self) -> str:
        best = self.best
        return (
            f"<result for {self.problem['name']!r}: {len(self.front)} on the front, "
            f"best VoI {best.voi:g} at cost {best.cost:g}>"
        )


def result_attributes(data: Mapping[str, Any]) -> dict[str, Any]:
    """Undo `to_dict`. Raises `ValueError` for the format of a later release."""
    if data["format"] != _FORMAT:
        raise ValueError(f"its format is {data['format']!r}, and this release reads {_FORMAT}")
    if not data["front"]:
        raise ValueError("its front is empty")

    attributes = {key: data[key] for key in _PLAIN_KEYS}
    attributes["front"] = _from_dicts(data["front"])
    attributes["baselines"] = {
        name: _from_dicts(steps) for name, steps in data["baselines"].items()
    }
    attributes["history"] = data.get("history", {})
    return attributes


def _row(evaluation: Evaluation) -> dict[str, Any]:
    row = {name: getattr(evaluation, name) for name in _AMOUNTS}
    used = used_design(evaluation)
    for name, value in evaluation.design.items():
        if isinstance(value, list):
            row[f"{name}_count"] = len(value)
        column = f"design_{name}" if name in _AMOUNTS else name
        row[column] = used.get(name)
    return row


def _as_dicts(evaluations: list[Evaluation]) -> list[dict[str, Any]]:
    return [evaluation.to_dict() for evaluation in evaluations]


def _from_dicts(entries: list[dict[str, Any]]) -> list[Evaluation]:
    return [Evaluation.from_dict(entry) for entry in entries]
