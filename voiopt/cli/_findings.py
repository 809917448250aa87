"""Prints what `fit`, `update` and `cracks` conclude."""

from collections.abc import Container
from typing import TYPE_CHECKING

from voiopt.cli._terminal import print_json, print_notes, print_table, print_text
from voiopt.core import TextTable

if TYPE_CHECKING:
    from voiopt.problems import Findings

# The summary must fit on a screen. The files hold every row.
_MOST_ROWS_PRINTED = 12


def print_findings(
    findings: "Findings", closing: str, *, as_json: bool, warned: Container[str] = ()
) -> None:
    """Print the notes, and then the summary and the first rows.

    Args:
        findings: What the command concluded.
        closing: The last line, which says where the files are.
        as_json: Whether to print one JSON object in place of all but the notes.
        warned: The notes that the user has seen already, as warnings.
    """
    from voiopt.problems import leading_table, urgent_sections

    print_notes(findings.notes, warned=warned)
    if as_json:
        print_json(findings.to_dict())
        return

    print_text(f"{findings.summary}\n")
    for section in urgent_sections(findings):
        print_text(f"{section.title}. {section.text}")
        if section.table is not None:
            print_table(section.table, fold=False)

    table = leading_table(findings)
    if table is not None:
        if urgent_sections(findings):
            print_text("The first rows of the whole table:")
        print_table(TextTable(headers=table.headers, rows=table.rows[:_MOST_ROWS_PRINTED]))
    print_text(closing)
