"""The readings of one or more sheets, before their dates and units are settled."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from voiopt.core import Floats


class Amounts(NamedTuple):
    """T numbers, each with its own unit or with ""."""

    numbers: Floats
    units: list[str]


@dataclass(kw_only=True)
class Entries:
    """T readings.

    Attributes:
        origins: Where each stands in its file.
        times: The cell of each one's date, or [] if there are no dates.
        labels: The "id", "group" and "sensor" of each, as far as they are known.
        details: By header, the texts that may tell apart several points under one id.
        amounts: The "value", "limit", "nominal" and coordinates of each, likewise.
        notes: What was guessed or skipped.
    """

    origins: list[str]
    times: list[Any]
    labels: dict[str, list[str]]
    details: dict[str, list[str]]
    amounts: dict[str, Amounts]
    notes: list[str]
