"""Which rows are copies of one another: exactly, nearly, or in some of their columns."""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components, reverse_cuthill_mckee

from voiopt.core import Floats, Ints
from voiopt.problems.samples._clumps import LEAST_CLUMPS, clump_radius, clumps, comparable_points

# Ties in a smaller share of a column's rows do no harm.
_LEAST_TIED_SHARE = 0.05
# Near copies are sought if some column has this many values for each row.
_LEAST_UNTIED_SHARE = 0.3
# Successive gaps between random values differ by half their sum, and those of a code by nothing.
_MOST_REGULAR_CONTRAST = 0.15
# Codes explain the repeats if they tell this share of the kinds of row apart,
_LEAST_SHARE_TOLD_APART = 0.8
# and if this share of their combinations occurs.
_LEAST_SHARE_FILLED = 0.4
# Rows that are linked without end are cut into pieces of this share of the table.
_PIECES = 50


def first_equal_rows(values: Floats) -> Ints:
    """Return, for each row of `values`, (n, c), the first row that equals it."""
    order = np.lexsort(values.T)
    in_order = values[order]
    is_new = np.append(True, (in_order[1:] != in_order[:-1]).any(axis=1))
    firsts = np.empty_like(order)
    firsts[order] = order[is_new][np.cumsum(is_new) - 1]
    return firsts


def ties_are_copies(values: Floats, quantities: Floats, firsts: Ints) -> bool:
    """Return whether equal rows are more common than their rounding or their levels explain.

    Args:
        values: The columns that are compared, shape (n, c).
        quantities: The sensors' columns, shape (n, J).
        firsts: The first row that equals each, shape (n,).
    """
    kinds = np.unique(firsts)
    if not LEAST_CLUMPS <= len(kinds) < len(values):
        return False
    if _are_codes(quantities, kind_count=len(kinds)):
        return False
    return clump_radius(comparable_points(values)) is not None


def near_copies(values: Floats, quantities: Floats) -> Ints | None:
    """Return the first row that each row nearly equals, or None if there is no sign of any."""
    # Rounded rows lie on a lattice, whose gaps would pass for those between clumps.
    if max(len(np.unique(column)) for column in values.T) < _LEAST_UNTIED_SHARE * len(values):
        return None

    points = comparable_points(values)
    radius = clump_radius(points)
    if radius is None:
        return None

    firsts = clumps(points, radius)
    kinds = np.unique(firsts)
    if not LEAST_CLUMPS <= len(kinds) <= (1 - _LEAST_TIED_SHARE) * len(values):
        return None
    if _are_codes(quantities[firsts], kind_count=len(kinds)):
        return None
    return firsts


def shared_values(values: Floats, quantities: Floats) -> list[Ints]:
    """For each column whose values were copied, return the first row with each row's value."""
    links = []
    rows = np.arange(len(values))
    for column in values.T:
        _, firsts, level_of, counts = np.unique(
            column, return_index=True, return_inverse=True, return_counts=True
        )
        # So common a value is a level of its own, such as a loss of 0.
        is_rare = counts[level_of] <= len(column) / LEAST_CLUMPS
        link = np.where(is_rare, firsts[level_of], rows)
        if not is_rare.any() or np.mean(link[is_rare] != rows[is_rare]) < _LEAST_TIED_SHARE:
            continue
        if is_regular(column[is_rare]):
            continue
        if ties_are_copies(column[is_rare, None], quantities[is_rare], link[is_rare]):
            links.append(link)
    return links


def families(links: list[Ints]) -> Ints:
    """Return a label for each row, which it shares with those that any of `links` joins it to."""
    count = len(links[0])
    rows = np.tile(np.arange(count), len(links))
    edges = (np.ones(len(rows)), (rows, np.concatenate(links)))
    graph = coo_array(edges, shape=(count, count)).tocsr()
    _, labels = connected_components(graph, directed=False)

    # A chain that moves one column at a time links every row to the next. This order follows it.
    places = np.argsort(reverse_cuthill_mckee(graph))
    piece_size = max(count // _PIECES, 1)
    largest_clump = max(np.bincount(link).max() for link in links)
    is_endless = np.bincount(labels)[labels] > max(piece_size, 2 * largest_clump)
    return np.where(is_endless, count + places // piece_size, labels)


def is_regular(column: Floats) -> bool:
    """Return whether a column's values are evenly spaced, as counts, codes and rounded ones are."""
    gaps = np.diff(np.unique(column))
    if len(gaps) < 2:
        return True
    contrasts = np.abs(np.diff(gaps)) / (gaps[1:] + gaps[:-1])
    return bool(np.median(contrasts) < _MOST_REGULAR_CONTRAST)


def _are_codes(quantities: Floats, *, kind_count: int) -> bool:
    """Return whether the kinds of row are just the combinations of some discrete readings."""
    # Several sensors may read one column.
    columns = {column.tobytes(): column for column in quantities.T}
    codes = [column for column in columns.values() if is_regular(column)]
    if not codes:
        return False
    seen = len(np.unique(first_equal_rows(np.column_stack(codes))))
    possible = np.prod([float(len(np.unique(code))) for code in codes])
    tells_apart = seen >= _LEAST_SHARE_TOLD_APART * kind_count
    return bool(tells_apart and seen >= _LEAST_SHARE_FILLED * possible)
