"""`voiopt gap`."""

from pathlib import Path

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
from voiopt.core import restrict


def gap(
    problem: ProblemName,
    fixed: Fixed = None,
    out: Out = Path("out"),
    seed: Seed = 0,
    seconds: Seconds = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    as_json: AsJson = False,
) -> None:
    """Compare greedy with global search, with bounds; write gap.json, gap.csv and gap.html."""
    with (
        friendly_errors(),
        workers_or_client(workers, scheduler) as pool,
        progress_display() as progress,
    ):
        from voiopt import studies
        from voiopt.files import check_output
        from voiopt.problems import load

        loaded = restrict(load(problem), **parse_assignments(fixed or []))
        check_output(out, studies.GAP_FILES)
        found = studies.gap(
            loaded, seed=seed, seconds=seconds, workers=pool, store=out, progress=progress
        )
        found.save(out)
    print_notes(found.notes, loaded.notes)
    if as_json:
        return print_json(found.to_dict())
    print_text(f"{found.summary}\n")
    print_table(studies.table_of(found))
    if found.submodularity:
        print_text(found.submodularity["worst"])
    return print_text(f"The report is {out / 'gap.html'}.")
