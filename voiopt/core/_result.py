"""The outcome of a search, as data."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from voiopt.core._evaluation import Evaluation, plain
from voiopt.core._tabular import Tabular

_FORMAT = 1
_PLAIN_KEYS = ("recommendation", "notes", "problem", "method", "seed", "versions")
_AMOUNTS = ("cost", "voi", "voi_se", "net", "prior_loss", "posterior_loss", "evpi")


@dataclass(frozen=True, kw_only=True, repr=False)
class ResultData(Tabular):
    """What a search found.

    Attributes:
        front: The feasible designs that nothing as cheap beats on VoI, by rising cost.
        baselines: By name, evaluations to compare with: `greedy`, and each named design.
        problem: The problem's `name`, `kind`, `currency` and `settings`, and any `fixed` variables.
        method: The search method.
        seed: The seed of the search.
        versions: The versions of voiopt and of the libraries that its numbers depend on.
        notes: Warnings about the problem or the search.
        recommendation: What to do, in a plain sentence.
        history: Any `failures`, and why the search was `stopped` early, if it was. For Bayesian
            optimisation, its `trials` in order and its model's `slices`.
    """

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
        records = []
        for evaluation in self.front:
            record = {name: getattr(evaluation, name) for name in _AMOUNTS}
            for name, value in evaluation.design.items():
                if isinstance(value, list):
                    record[f"{name}_count"] = len(value)
                record[f"design_{name}" if name in _AMOUNTS else name] = value
            records.append(record)
        return records

    def to_dict(self) -> dict[str, Any]:
        """Return the content of result.json."""
        return {
            "format": _FORMAT,
            **{key: plain(getattr(self, key)) for key in _PLAIN_KEYS},
            "history": plain(self.history),
            "best": self.best.to_dict(),
            "front": [evaluation.to_dict() for evaluation in self.front],
            "baselines": {
                name: [evaluation.to_dict() for evaluation in evaluations]
                for name, evaluations in self.baselines.items()
            },
        }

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
    return {key: data[key] for key in _PLAIN_KEYS} | {
        "front": [Evaluation.from_dict(entry) for entry in data["front"]],
        "baselines": {
            name: [Evaluation.from_dict(entry) for entry in entries]
            for name, entries in data["baselines"].items()
        },
        "history": data.get("history", {}),
    }
