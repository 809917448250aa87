"""`voiopt run`."""

from dataclasses import dataclass
from typing import Annotated

from typer import Option

from voiopt.cli._progress import progress_display
from voiopt.cli._terminal import friendly_errors, print_json, print_notes, print_table, print_text
from voiopt.cli.options import (
    DEFAULT_OUT,
    AsJson,
    Fixed,
    OptionGroup,
    Out,
    ProblemName,
    Seconds,
    Seed,
    SetKeys,
    WorkerOptions,
    load_restricted,
    with_option_groups,
)
from voiopt.core import ResultData

# The terminal shows the front in this many even steps, so that the summary fits on a screen.
_FRONT_STEPS = 7
# It names this many items of a subset, so that a design fits on a line.
_MOST_ITEMS_NAMED = 4
# The fraction of the search that is done, once the report is being written.
_ALL_DONE = 1.0

_GREEDY_PANEL = "Where greedy stops (each implies --method greedy)"

Method = Annotated[
    str,
    Option(metavar="NAME", help="Such as nsga2, greedy or bo; see the manual."),
]
Evaluations = Annotated[
    int | None,
    Option(metavar="N", help="Search until this many designs are evaluated."),
]


@dataclass(frozen=True)
class GreedyStop(OptionGroup):
    """The three ways to say where greedy search stops."""

    count: Annotated[
        int | None,
        Option(metavar="N", help="At this many items.", rich_help_panel=_GREEDY_PANEL),
    ] = None
    target: Annotated[
        str | None,
        Option(
            metavar="LAYOUT|VOI", help="At this VoI, or a layout's.", rich_help_panel=_GREEDY_PANEL
        ),
    ] = None
    peak: Annotated[
        bool,
        Option("--peak", help="Where VoI minus cost peaks.", rich_help_panel=_GREEDY_PANEL),
    ] = False


@with_option_groups
def run(
    *,
    problem: ProblemName,
    fixed: Fixed = None,
    set_keys: SetKeys = None,
    out: Out = DEFAULT_OUT,
    method: Method = "auto",
    seed: Seed = 0,
    seconds: Seconds = None,
    evaluations: Evaluations = None,
    worker_options: WorkerOptions,
    greedy_stop: GreedyStop,
    as_json: AsJson = False,
) -> None:
    """Find the front of VoI against cost; write result.json, front.csv and report.html."""
    with (
        friendly_errors(),
        worker_options.connect() as workers,
        progress_display() as progress,
    ):
        from voiopt.files import check_output, has_plan
        from voiopt.studies import optimize

        check_output(out)
        loaded = load_restricted(problem, fixed, set_keys)

        result = optimize(
            loaded,
            method=method,
            seed=seed,
            seconds=seconds,
            evaluations=evaluations,
            count=greedy_stop.count,
            target=greedy_stop.target,
            peak=greedy_stop.peak,
            workers=workers,
            store=out,
            progress=progress,
        )
        progress("Writing the report", _ALL_DONE)
        result.save(out)

    print_notes(result.notes, warned=loaded.notes)
    if as_json:
        print_json(result.to_dict())
        return
    _print_summary(result)
    tables = "result.json, front.csv and plan.csv" if has_plan(out) else "result.json and front.csv"
    print_text(f"The report is {out / 'report.html'}, beside {tables}.")


def _print_summary(result: ResultData) -> None:
    from voiopt.report import comparison_table, front_table

    best_position = result.front.index(result.best)
    positions = sorted({best_position, *_even_positions(len(result.front))})
    evaluations = [result.front[position] for position in positions]

    print_text(f"{result.recommendation}\n")
    front = front_table(evaluations, most=_MOST_ITEMS_NAMED)
    print_table(front, highlight=positions.index(best_position))

    comparison = comparison_table(result)
    if comparison is not None:
        print_table(comparison)


def _even_positions(length: int) -> list[int]:
    """Return positions spread from the first to the last. In a short front, some repeat."""
    last = length - 1
    return [round(last * step / _FRONT_STEPS) for step in range(_FRONT_STEPS + 1)]
