"""The warnings about a table's rows."""

from voiopt.problems.samples._grouping import Findings
from voiopt.problems.samples._schema import MIN_ROWS
from voiopt.problems.samples._simulations import Simulations

# The VoI is earned in the rows that call for an unusual action. With fewer there is a warning.
_ENOUGH_MINORITY_ROWS = 100
_OVERRULE = "To say yourself which rows belong together, name a column in samples.groups."


def row_notes(simulations: Simulations, findings: Findings) -> list[str]:
    """Return what was made of the rows, and whether they are too few."""
    return [*_dependence_notes(simulations, findings), *_size_notes(simulations)]


def _dependence_notes(simulations: Simulations, findings: Findings) -> list[str]:
    notes = []
    if findings.copy_count:
        notes.append(
            f"The table's {len(simulations) + findings.copy_count:,} rows hold only "
            f"{len(simulations):,} distinct ones. Copies add to a row's weight, and not to the "
            "evidence."
        )
    if findings.block_count:
        notes.append(
            "The rows resemble those before them, as a Markov chain's do. They are held out in "
            f"{findings.block_count:,} blocks, and the errors count those."
        )
    elif findings.family_count:
        notes.append(
            "Some rows nearly repeat others, or repeat some of their columns. They are held out "
            f"in {findings.family_count:,} groups, and the errors count those."
        )
    if findings.suspect_count:
        notes.append(
            f"The table has only {findings.suspect_count} distinct rows, which are taken as all "
            "the states that there are. If they were resampled from a few runs, the VoI is far "
            "too high."
        )
    if notes:
        notes[-1] += f" {_OVERRULE}"
    if findings.is_short_chain:
        notes.append(
            "The chain is short beside its memory, so the VoI may be too high and its error is "
            "too small. Run it for longer."
        )
    return notes


def _size_notes(simulations: Simulations) -> list[str]:
    notes = []
    rows = f"{len(simulations):,} rows"
    if not simulations.is_plain:
        rows = f"about {simulations.effective_rows:,} independent rows"
        if simulations.effective_rows < MIN_ROWS:
            notes.append(
                f"The table is worth only {rows}. The VoI and its error are unreliable with fewer "
                f"than {MIN_ROWS}; simulate more rows."
            )

    if simulations.minority_rows < _ENOUGH_MINORITY_ROWS:
        notes.append(
            f"Only {simulations.minority_rows} of {rows} call for another action than the rest, "
            "as a failure does. The VoI and its error are unreliable with fewer than "
            f"{_ENOUGH_MINORITY_ROWS}; simulate more rows."
        )
    return notes
