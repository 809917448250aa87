"""How close to the optimum our manifold layouts are proven to be, size by size."""

from functools import partial

from common import arguments, print_table, timed

import voiopt

if __name__ == "__main__":
    quick = arguments(__doc__).quick
    names = ["reference-gauge"] if quick else [f"manifold-{case}" for case in range(1, 5)]
    gaps = [timed(partial(voiopt.gap, voiopt.load(name))) for name in names]
    columns = [
        [
            "optimal" if row["optimal"] else f"{1 - row['best'] / row['bound']:.1%}"
            for row in gap.rows
        ]
        + [f"{seconds:.0f} s"]
        for gap, seconds in gaps
    ]
    labels = [*(row["size"] for row in gaps[0][0].rows), "Time"]
    title = "Distance from the best layout found to the upper bound"
    print_table(title, ["Sensors", *names], zip(labels, *columns, strict=True))
