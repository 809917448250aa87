"""The hull's posteriors against brute force, and against NUTS: agreement and speed.

NUTS needs `pip install ".[peers]"`, and is left out without it.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from common import CORES, is_installed, parse_options, timed, variant
from printing import print_missing_peers, print_records

STRATEGIES = ("z2", "z3")

# The inputs of `hull`.
NOISE = 5.0  # µε
CORROSION_START = 10  # years
OUTCOMES = 1024  # The simulated futures in one VoI.
ALPHA_RANGE = (4, 13)
BETA_MEAN = 250
BETA_SD = 50
GAMMA_RANGE = (4, 8.5)

# Enough that thousands still carry weight after the sharp readings of z3.
PRIOR_CURVES = 2**16


class Likelihood(NamedTuple):
    """A visit's mean readings, which are normal about a polynomial in the thickness loss.

    Attributes:
        coefficients: Each gauge's polynomial, by rising power, in shape (powers, gauges).
        whitener: Turns residuals into independent standard normals, in shape (gauges, gauges).
    """

    coefficients: np.ndarray
    whitener: np.ndarray

    def log_density(self, readings: Any, losses: Any) -> Any:
        """Return the log-likelihood, up to a constant, of the readings at each loss in mm."""
        powers = losses[:, None] ** np.arange(len(self.coefficients))
        residuals = readings - powers @ self.coefficients
        scores = residuals @ self.whitener
        return -0.5 * (scores**2).sum(axis=1)


class Moments(NamedTuple):
    """The posterior mean and sd of the thickness loss in mm, each in shape (outcomes, dates)."""

    mean: np.ndarray
    sd: np.ndarray


def likelihood_of(posteriors: dict[str, Any], readings_per_visit: int) -> Likelihood:
    """Return the likelihood behind what `problem.posteriors` returned."""
    polynomials = posteriors["mean_reading"]
    coefficients = np.array([polynomial.convert().coef for polynomial in polynomials])

    noise_variance = NOISE**2 / readings_per_visit
    covariance = posteriors["scatter"] + noise_variance * np.eye(len(polynomials))
    whitener = np.linalg.inv(np.linalg.cholesky(covariance))
    return Likelihood(coefficients.T, whitener.T)


def thickness_loss(alpha: Any, beta: Any, gamma: Any, dates: np.ndarray) -> Any:
    """Return the paper's corrosion curve in mm, at dates in years."""
    return gamma / (alpha + beta * np.exp(CORROSION_START - dates))


def reweight_prior(posteriors: dict[str, Any], likelihood: Likelihood) -> Moments:
    """Return the posteriors by brute force, which weights many prior curves by their likelihood."""
    rng = np.random.default_rng(0)
    alpha = rng.uniform(*ALPHA_RANGE, size=PRIOR_CURVES)
    beta = rng.normal(BETA_MEAN, BETA_SD, size=PRIOR_CURVES)
    gamma = rng.uniform(*GAMMA_RANGE, size=PRIOR_CURVES)
    # In shape (dates, curves). There is a visit at every date.
    losses = thickness_loss(alpha, beta, gamma, posteriors["dates"][:, None])
    squared_losses = losses**2

    means = []
    variances = []
    for readings in posteriors["readings"]:
        log_weights = np.zeros(PRIOR_CURVES)
        for visit_readings, visit_losses in zip(readings, losses, strict=True):
            log_weights += likelihood.log_density(visit_readings, visit_losses)
        weights = np.exp(log_weights - log_weights.max())
        weights /= weights.sum()

        mean = losses @ weights
        means.append(mean)
        variances.append(squared_losses @ weights - mean**2)
    return Moments(np.array(means), np.sqrt(variances))


def compile_nuts(
    posteriors: dict[str, Any], likelihood: Likelihood, draws: int
) -> Callable[[int], np.ndarray]:
    """Return a compiled sampler, from an outcome's number to losses in shape (draws, dates)."""
    import jax
    import numpyro
    from numpyro import distributions

    numpyro.enable_x64()

    def model(readings: Any) -> None:
        alpha = numpyro.sample("alpha", distributions.Uniform(*ALPHA_RANGE))
        beta = numpyro.sample("beta", distributions.Normal(BETA_MEAN, BETA_SD))
        gamma = numpyro.sample("gamma", distributions.Uniform(*GAMMA_RANGE))
        losses = thickness_loss(alpha, beta, gamma, posteriors["dates"])
        numpyro.deterministic("loss", losses)
        numpyro.factor("readings", likelihood.log_density(readings, losses).sum())

    @jax.jit
    def run_chain(key: Any, readings: Any) -> Any:
        chain = numpyro.infer.MCMC(
            numpyro.infer.NUTS(model, target_accept_prob=0.9),
            num_warmup=draws // 2,
            num_samples=draws,
            progress_bar=False,
        )
        chain.run(key, readings)
        return chain.get_samples()["loss"]

    def sample(outcome: int) -> np.ndarray:
        losses = run_chain(jax.random.key(outcome), posteriors["readings"][outcome])
        return np.asarray(losses)

    # The first call compiles.
    sample(0)
    return sample


def differences(posteriors: dict[str, Any], reference: Moments) -> dict[str, str]:
    """Return how far another method's moments are from ours, as cells of a table."""
    shift = np.abs(reference.mean - posteriors["mean"]) / posteriors["sd"]
    sd_difference = np.abs(reference.sd / posteriors["sd"] - 1)
    return {
        "Shift of the mean, in sd": f"{shift.mean():.2f} / {shift.max():.2f}",
        "Difference in sd": f"{sd_difference.mean():.1%} / {sd_difference.max():.0%}",
    }


def compare_with_brute_force(strategy: str, outcomes: int) -> dict[str, str]:
    problem = variant("hull")
    design = problem.complete({"strategy": strategy})
    posteriors = problem.posteriors(design, outcomes)

    likelihood = likelihood_of(posteriors, design["readings"])
    moments = reweight_prior(posteriors, likelihood)
    evaluation = problem.evaluate(design)
    return {
        "Strategy": strategy,
        **differences(posteriors, moments),
        "VoI": f"{evaluation.voi:.3f} ± {evaluation.voi_se:.3f}",
    }


def compare_with_nuts(strategy: str, outcomes: int, draws: int) -> dict[str, str]:
    problem = variant("hull")
    design = problem.complete({"strategy": strategy})
    posteriors = problem.posteriors(design, outcomes)

    likelihood = likelihood_of(posteriors, design["readings"])
    sample = compile_nuts(posteriors, likelihood, draws)
    chains, seconds = timed(lambda: [sample(outcome) for outcome in range(outcomes)])
    moments = Moments(np.mean(chains, axis=1), np.std(chains, axis=1))
    chain_seconds = seconds / outcomes
    # NUTS is given both cores, as if two chains ran side by side at full speed.
    nuts_seconds = chain_seconds * OUTCOMES / CORES

    # The first evaluation compiles.
    problem.evaluate(design)
    _, voi_seconds = timed(lambda: problem.evaluate(design), repeats=5)
    _, posterior_seconds = timed(lambda: problem.posteriors(design, OUTCOMES))
    return {
        "Strategy": strategy,
        **differences(posteriors, moments),
        "NUTS, each": f"{chain_seconds:.2f} s",
        "Our VoI": f"{voi_seconds:.2f} s",
        "Ratio": f"{nuts_seconds / voi_seconds:,.0f}",
        "1,024 fine posteriors": f"{posterior_seconds:.1f} s",
    }


def main(*, outcomes: int, draws: int) -> None:
    print_records(
        f"Against {PRIOR_CURVES:,} reweighted prior curves, on {outcomes} outcomes. Differences "
        "are mean / worst over outcomes and dates. The VoI is ours, of 1,024 outcomes.",
        [compare_with_brute_force(strategy, outcomes) for strategy in STRATEGIES],
    )

    if not is_installed("numpyro", "jax"):
        print_missing_peers(["NumPyro's NUTS"])
        return

    print_records(
        f"{outcomes} outcomes, {draws:,} draws each. Differences are mean / worst over outcomes "
        "and dates. Our VoI, of 1,024 outcomes, infers a posterior at every date, and NUTS one.",
        [compare_with_nuts(strategy, outcomes, draws) for strategy in STRATEGIES],
    )


if __name__ == "__main__":
    if parse_options(__doc__).quick:
        main(outcomes=2, draws=100)
    else:
        main(outcomes=12, draws=2_000)
