"""The hull's posteriors against brute force, and against NUTS: agreement and speed.

NUTS needs `pip install ".[peers]"`, and is left out without it.
"""

from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from common import CORES, is_installed, parse_options, timed, variant
from printing import print_missing_peers, print_records
from scipy.special import softmax

from voiopt.surrogates import load_surrogate

STRATEGIES = ("z2", "z3")

# The inputs of `hull`.
NOISE = 5.0  # µε
CORROSION_START = 10  # years
OUTCOMES = 4096  # The simulated futures in one VoI.
ALPHA_RANGE = (4, 13)
BETA_MEAN = 250
BETA_SD = 50
GAMMA_RANGE = (4, 8.5)
NEIGHBOUR_RANGE = (0, 0.4)  # mm
LOADS = {"filling": (0.9, 0.03), "stress": (60.0, 10.0)}  # The mean and the sd of each.
PANEL = Path(__file__).parents[1] / "problems" / "hull" / "panel.json"

# Enough that thousands still carry weight after the sharp readings of z3.
PRIOR_CURVES = 2**16


class Likelihood(NamedTuple):
    """A visit's mean readings, which are normal given the two thickness losses.

    The panel is linear in its loads, and their scatter is taken at each curve's own loss.

    Attributes:
        coefficients: Of `terms`, for the mean and then for one sd of each load, in shape
            (terms, 1 + loads, gauges).
        noise: The standard deviation of a visit's mean.
    """

    coefficients: np.ndarray
    noise: float

    def log_density(self, readings: Any, losses: Any, neighbour_losses: Any, xp: Any = np) -> Any:
        """Return the log-likelihood, up to a constant, at n losses in mm. `xp` is NumPy or JAX."""
        rows = xp.tensordot(terms(losses, neighbour_losses), self.coefficients, axes=1)
        residuals = (readings - rows[:, 0]) / self.noise
        swings = rows[:, 1:] / self.noise

        # Woodbury's identity leaves a matrix of loads by loads.
        inner = xp.eye(len(LOADS)) + xp.einsum("nig,njg->nij", swings, swings)
        along = xp.einsum("nig,...ng->...ni", swings, residuals)
        explained = xp.einsum("...ni,nij,...nj->...n", along, xp.linalg.inv(inner), along)
        return (explained - (residuals**2).sum(axis=-1) - xp.linalg.slogdet(inner)[1]) / 2


def terms(losses: Any, neighbour_losses: Any) -> Any:
    """Return a polynomial's terms in the two losses, in shape (n, terms)."""
    powers = losses[:, None, None] ** np.arange(6)[:, None]
    return (powers * neighbour_losses[:, None, None] ** np.arange(3)).reshape(len(losses), -1)


class Moments(NamedTuple):
    """The posterior mean and sd of the thickness loss in mm, each in shape (outcomes, dates)."""

    mean: np.ndarray
    sd: np.ndarray


def likelihood_of(design: dict[str, Any]) -> Likelihood:
    """Return the likelihood of a design's readings, from the example's surrogate."""
    surrogate = load_surrogate(PANEL)
    grids = np.meshgrid(np.linspace(0, 2.2, 12), np.linspace(*NEIGHBOUR_RANGE, 5))
    losses, neighbour_losses = (grid.ravel() for grid in grids)
    inputs: dict[str, Any] = {"loss": losses, "neighbour_loss": neighbour_losses}
    inputs |= {name: mean for name, (mean, _) in LOADS.items()}

    rows = [surrogate.predict(inputs)[0]]
    for name, (mean, sd) in LOADS.items():
        rows.append(surrogate.predict(inputs | {name: mean + sd})[0] - rows[0])

    columns = [surrogate.outputs.index(name) for name in design["gauges"]]
    fit = np.linalg.pinv(terms(losses, neighbour_losses))
    coefficients = np.tensordot(fit, np.stack(rows, axis=1)[..., columns], axes=1)
    return Likelihood(coefficients, noise=NOISE / np.sqrt(design["readings"]))


def thickness_loss(alpha: Any, beta: Any, gamma: Any, dates: np.ndarray) -> Any:
    """Return the paper's corrosion curve in mm, at dates in years."""
    return gamma / (alpha + beta * np.exp(CORROSION_START - dates))


def reweight_prior(posteriors: dict[str, Any], likelihood: Likelihood) -> Moments:
    """Return the posteriors by brute force, which weights many prior curves by their likelihood."""
    rng = np.random.default_rng(0)
    alpha = rng.uniform(*ALPHA_RANGE, size=PRIOR_CURVES)
    beta = rng.normal(BETA_MEAN, BETA_SD, size=PRIOR_CURVES)
    gamma = rng.uniform(*GAMMA_RANGE, size=PRIOR_CURVES)
    neighbour_losses = rng.uniform(*NEIGHBOUR_RANGE, size=PRIOR_CURVES)
    # In shape (dates, curves). There is a visit at every date.
    losses = thickness_loss(alpha, beta, gamma, posteriors["dates"][:, None])

    log_weights = np.zeros((len(posteriors["readings"]), PRIOR_CURVES))
    for visit, visit_losses in enumerate(losses):
        readings = posteriors["readings"][:, visit, None]
        log_weights += likelihood.log_density(readings, visit_losses, neighbour_losses)
    weights = softmax(log_weights, axis=1)

    mean = weights @ losses.T
    return Moments(mean, np.sqrt(weights @ losses.T**2 - mean**2))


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
        neighbour = numpyro.sample("neighbour_loss", distributions.Uniform(*NEIGHBOUR_RANGE))
        densities = likelihood.log_density(readings, losses, neighbour + 0 * losses, xp=jax.numpy)
        numpyro.factor("readings", densities.sum())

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

    likelihood = likelihood_of(design)
    moments = reweight_prior(posteriors, likelihood)
    evaluation = problem.evaluate(design)
    errors = evaluation.details["errors"]
    return {
        "Strategy": strategy,
        **differences(posteriors, moments),
        "VoI": f"{evaluation.voi:.3f} ± {errors['sampling']:.3f}",
        "Its whole error": f"{evaluation.voi_se:.3f}",
    }


def compare_with_nuts(strategy: str, outcomes: int, draws: int) -> dict[str, str]:
    problem = variant("hull")
    design = problem.complete({"strategy": strategy})
    posteriors = problem.posteriors(design, outcomes)

    likelihood = likelihood_of(design)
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
        "4,096 fine posteriors": f"{posterior_seconds:.1f} s",
    }


def main(*, outcomes: int, draws: int) -> None:
    print_records(
        f"Against {PRIOR_CURVES:,} reweighted prior curves, on {outcomes} outcomes. Differences "
        "are mean / worst over outcomes and dates. The VoI is ours, of 4,096 outcomes.",
        [compare_with_brute_force(strategy, outcomes) for strategy in STRATEGIES],
    )

    if not is_installed("numpyro", "jax"):
        print_missing_peers(["NumPyro's NUTS"])
        return

    print_records(
        f"{outcomes} outcomes, {draws:,} draws each. Differences are mean / worst over outcomes "
        "and dates. Our VoI, of 4,096 outcomes, infers a posterior at every date, and NUTS one.",
        [compare_with_nuts(strategy, outcomes, draws) for strategy in STRATEGIES],
    )


if __name__ == "__main__":
    if parse_options(__doc__).quick:
        main(outcomes=2, draws=100)
    else:
        main(outcomes=12, draws=2_000)
