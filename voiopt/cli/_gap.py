"""`voiopt gap`."""

from typing import TYPE_CHECKING

from voiopt.cli._progress import progress_display
from voiopt.cli._terminal import friendly_errors, print_json, print_notes, print_table, print_text
from voiopt.cli.options import (
    DEFAULT_OUT,
    AsJson,
    Fixed,
    Out,
    ProblemName,
    Seconds,
    Seed,
    SetKeys,
    WorkerOptions,
    load_restricted,
    with_option_groups,
)

if TYPE_CHECKING:
    from voiopt.studies import Gap


@with_option_groups
def gap(
    *,
    problem: ProblemName,
    fixed: Fixed = None,
    set_keys: SetKeys = None,
    out: Out = DEFAULT_OUT,
    seed: Seed = 0,
    seconds: Seconds = None,
    worker_options: WorkerOptions,
    as_json: AsJson = False,
) -> None:
    """Compare greedy with global search, with bounds; write gap.json, gap.csv and gap.html."""
    with (
        friendly_errors(),
        worker_options.connect() as workers,
        progress_display() as progress,
    ):
        from voiopt import studies
        from voiopt.files import check_output

        check_output(out, studies.GAP_FILES)
        loaded = load_restricted(problem, fixed, set_keys)

        comparison = studies.gap(
            loaded,
            seed=seed,
            seconds=seconds,
            workers=workers,
            store=out,
            progress=progress,
        )
        comparison.save(out)

    print_notes(comparison.notes, warned=loaded.notes)
    if as_json:
        print_json(comparison.to_dict())
        return
    _print_summary(comparison)
    print_text(f"The report is {out / 'gap.html'}.")


def _print_summary(comparison: "Gap") -> None:
    from voiopt.studies import table_of

    print_text(f"{comparison.summary}\n")
    print_table(table_of(comparison))
    if comparison.submodularity:
        print_text(comparison.submodularity["worst"])
