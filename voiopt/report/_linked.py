"""A figure that follows the design chosen on the front."""

from dataclasses import dataclass, field
from typing import Any

from voiopt.core import Evaluation, Figure, ReportContent


@dataclass(frozen=True)
class LinkedFigure:
    """A figure beside the front that shows the design chosen there.

    For a subset, the last trace holds a point for every item, in the order of `items`, and the
    report keeps the chosen design's points.
    """

    figure: Figure
    variable: str
    items: list[str]


@dataclass(frozen=True, kw_only=True)
class LinkedContent(ReportContent):
    """A share of the report with a figure beside the front, and a `preface` above that.

    Its `plan`, if it has one, is the rows of plan.csv: the items or the steps of the best design.
    Its `headline`, if it has one, gives the amounts at the top in place of that design.
    """

    linked: LinkedFigure | None
    preface: str = ""
    headline: Evaluation | None = None
    plan: list[dict[str, Any]] = field(default_factory=list)
