"""The VoI for every duration: shared paths against nested Monte Carlo at the same error."""

import resource

import numpy as np
from common import arguments, print_table, timed, variant

import voiopt

LIFE, INNER = 50, 1_000
DISCOUNT = 1.02 ** -np.arange(1.0, LIFE + 1)


def costs_by_year(increments: np.ndarray, capacity: np.ndarray) -> np.ndarray:
    """Return each path's cost for every year of inspection, with the loads integrated."""

    def standing(damage: np.ndarray) -> np.ndarray:
        scale = 0.3 * np.sqrt(6) / np.pi
        reduced = (capacity[:, None] * (1 - damage) - 1) / scale + np.euler_gamma
        return np.exp(-np.cumsum(np.exp(-np.maximum(reduced, -5)), axis=1))

    def failures(alive: np.ndarray) -> np.ndarray:
        return 100 * np.cumsum(-np.diff(alive, prepend=1.0) * DISCOUNT, axis=1)

    damage = np.cumsum(increments, axis=1)
    alive = standing(damage)
    failed = failures(alive)
    # The baseline gets our shortcut too: one reversed path serves every year of repair.
    again = failures(standing(np.cumsum(increments[:, ::-1], axis=1)))
    renewed = np.pad(again[:, -2::-1], ((0, 0), (0, 1)))
    repair = alive * DISCOUNT * (10 + renewed) - (failed[:, -1:] - failed)
    return failed[:, -1:] + alive * DISCOUNT + (damage >= 0.2) * repair


def nested_gains(
    duration: int, prior_year: int, outer: int, rng: np.random.Generator
) -> np.ndarray:
    """Return the gain over the prior plan for each of `outer` simulated sets of readings."""
    gains = np.empty(outer)
    precision = 1 / 0.01**2 + duration / 0.1**2
    for draw in range(outer):
        read = rng.normal(rng.normal(0.01, 0.01), 0.1, duration)
        mean = (0.01 / 0.01**2 + read.sum() / 0.1**2) / precision
        increments = rng.normal(rng.normal(mean, precision**-0.5, (INNER, 1)), 0.1, (INNER, LIFE))
        increments[:, :duration] = read
        capacity = rng.lognormal(-np.log(1.01) / 2, np.sqrt(3 * np.log(1.01)), INNER) / 0.21
        costs = costs_by_year(increments, capacity).mean(axis=0)
        gains[draw] = costs[prior_year - 1] - costs[duration - 1 :].min()
    return gains


def main(paths: int, outer: int) -> None:
    def curve(paths: int) -> list[voiopt.Evaluation]:
        problem = variant("service-life", sampling={"paths": paths})
        return problem.evaluate_many({"duration": duration} for duration in range(1, LIFE + 1))

    curve(2**10)
    found, ours = timed(lambda: curve(paths))
    memory = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
    best = max(found, key=lambda each: each.voi)
    year, rng = best.details["prior_inspection_year"], np.random.default_rng(0)
    gains, seconds = timed(lambda: nested_gains(best.design["duration"], year, outer, rng))
    needed = (gains.std(ddof=1) / best.voi_se) ** 2
    nested = seconds / outer * needed * LIFE / 2
    print_table(
        f"The VoI for durations 1 to {LIFE}. Nested Monte Carlo has {INNER:,} inner paths, and is "
        f"extrapolated from {outer} outer draws to the {needed:,.0f} that match our error at the "
        "best duration, for each duration, on two cores. Its bias is not counted.",
        ["Best VoI", "Nested estimate", "voiopt", "Memory", "Nested", "Ratio"],
        [
            [
                f"{best.voi:.3f} ± {best.voi_se:.3f}",
                f"{gains.mean():.2f} ± {gains.std(ddof=1) / np.sqrt(outer):.2f}",
                f"{ours:.1f} s",
                f"{memory:.2f} GB",
                f"{nested / 3600:.1f} h",
                f"{nested / ours:,.0f}",
            ]
        ],
    )


if __name__ == "__main__":
    main(*((2**12, 5) if arguments(__doc__).quick else (2**19, 1_000)))
