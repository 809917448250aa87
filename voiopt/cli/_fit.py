"""`voiopt fit`."""

from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Annotated

from typer import Option

from voiopt.cli._findings import print_findings
from voiopt.cli._terminal import friendly_errors
from voiopt.cli.options import (
    TABLE_PANEL,
    AsJson,
    OptionGroup,
    ReadingColumns,
    Readings,
    ReadingsTable,
    readings_arguments,
    split_names,
    with_option_groups,
)

_DECISION_PANEL = "The decision (left out, each gets a placeholder)"
_HISTORY_PANEL = "A history of readings by date"
_PLACES_PANEL = "Where to plan (left out, the places that were read)"

ProblemFile = Annotated[Path, Option(metavar="PROBLEM.toml", help="The problem file to write.")]
Correlation = Annotated[str, Option(metavar="NAME", help="Such as exponential.")]
Trend = Annotated[str, Option(metavar="NAME", help="constant, linear or location.")]
Transform = Annotated[str, Option(metavar="NAME", help="auto, none, log or box-cox.")]
Noise = Annotated[float | None, Option(metavar="SD", help="The sd of the gauge's error.")]
Survey = Annotated[
    str,
    Option(metavar="A,B", help="Columns that tell surveys apart.", rich_help_panel=TABLE_PANEL),
]
Amount = Annotated[float | None, Option(metavar="NUMBER", rich_help_panel=_DECISION_PANEL)]
Side = Annotated[str | None, Option(metavar="below|above", rich_help_panel=_DECISION_PANEL)]


@dataclass(frozen=True)
class DecisionOptions(OptionGroup):
    """What the readings cannot tell. Each field is also a keyword of `voiopt.fit`."""

    limit: Annotated[
        str | None, Option(metavar="NUMBER|COLUMN", rich_help_panel=_DECISION_PANEL)
    ] = None
    fails: Side = None
    failure_cost: Amount = None
    repair_cost: Amount = None
    sensor_cost: Amount = None
    parts: Annotated[
        str | None,
        Option(
            metavar="groups|all",
            help="What fails and is repaired whole. By default, each location.",
            rich_help_panel=_DECISION_PANEL,
        ),
    ] = None


@dataclass(frozen=True)
class PlaceOptions(OptionGroup):
    """Where to plan. Each field is also a keyword of `voiopt.fit`."""

    locations: Annotated[
        Path | None,
        Option(metavar="TABLE", help="The places to plan over.", rich_help_panel=_PLACES_PANEL),
    ] = None
    spacing: Annotated[
        float | None,
        Option(metavar="D", help="Plan over a grid this fine.", rich_help_panel=_PLACES_PANEL),
    ] = None
    in_hand: Annotated[
        bool,
        Option(
            "--in-hand",
            help="The survey was of this same structure: keep its readings.",
            rich_help_panel=_PLACES_PANEL,
        ),
    ] = False


@dataclass(frozen=True)
class HistoryOptions(OptionGroup):
    """The dates of the decision. Each field is also a keyword of `voiopt.fit`."""

    horizon: Annotated[
        str | None,
        Option(
            metavar="DATE",
            help="Fit rates. The limit must hold until this date or year.",
            rich_help_panel=_HISTORY_PANEL,
        ),
    ] = None
    now: Annotated[
        str | None,
        Option(
            metavar="DATE",
            help="The next stop. By default, the last date.",
            rich_help_panel=_HISTORY_PANEL,
        ),
    ] = None
    longest_interval: Annotated[
        float | None,
        Option(
            metavar="YEARS",
            help="Between inspections, for the customary figures.",
            rich_help_panel=_HISTORY_PANEL,
        ),
    ] = None


@with_option_groups
def fit(
    *,
    readings: Readings,
    out: ProblemFile,
    correlation: Correlation = "auto",
    trend: Trend = "auto",
    columns: ReadingColumns,
    survey: Survey = "",
    table: ReadingsTable,
    decision: DecisionOptions,
    noise: Noise = None,
    transform: Transform = "auto",
    places: PlaceOptions,
    history: HistoryOptions,
    as_json: AsJson = False,
) -> None:
    """Fit a field to a survey or a history, and write a problem file that runs as it is."""
    with friendly_errors():
        from voiopt.problems import field

        # This comes first, so that a name in use is refused before the fit and not after it.
        names = field.fit_files(out, in_hand=places.in_hand or history.horizon is not None)

        fitted = field.fit(
            **readings_arguments(readings, columns, table),
            **asdict(decision),
            **asdict(places),
            **asdict(history),
            survey=split_names(survey),
            correlation=correlation,
            trend=trend,
            transform=transform,
            noise=noise,
        )
        fitted.save(out)

    closing = f"Wrote {out}. The report is {out.with_name(names.report)}."
    print_findings(fitted, closing, as_json=as_json)
