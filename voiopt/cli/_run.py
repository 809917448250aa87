"""`voiopt run`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from voiopt.cli._options import (
    AsJson,
    Fixed,
    Out,
    ProblemName,
    Scheduler,
    Seconds,
    Seed,
    Workers,
    parse_assignments,
    workers_or_client,
)
from voiopt.cli._terminal import (
    friendly_errors,
    print_json,
    print_notes,
    print_table,
    print_text,
    progress_display,
)
from voiopt.core import ResultData, restrict

_ROWS_SHOWN = 7
_GREEDY = "Where greedy stops (each implies --method greedy)"


def run(
    problem: ProblemName,
    fixed: Fixed = None,
    out: Out = Path("out"),
    method: Annotated[
        str, Option(metavar="NAME", help="Such as nsga2, greedy or bo; see the manual.")
    ] = "auto",
    seed: Seed = 0,
    seconds: Seconds = None,
    evaluations: Annotated[
        int | None, Option(metavar="N", help="Search until this many designs are evaluated.")
    ] = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    count: Annotated[
        int | None, Option(metavar="N", help="At this many sensors.", rich_help_panel=_GREEDY)
    ] = None,
    target: Annotated[
        str | None,
        Option(metavar="LAYOUT|VOI", help="At this VoI, or a layout's.", rich_help_panel=_GREEDY),
    ] = None,
    peak: Annotated[
        bool, Option("--peak", help="Where VoI minus cost peaks.", rich_help_panel=_GREEDY)
    ] = False,
    as_json: AsJson = False,
) -> None:
    """Find the front of VoI against cost; write result.json, front.csv and report.html."""
    with (
        friendly_errors(),
        workers_or_client(workers, scheduler) as pool,
        progress_display() as progress,
    ):
        from voiopt.files import check_output
        from voiopt.problems import load
        from voiopt.studies import optimize

        loaded = restrict(load(problem), **parse_assignments(fixed or []))
        check_output(out)
        result = optimize(
            loaded,
            method=method,
            seed=seed,
            seconds=seconds,
            evaluations=evaluations,
            count=count,
            target=target,
            peak=peak,
            workers=pool,
            store=out,
            progress=progress,
        )
        progress("Writing the report", 1)
        result.save(out)
    print_notes(result.notes, loaded.notes)
    if as_json:
        print_json(result.to_dict())
    else:
        _print_summary(result)
        print_text(f"The report is {out / 'report.html'}, beside result.json and front.csv.")


def _print_summary(result: ResultData) -> None:
    from voiopt.report import comparison_table, front_table

    last, best = len(result.front) - 1, result.front.index(result.best)
    shown = sorted({best, *(round(last * step / _ROWS_SHOWN) for step in range(_ROWS_SHOWN + 1))})
    print_text(f"{result.recommendation}\n")
    print_table(front_table([result.front[at] for at in shown], most=4), shown.index(best))
    if comparison := comparison_table(result):
        print_table(comparison)
