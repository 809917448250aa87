"""Times `fit`, `update` and `run` on simulated plants, with their files and reports."""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from common import parse_options, timed
from plants import Conditions, simulate
from printing import print_records

COSTS = ["--failure-cost", "100000", "--repair-cost", "3000", "--sensor-cost", "30"]
LIMIT = "6"


def command_seconds(folder: Path, *arguments: str) -> float:
    def run() -> None:
        command = [sys.executable, "-m", "voiopt", *arguments]
        subprocess.run(command, cwd=folder, check=True, capture_output=True)

    return timed(run)[1]


def most_memory() -> float:
    """Return the most memory that any command has held so far, in GB, on Linux."""
    import resource  # Windows has no such module.

    return resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 2**20


def measure(circuits: int) -> dict[str, object]:
    plant = simulate(Conditions(circuits=circuits), np.random.default_rng(0))
    dates = [text for key, year in plant.dates.items() for text in (f"--{key}", str(year))]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        plant.history().to_csv(folder / "history.csv", index=False)
        fit = ["fit", "history.csv", "--out", "plant.toml", "--limit", LIMIT, *dates, *COSTS]
        seconds = {
            "fit": command_seconds(folder, *fit),
            "update": command_seconds(folder, "update", "plant.toml"),
            "run": command_seconds(folder, "run", "plant.toml"),
        }
    seconds["All"] = sum(seconds.values())
    return {
        "Circuits": circuits,
        "Points": len(plant.ids),
        **{f"{name} (s)": f"{value:.1f}" for name, value in seconds.items()},
        "Memory (GB)": f"{most_memory():.2f}",
    }


def main() -> None:
    options = parse_options(__doc__)
    sizes = (2,) if options.quick else (50, 500)
    print_records("A plant with five surveys", [measure(circuits) for circuits in sizes])


if __name__ == "__main__":
    main()
