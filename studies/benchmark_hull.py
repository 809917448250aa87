"""The hull's posteriors against NUTS: agreement and speed. Needs `pip install ".[peers]"`."""

from typing import Any

import jax
import numpy as np
import numpyro
from common import arguments, print_table, timed, variant
from numpyro import distributions

NOISE = 5.0


def compile_nuts(found: dict[str, Any], readings: int, draws: int) -> Any:
    """Return a compiled sampler of the loss at each date, given one outcome's mean readings."""
    powers = np.array([each.convert().coef for each in found["mean_reading"]]).T
    covariance = found["scatter"] + NOISE**2 / readings * np.eye(len(found["scatter"]))
    whitener = np.linalg.inv(np.linalg.cholesky(covariance)).T

    def model(read: Any) -> None:
        alpha = numpyro.sample("alpha", distributions.Uniform(4, 13))
        beta = numpyro.sample("beta", distributions.Normal(250, 50))
        gamma = numpyro.sample("gamma", distributions.Uniform(4, 8.5))
        loss = numpyro.deterministic("loss", gamma / (alpha + beta * np.exp(10 - found["dates"])))
        expected = loss[:, None] ** np.arange(len(powers)) @ powers
        numpyro.factor("readings", -0.5 * (((read - expected) @ whitener) ** 2).sum())

    @jax.jit
    def sample(key: Any, read: Any) -> Any:
        kernel = numpyro.infer.NUTS(model, target_accept_prob=0.9)
        chain = numpyro.infer.MCMC(
            kernel, num_warmup=draws // 2, num_samples=draws, progress_bar=False
        )
        chain.run(key, read)
        return chain.get_samples()["loss"]

    sample(jax.random.key(0), found["readings"][0]).block_until_ready()
    return lambda at: np.asarray(sample(jax.random.key(at), found["readings"][at]))


def compare(strategy: str, compared: int, draws: int) -> list[str]:
    problem, design = variant("hull"), {"strategy": strategy}
    found = problem.posteriors(design, compared)
    sample = compile_nuts(found, problem.complete(design)["readings"], draws)
    chains, seconds = timed(lambda: np.array([sample(at) for at in range(compared)]))
    shift = np.abs(chains.mean(axis=1) - found["mean"]) / found["sd"]
    width = np.abs(chains.std(axis=1) / found["sd"] - 1)
    problem.evaluate(design)
    _, ours = timed(lambda: problem.evaluate(design), repeats=5)
    _, full = timed(lambda: problem.posteriors(design, 1024))
    # NUTS is given both cores, as if two chains ran side by side at full speed.
    nuts = seconds / compared * 1024 / 2
    return [
        strategy,
        f"{shift.mean():.2f} / {shift.max():.2f}",
        f"{width.mean():.1%} / {width.max():.0%}",
        f"{seconds / compared:.2f} s",
        f"{ours:.2f} s",
        f"{nuts / ours:,.0f}",
        f"{full:.1f} s",
    ]


if __name__ == "__main__":
    numpyro.enable_x64()
    sizes = (2, 100) if arguments(__doc__).quick else (12, 2_000)
    print_table(
        f"{sizes[0]} outcomes, {sizes[1]:,} draws each. Differences are mean / worst over outcomes "
        "and dates. Our VoI, of 1,024 outcomes, infers a posterior at every date, and NUTS one.",
        [
            *("Strategy", "Shift of the mean, in sd", "Difference in sd", "NUTS, each"),
            *("Our VoI", "Ratio", "1,024 fine posteriors"),
        ],
        [compare(strategy, *sizes) for strategy in ("z2", "z3")],
    )
