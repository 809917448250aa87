"""`voiopt gap`."""

from pathlib import Path

from voiopt.cli._options import AsJson, Out, ProblemName, Seconds, Seed, Workers
from voiopt.cli._terminal import (
    friendly_errors,
    print_json,
    print_table,
    print_text,
    progress_display,
)


def gap(
    problem: ProblemName,
    out: Out = Path("out"),
    seed: Seed = 0,
    seconds: Seconds = None,
    workers: Workers = None,
    as_json: AsJson = False,
) -> None:
    """Compare greedy with global search, with bounds; write gap.json, gap.csv and gap.html."""
    with friendly_errors(), progress_display() as progress:
        from voiopt import studies
        from voiopt.files import check_output
        from voiopt.problems import load
        from voiopt.report import gap_table
        from voiopt.studies._gap import GAP_FILES

        loaded = load(problem)
        check_output(out, GAP_FILES)
        found = studies.gap(loaded, seed=seed, seconds=seconds, workers=workers, progress=progress)
        found.save(out)
        for note in found.notes:
            print(f"Note: {note}")
    data = found.to_dict()
    if as_json:
        print_json(data)
    else:
        print_text(f"{data['summary']}\n")
        print_table(gap_table(data))
        print_text(f"{found.submodularity['worst']}\nThe report is {out / 'gap.html'}.")
