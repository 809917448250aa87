"""Makes the bundled example `piping`: a made-up export of three circuits, and the problem from it.

python studies/piping_example.py --out problems/piping
"""

import datetime
import tempfile
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from common import parse_options
from printing import print_records

import voiopt

SURVEYS = [datetime.date(year, 5, 14) for year in (2007, 2011, 2015, 2019, 2023)]
NEXT_STOP = datetime.date(2027, 5, 10)
HORIZON = datetime.date(2031, 5, 12)
COSTS: dict[str, Any] = {"failure_cost": 250_000, "repair_cost": 8_000, "sensor_cost": 120}
DESCRIPTION = "Which thickness points of three piping circuits to read at the next stop"

POINTS_PER_CIRCUIT = 20
NOISE = 0.08
CREW_BIAS = 0.04
MISSED_SHARE = 0.04
# The sds of the logarithms of a point's rate, and of the harshness of the time between two stops.
POINT_SPREAD = 0.3
UNSTEADINESS = 0.15
DAYS_PER_YEAR = 365.25

# An elbow after an injection point corrodes this many times as fast as its circuit.
FAST_POINT = "OH-101-07"
FAST_FACTOR = 2.0
# This spool was renewed just after the third survey.
RENEWED_POINT = "RF-102-12"
RENEWED_FACTOR = 3.0
RENEWED_AFTER = 2


class Circuit(NamedTuple):
    """Walls in mm, and the median loss in mm a year."""

    name: str
    nominal: float
    t_min: float
    rate: float


CIRCUITS = [
    Circuit("OH-101", nominal=8.18, t_min=3.8, rate=0.09),
    Circuit("RF-102", nominal=7.11, t_min=3.9, rate=0.08),
    Circuit("PR-103", nominal=5.49, t_min=2.8, rate=0.03),
]


def circuit_readings(circuit: Circuit, rng: np.random.Generator) -> list[dict[str, object]]:
    """Return a row for each point at each survey, and at the next stop."""
    dates = [*SURVEYS, NEXT_STOP]
    years = np.diff([date.toordinal() for date in dates]) / DAYS_PER_YEAR
    harshness = np.exp(UNSTEADINESS * rng.standard_normal(len(years)))
    biases = CREW_BIAS * rng.standard_normal(len(dates))

    rows = []
    for number in range(1, POINTS_PER_CIRCUIT + 1):
        name = f"{circuit.name}-{number:02}"
        factor = np.exp(POINT_SPREAD * rng.standard_normal())
        if name in (FAST_POINT, RENEWED_POINT):
            factor = FAST_FACTOR if name == FAST_POINT else RENEWED_FACTOR
        own_harshness = np.exp(UNSTEADINESS * rng.standard_normal(len(years)))
        lost = np.cumsum([0, *(circuit.rate * factor * years * harshness * own_harshness)])
        if name == RENEWED_POINT:
            lost[RENEWED_AFTER + 1 :] -= lost[RENEWED_AFTER]

        walls = circuit.nominal * (1 + 0.02 * rng.standard_normal()) - lost
        readings = walls + biases + NOISE * rng.standard_normal(len(dates))
        for date, reading in zip(dates, readings, strict=True):
            is_missed = rng.random() < MISSED_SHARE and date != NEXT_STOP and name != RENEWED_POINT
            row = {"Circuit": circuit.name, "CML": name, "Date": date}
            row["Thickness (mm)"] = None if is_missed else round(reading, 2)
            rows.append(row | {"Nominal (mm)": circuit.nominal, "T-min (mm)": circuit.t_min})
    return rows


def write_problem(fit: voiopt.Fit, folder: Path) -> None:
    """Save the fit under the names that an example has, with a description and a currency."""
    with tempfile.TemporaryDirectory() as scratch:
        fit.save(Path(scratch) / "problem.toml")
        for table in Path(scratch).glob("*.csv"):
            (folder / table.name).write_bytes(table.read_bytes())
        _, *lines = (Path(scratch) / "problem.toml").read_text().splitlines(keepends=True)

    heading = "# `voiopt fit` wrote this from export.csv, whose readings are made up.\n"
    labels = f'kind = "field"\ndescription = "{DESCRIPTION}"\ncurrency = "EUR"\n'
    text = "".join([heading, *lines]).replace('kind = "field"\n', labels)
    (folder / "problem.toml").write_text(text, newline="\n")


def main() -> None:
    folder = parse_options(__doc__).out
    folder.mkdir(parents=True, exist_ok=True)
    rng = np.random.default_rng(4)
    table = pd.DataFrame([row for circuit in CIRCUITS for row in circuit_readings(circuit, rng)])
    is_past = table["Date"] != NEXT_STOP
    table[is_past].to_csv(folder / "export.csv", index=False, lineterminator="\n")

    fit = voiopt.fit(folder / "export.csv", now=NEXT_STOP, horizon=HORIZON, **COSTS)
    write_problem(fit, folder)

    planned = voiopt.optimize(voiopt.load(folder)).best.design["sensors"]
    stop = table[~is_past & table["CML"].isin(planned)]
    stop[["CML", "Date", "Thickness (mm)"]].to_csv(
        folder / "stop.csv", index=False, lineterminator="\n"
    )
    print_records("The example", [{"Points": len(fit.rows), "Read at the stop": len(planned)}])


if __name__ == "__main__":
    main()
