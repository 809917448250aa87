"""The marks that start a comment in the exports of FE packages and scripts."""

import re

# Python and gnuplot, MATLAB and COMSOL, Fortran and APDL, Nastran and LS-DYNA, Abaqus, and C.
_MARK = re.compile(r"\s*(?:[#%!$]+|\*+|//+)")


def mark_of(cell: object) -> str:
    """Return the comment mark that starts a cell or a line, with any indent, or else ""."""
    match = _MARK.match(cell) if isinstance(cell, str) else None
    return match[0] if match else ""


def unmarked(text: str) -> str:
    """Return what follows any comment mark."""
    return text.removeprefix(mark_of(text)).strip()
