"""How close to the optimum our manifold layouts are proven to be, size by size."""

from collections import defaultdict
from collections.abc import Callable
from functools import partial
from typing import Any

from common import parse_options, timed
from printing import print_table

import voiopt


def distance_to_bound(row: dict[str, Any]) -> str:
    if row["optimal"]:
        return "optimal"
    return f"{1 - row['best'] / row['bound']:.1%}"


def best_voi(row: dict[str, Any]) -> str:
    return f"{row['best']:,.0f}"


def rows_by_size(gaps: list[voiopt.Gap], cell: Callable[[dict[str, Any]], str]) -> list[list[str]]:
    """Return a table with a row for each number of sensors, and a cell for each problem."""
    cells_by_size = defaultdict(list)
    for gap in gaps:
        for row in gap.rows:
            cells_by_size[row["size"]].append(cell(row))
    return [[size, *cells] for size, cells in cells_by_size.items()]


def main(examples: list[str]) -> None:
    gaps = []
    time_row = ["Time"]
    for example in examples:
        problem = voiopt.load(example)
        gap, seconds = timed(partial(voiopt.gap, problem))
        gaps.append(gap)
        time_row.append(f"{seconds:.0f} s")

    headers = ["Sensors", *examples]
    print_table(
        "Distance from the best layout found to the upper bound",
        headers,
        [*rows_by_size(gaps, distance_to_bound), time_row],
    )
    print_table("VoI of the best layout found (EUR)", headers, rows_by_size(gaps, best_voi))


if __name__ == "__main__":
    if parse_options(__doc__).quick:
        main(["reference-gauge"])
    else:
        main(["manifold-1", "manifold-2", "manifold-3", "manifold-4"])
