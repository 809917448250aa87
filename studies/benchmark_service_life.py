"""The VoI for every duration: shared paths against nested Monte Carlo at the same error."""

import numpy as np
from common import CORES, SECONDS_PER_HOUR, parse_options, peak_memory, timed, variant
from printing import print_records

import voiopt

# The inputs of `service-life`, for the nested Monte Carlo.
LIFE = 50  # years
RATE_MEAN = 0.01
RATE_SD = 0.01
SCATTER_SD = 0.1
LOAD_MEAN = 1
LOAD_SD = 0.3
DESIGN_PARAMETER = 0.21
REPAIR_CRITERION = 0.2
INSPECTION_COST = 1
REPAIR_COST = 10
FAILURE_COST = 100
DISCOUNT = 1.02 ** -np.arange(1.0, LIFE + 1)

# The variance of the logarithm of the resistance, and of each of the two model factors.
LOG_VARIANCE = np.log(1.01)

# Below this reduced Gumbel variate failure is certain, and the floor keeps exp from overflowing.
LEAST_REDUCED_LOAD = -5

INNER_PATHS = 1_000

# Durations 11 and 12 tie for the best. A fixed one keeps the nested draws the same in every run.
NESTED_DURATION = 12


def survival(increments: np.ndarray, capacity: np.ndarray) -> np.ndarray:
    """Return the probability of standing at the end of each year, with the loads integrated.

    Args:
        increments: Each year's damage, in shape (paths, years), which the result has too.
        capacity: The load that each path can bear when undamaged, in shape (paths,).
    """
    damage = np.cumsum(increments, axis=1)
    bearable_load = capacity[:, None] * (1 - damage)

    gumbel_scale = LOAD_SD * np.sqrt(6) / np.pi
    reduced_load = (bearable_load - LOAD_MEAN) / gumbel_scale + np.euler_gamma
    hazard = np.exp(-np.maximum(reduced_load, LEAST_REDUCED_LOAD))
    return np.exp(-np.cumsum(hazard, axis=1))


def risk_so_far(standing: np.ndarray) -> np.ndarray:
    """Return the discounted expected cost of failure up to each year, from `survival`."""
    failing = -np.diff(standing, prepend=1.0)
    return FAILURE_COST * np.cumsum(failing * DISCOUNT, axis=1)


def costs_by_year(increments: np.ndarray, capacity: np.ndarray) -> np.ndarray:
    """Return each path's expected cost for every year of inspection, in shape (paths, years)."""
    standing = survival(increments, capacity)
    risk = risk_so_far(standing)
    lifetime_risk = risk[:, -1:]

    # The baseline gets our shortcut too: one reversed path serves every year of repair. A repair
    # in year t is followed by the first LIFE - t years of that path, and the last by none.
    renewed_risk = risk_so_far(survival(increments[:, ::-1], capacity))
    risk_after_repair = np.pad(renewed_risk[:, -2::-1], ((0, 0), (0, 1)))

    # The present value of paying 1 in each year, if the structure still stands.
    present_value = standing * DISCOUNT
    risk_avoided = lifetime_risk - risk
    net_repair_cost = present_value * (REPAIR_COST + risk_after_repair) - risk_avoided
    repaired = np.cumsum(increments, axis=1) >= REPAIR_CRITERION
    return lifetime_risk + present_value * INSPECTION_COST + repaired * net_repair_cost


def posterior_costs(readings: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Return the expected cost for every year of inspection, given the first years' increments."""
    duration = len(readings)
    precision = 1 / RATE_SD**2 + duration / SCATTER_SD**2
    mean_rate = (RATE_MEAN / RATE_SD**2 + readings.sum() / SCATTER_SD**2) / precision

    rates = rng.normal(mean_rate, precision**-0.5, size=(INNER_PATHS, 1))
    increments = rng.normal(rates, SCATTER_SD, size=(INNER_PATHS, LIFE))
    increments[:, :duration] = readings

    # The resistance times its factor, over the load's factor, is itself lognormal.
    strength = rng.lognormal(-LOG_VARIANCE / 2, np.sqrt(3 * LOG_VARIANCE), size=INNER_PATHS)
    capacity = strength / DESIGN_PARAMETER
    return costs_by_year(increments, capacity).mean(axis=0)


def nested_gains(
    duration: int, prior_year: int, outer_draws: int, rng: np.random.Generator
) -> np.ndarray:
    """Return the gain over inspecting in `prior_year`, for each simulated set of readings."""
    gains = np.empty(outer_draws)
    for draw in range(outer_draws):
        rate = rng.normal(RATE_MEAN, RATE_SD)
        readings = rng.normal(rate, SCATTER_SD, size=duration)
        costs = posterior_costs(readings, rng)

        # The inspection has to wait for the end of monitoring.
        least_cost = costs[duration - 1 :].min()
        gains[draw] = costs[prior_year - 1] - least_cost
    return gains


def our_curve(*, paths: int) -> list[voiopt.Evaluation]:
    """Build the problem, and return its evaluation of each duration."""
    problem = variant("service-life", sampling={"paths": paths})
    return problem.evaluate_many({"duration": duration} for duration in range(1, LIFE + 1))


def main(*, paths: int, outer_draws: int) -> None:
    # The first curve compiles.
    our_curve(paths=2**10)
    curve, our_seconds = timed(lambda: our_curve(paths=paths))
    memory = peak_memory()
    best = max(curve, key=lambda evaluation: evaluation.voi)

    prior_year = best.details["prior_inspection_year"]
    rng = np.random.default_rng(0)
    gains, seconds = timed(lambda: nested_gains(NESTED_DURATION, prior_year, outer_draws, rng))
    gain_sd = gains.std(ddof=1)
    nested_error = gain_sd / np.sqrt(outer_draws)

    sampling_error = best.details["voi_sampling_se"]
    draws_needed = (gain_sd / sampling_error) ** 2
    seconds_per_draw = seconds / outer_draws
    nested_seconds = seconds_per_draw * draws_needed * LIFE / CORES

    record = {
        "Best VoI": f"{best.voi:.3f} ± {sampling_error:.3f}",
        "With its bias": f"± {best.voi_se:.3f}",
        "Nested estimate": f"{gains.mean():.2f} ± {nested_error:.2f}",
        "voiopt": f"{our_seconds:.1f} s",
        "Memory": f"{memory:.2f} GB",
        "Nested": f"{nested_seconds / SECONDS_PER_HOUR:.1f} h",
        "Ratio": f"{nested_seconds / our_seconds:,.0f}",
    }
    print_records(
        f"The VoI for durations 1 to {LIFE}. Nested Monte Carlo has {INNER_PATHS:,} inner paths, "
        f"and is extrapolated from {outer_draws} outer draws to the {draws_needed:,.0f} that match "
        "our sampling error at the best duration, for each duration, on two cores. Its bias is not "
        "counted.",
        [record],
    )


if __name__ == "__main__":
    if parse_options(__doc__).quick:
        main(paths=2**12, outer_draws=5)
    else:
        main(paths=2**19, outer_draws=1_000)
