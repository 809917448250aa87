"""A hull by brute force, with particles that carry the curve and the unknowns.

Each visit's load is normal and scales the strains, so a particle's likelihood is exactly Gaussian.
"""

from dataclasses import dataclass, field

import numpy as np
from scipy import stats

import voiopt

GAUGES = ["patch", "web", "coated"]
YEARS = np.arange(1.0, 7.0)
THRESHOLD_COV = 0.08
FAILURE_COST = 50.0
REPAIR_COST = 4.0
INTEREST = 0.05


def power_law(t, rate, power=1.0, start=0.0, jump=0.0, jump_year=0.0):
    return start + rate * t**power + jump * (t > jump_year)


def strains(loss, load, mill=0.0, gain=1.0, offset=0.0):
    """A plate that thins, and stiffens so that no loss makes it vanish; its web; a coated plate."""
    built = 10 + mill + 0 * loss
    left = built * np.exp(-loss / 10)
    per_load = [gain * 700 / left**2, 4 + 0 * left, 700 / built**2]
    offsets = [offset, 0, 0]
    return np.stack([unit * load + at for unit, at in zip(per_load, offsets, strict=True)], axis=-1)


@dataclass
class Case:
    priors: dict
    threshold: float
    noise: float
    load_sd: float
    gauges: list
    unknowns: dict = field(default_factory=dict)

    def problem(self, sampling=(), **decision):
        return voiopt.build(
            "hull",
            corrosion={"curve": power_law, "priors": self.priors},
            decision={"start": 0, "years": len(YEARS), "per_year": 1, "threshold": self.threshold}
            | {"threshold_cov": THRESHOLD_COV, **decision},
            gauges={
                "model": strains,
                "names": GAUGES,
                "default": self.gauges,
                "noise": self.noise,
                "loads": {"load": stats.norm(100, self.load_sd)},
                "unknowns": self.unknowns,
            },
            sampling=dict(sampling),
        )

    def owners_problem(self, **decision):
        costs = {"failure_cost": FAILURE_COST, "repair_cost": REPAIR_COST, "interest": INTEREST}
        return self.problem(loss="once", **costs | decision)

    def draw(self, count, rng):
        """Return the curves, (count, dates), and each gauge's mean and sd at each date."""
        laws = self.priors | self.unknowns
        points = stats.qmc.Sobol(len(laws), rng=rng).random(count).T
        draws = {name: laws[name].ppf(at)[:, None] for name, at in zip(laws, points, strict=True)}
        curves = power_law(YEARS, **{name: draws[name] for name in self.priors})

        unknowns = {name: draws[name] for name in self.unknowns}
        columns = [GAUGES.index(name) for name in self.gauges]
        mean = strains(curves, 100, **unknowns)[..., columns]
        return curves, mean, strains(curves, 100 + self.load_sd, **unknowns)[..., columns] - mean

    def simulate(self, count, rng):
        """Return true curves, and their readings: (count, dates, gauges)."""
        curves, mean, swing = self.draw(count, rng)
        loads = rng.standard_normal((*curves.shape, 1))
        return curves, mean + swing * loads + self.noise * rng.standard_normal(mean.shape)

    def passed(self, curves):
        return stats.norm.cdf(curves, self.threshold, THRESHOLD_COV * self.threshold)

    def posteriors(self, readings, rng, particles=2**12):
        """Return the chance of having passed at each date after each visit: (visits, n, dates)."""
        curves, mean, swing = self.draw(particles, rng)
        passed = self.passed(curves)
        outer = swing[..., None] * swing[..., None, :]
        precision = np.linalg.inv(outer + self.noise**2 * np.eye(len(self.gauges)))
        pulled = np.einsum("ndgh,ndh->ndg", precision, mean)
        constant = np.linalg.slogdet(precision).logabsdet - (pulled * mean).sum(axis=2)

        log_weights = 0
        by_visit = []
        for visit, read in enumerate(readings.swapaxes(0, 1)):
            squares = (read[:, :, None] * read[:, None]).reshape(len(read), -1)
            log_weights += read @ pulled[:, visit].T + constant[:, visit] / 2
            log_weights -= squares @ precision[:, visit].reshape(particles, -1).T / 2
            weights = np.exp(np.maximum(log_weights - log_weights.max(axis=1, keepdims=True), -60))
            by_visit.append(weights @ passed / weights.sum(axis=1, keepdims=True))
        return np.array(by_visit)


def papers_gains(believed, true, prior):
    """What the profile R1 saves in each outcome, by acting on `believed`. Shapes (n, dates)."""

    def cost(repairs):
        return np.where(repairs, 0.33 + (1 - 0.33 / 0.2) * true, true) @ 1.02**YEARS

    return cost(prior > 0.2) - cost(believed > 0.2)


def owners_costs(passed):
    """The cost of a repair in each year from 0, and last of none, by walking through the years."""
    failures = np.zeros(len(passed))
    before = 0
    costs = [np.full(len(passed), REPAIR_COST)]
    for year, now in zip(YEARS, passed.T, strict=True):
        failures = failures + FAILURE_COST * (now - before) / (1 + INTEREST) ** (year - 0.5)
        costs.append(failures + REPAIR_COST * (1 - now) / (1 + INTEREST) ** year)
        before = now
    return np.column_stack([*costs, failures])


def mean_and_error(gains, perfect, evpi):
    """Take the mean of the gains, or the EVPI less that of the regrets if they scatter less."""
    steadier = min(gains, evpi - (perfect - gains), key=np.std)
    return steadier.mean(), steadier.std() / np.sqrt(len(steadier))


def lognormal(median, log_sd):
    return stats.lognorm(log_sd, scale=median)


CASES = {
    "a heavy rate, read sharply": Case(
        {"rate": lognormal(0.1, 1.0)}, 2.0, noise=0.5, load_sd=25, gauges=["patch", "web"]
    ),
    "a rare failure": Case(
        {"rate": lognormal(0.05, 0.7)}, 1.5, noise=20, load_sd=10, gauges=["patch", "web"]
    ),
    "weak readings": Case(
        {"rate": stats.gamma(2, scale=0.1), "power": stats.uniform(0.7, 0.6)},
        2.0,
        noise=150,
        load_sd=20,
        gauges=["patch"],
    ),
    "a skewed gain": Case(
        {"rate": stats.expon(scale=0.2)},
        1.5,
        noise=3,
        load_sd=15,
        gauges=["patch", "web"],
        unknowns={"gain": lognormal(1, 0.25)},
    ),
    "a jump": Case(
        {
            "rate": lognormal(0.15, 0.4),
            "jump": lognormal(0.5, 0.3),
            "jump_year": stats.uniform(0, 6),
        },
        1.6,
        noise=4,
        load_sd=5,
        gauges=["patch", "web"],
    ),
    "three unknowns": Case(
        {"rate": lognormal(0.2, 0.5), "start": stats.uniform(0, 0.4)},
        1.8,
        noise=15,
        load_sd=8,
        gauges=["patch", "coated"],
        unknowns={
            "mill": stats.norm(0, 0.3),
            "gain": stats.uniform(0.95, 0.1),
            "offset": stats.expon(-20, 20),
        },
    ),
}
