"""Holds `fit --horizon`, `update` and `run` against plants whose true walls are known.

    python studies/back_test_histories.py
    python studies/back_test_histories.py --wear belts.csv

The second form also forecasts the last survey of real histories. Its table has the columns belt,
measurement_pos, tonnes and wear.
"""

import argparse
import re
import tempfile
import warnings
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from plants import NOMINAL, Conditions, Plant, simulate
from printing import print_records

import voiopt

FAILURE_COST = 100_000
REPAIR_COST = 3_000
READING_COST = 30
# The limit lies this many times the median point's loss by the horizon below the nominal wall.
ALLOWANCE = 2.0
# A plan whose expected loss is within this share of that after reading all runs the same risk.
SAME_RISK = 0.01


def limit_of(plant: Plant, conditions: Conditions) -> float:
    return NOMINAL - ALLOWANCE * conditions.rate * np.ptp(plant.years)


def fitted(plant: Plant, conditions: Conditions) -> voiopt.Problem:
    return voiopt.fit(
        plant.history(),
        **plant.dates,
        limit=limit_of(plant, conditions),
        failure_cost=FAILURE_COST,
        repair_cost=REPAIR_COST,
        sensor_cost=READING_COST,
    ).problem


def findings(problem: voiopt.Problem, plant: Plant, read: list[str]) -> pd.DataFrame:
    """Return `update`'s rows in the plant's order, after reading these points at the stop."""
    stop = plant.survey(-2)
    readings = stop[stop["id"].isin(read)] if read else None
    return voiopt.update(problem, readings).to_frame().set_index("id").loc[plant.ids]


def fast_points(name: str, conditions: Conditions, rng: np.random.Generator) -> dict[str, Any]:
    """Count the fast points among as many points as each method ranks the fastest."""
    plant = simulate(conditions, rng)
    rows = findings(fitted(plant, conditions), plant, [])
    customary = np.minimum(rows["long_term_rate"], rows["short_term_rate"])
    fails = plant.walls[-1] < limit_of(plant, conditions)
    ends_too_soon = rows["last_date"] + rows["customary_life"] < plant.years[-1]

    def found(rates: pd.Series) -> int:
        # A rate is fast beside those of its own circuit.
        relative = rates - rates.groupby(plant.circuits).transform("median")
        return plant.is_fast[np.argsort(relative.to_numpy())[: plant.is_fast.sum()]].sum()

    true_rates = (plant.walls[-1] - plant.walls[0]) / np.ptp(plant.years)
    rate_ratio = rows["rate"][plant.is_fast].sum() / true_rates[plant.is_fast].sum()
    failing = plant.is_fast & fails
    return {
        "Plant": name,
        "Fast points": plant.is_fast.sum(),
        "Found by our rate": found(rows["rate"]),
        "By the customary": found(customary),
        "Our rate over the true": f"{rate_ratio:.2f}",
        "Fast and failing": failing.sum(),
        "We repair": (rows["action"] == "repair")[failing].sum(),
        "Customary life too short": ends_too_soon[failing].sum(),
    }


def expected_loss(layout: voiopt.Evaluation) -> float:
    assert layout.posterior_loss is not None
    return layout.posterior_loss


def true_losses(
    problem: voiopt.Problem, plant: Plant, conditions: Conditions, read: list[str]
) -> np.ndarray:
    """Return each circuit's loss, since circuits are independent and their points are not."""
    fails = plant.walls[-1] < limit_of(plant, conditions)
    repairs = (findings(problem, plant, read)["action"] == "repair").to_numpy()
    by_point = np.where(repairs, REPAIR_COST, FAILURE_COST * fails)
    return pd.Series(by_point).groupby(plant.circuits).sum().to_numpy()


def promises(name: str, conditions: Conditions, rng: np.random.Generator) -> dict[str, Any]:
    """Plan a stop, read the planned points, act on `update`, and add up the true losses."""
    plant = simulate(conditions, rng)
    problem = fitted(plant, conditions)
    result = voiopt.optimize(problem)
    (everything,) = result.baselines["all"]
    losses = partial(true_losses, problem, plant, conditions)

    least_voi = everything.voi - SAME_RISK * expected_loss(everything)
    same_risk = next(layout for layout in result.front if layout.voi >= least_voi)
    planned = losses(result.best.design["sensors"])
    loss_ratio = losses(same_risk.design["sensors"]).sum() / losses(list(plant.ids)).sum()
    return {
        "Plant": name,
        "Points read": f"{len(result.best.design['sensors']) / len(plant.ids):.0%}",
        "Promised VoI": f"{result.best.voi / 1000:,.0f}",
        "Realised": total(losses([]) - planned),
        "Promised loss": f"{expected_loss(result.best) / 1000:,.0f}",
        "Realised loss": total(planned),
        "Dropped at the same risk": f"{1 - len(same_risk.design['sensors']) / len(plant.ids):.0%}",
        "Their loss over reading all": f"{loss_ratio:.3f}",
    }


def onsets(conditions: Conditions, rng: np.random.Generator) -> dict[str, Any]:
    """Hold the warning about points that speed up against what they then cost."""
    plant = simulate(conditions, rng)
    problem = fitted(plant, conditions)
    result = voiopt.optimize(problem)
    with tempfile.TemporaryDirectory() as folder:
        result.save(folder)
        with_precautions = pd.read_csv(Path(folder) / "plan.csv")["id"].tolist()

    warning = re.search(r"a further ([\d,]+) or more", result.recommendation)
    losses = partial(true_losses, problem, plant, conditions)
    return {
        "Promised loss": f"{expected_loss(result.best) / 1000:,.0f}",
        "Warned of": f"{float(warning[1].replace(',', '')) / 1000:,.0f}" if warning else "0",
        "Realised loss": total(losses(result.best.design["sensors"])),
        "With the precautions": total(losses(with_precautions)),
        "Points then read": f"{len(with_precautions) / len(plant.ids):.0%}",
    }


def total(by_circuit: np.ndarray) -> str:
    """Return the sum in thousands, with its standard error."""
    error = by_circuit.std(ddof=1) * np.sqrt(len(by_circuit))
    return f"{by_circuit.sum() / 1000:,.0f} ± {error / 1000:,.0f}"


def wear_forecasts(path: Path) -> list[dict[str, Any]]:
    """Return the check that `fit` makes on the last survey, for each belt and for all."""
    checks = {}
    for belt, table in pd.read_csv(path).groupby("belt"):
        columns: dict[str, Any] = {"x": "measurement_pos", "date": "tonnes", "value": "wear"}
        fit = voiopt.fit(table[list(columns.values())], **columns, horizon=table["tonnes"].max())
        checks[belt] = fit.details["held_out"]

    frame = pd.DataFrame(checks).T
    squares = frame[["rms_error", "rms_error_of_lines"]] ** 2
    shares = frame["readings"] / frame["readings"].sum()
    frame.loc["Pooled"] = {**np.sqrt(shares @ squares), "coverage": shares @ frame["coverage"]}
    return [
        {
            "Belt": belt,
            "RMS error": f"{row.rms_error:.2f}",
            "Of straight lines": f"{row.rms_error_of_lines:.2f}",
            "Within 95% intervals": f"{row.coverage:.0%}",
        }
        for belt, row in frame.iterrows()
    ]


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--wear", type=Path, metavar="CSV", help="real histories to forecast")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--quick", action="store_true", help="small plants, to see that it runs")
    options = parser.parse_args()
    rng = np.random.default_rng(options.seed)
    # The tables say what came of the doubts that a fit raises.
    warnings.simplefilter("ignore", voiopt.VoioptWarning)

    usual = Conditions(circuits=12 if options.quick else 200)
    plants = {
        "Usual": usual,
        "Slow, with a poor gauge": replace(usual, rate=0.02, noise=0.2),
        "Three surveys": replace(usual, surveys=3),
    }
    if options.wear:
        print_records("The last survey, held out", wear_forecasts(options.wear))
    print_records("Fast points", [fast_points(*plant, rng) for plant in plants.items()])
    print_records("Promises, in thousands", [promises(*plant, rng) for plant in plants.items()])
    print_records(
        "Points that turn fast, in thousands", [onsets(replace(usual, onset_share=0.01), rng)]
    )


if __name__ == "__main__":
    main()
