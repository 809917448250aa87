"""Parts that fail whole: the speed of an evaluation, and what greedy or a wrong loss gives away."""

import warnings
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from common import PROBLEMS, parse_options, timed, variant
from fronts import count_sensors
from printing import print_records
from scipy.spatial.distance import cdist

import voiopt

# The inputs of `manifold-whole`.
MEAN_WALL = 20.0
LIMIT = 14.0
CORRELATION_LENGTH = 100.0
NOISE = 0.05
FAILURE_COST = 2e6
REPAIR_COST = 1e5
LAYOUT = np.array([16, 23, 40, 63, 81, 86, 120, 135])

# The nested baseline tries these numbers of inner draws, on this many surveys at a time.
INNER_DRAWS = (1_024, 4_096, 16_384)
SURVEYS_PER_BATCH = 16
# The layouts are compared on this many draws, with a seed that no search used.
FRESH_DRAWS = {"draws": 2**18, "seed": 1}


class Nested:
    """Nested Monte Carlo in vectorised NumPy, as lean as it can fairly be.

    It works in single precision, on the weld zones alone, and a batch shares its inner draws.
    """

    def __init__(self, limit: float) -> None:
        locations = pd.read_csv(PROBLEMS / "manifold-whole/points.csv")
        sd = locations["sd"].to_numpy()
        points = locations[["x", "y"]]
        prior = np.outer(sd, sd) * np.exp(-cdist(points, points) / CORRELATION_LENGTH)
        welds = np.flatnonzero(sd == sd.max())

        among = prior[np.ix_(LAYOUT, LAYOUT)] + NOISE**2 * np.eye(len(LAYOUT))
        loadings = np.linalg.solve(np.linalg.cholesky(among), prior[np.ix_(LAYOUT, welds)])
        posterior = prior[np.ix_(welds, welds)] - loadings.T @ loadings
        self._loadings = loadings.astype(np.float32)
        self._factor = np.linalg.cholesky(posterior).astype(np.float32)
        self._margin = np.float32(MEAN_WALL - limit)

    def probabilities(self, surveys: int, inner: int, rng: np.random.Generator) -> np.ndarray:
        """Return the estimated probability of failure after each simulated survey."""
        found = []
        for _ in range(surveys // SURVEYS_PER_BATCH):
            readings = rng.standard_normal((SURVEYS_PER_BATCH, len(LAYOUT)), dtype=np.float32)
            margins = self._margin + readings @ self._loadings
            residuals = self._factor @ rng.standard_normal((len(self._factor), inner), np.float32)
            found.append((residuals < -margins[:, :, None]).any(axis=1).mean(axis=1))
        return np.concatenate(found)


def nested_seconds(limit: float, failure_cost: float, error: float, surveys: int) -> float:
    """Return the least time in which the baseline's RMS error, with its bias, falls to `error`.

    The time is extrapolated from `surveys`. The bias comes from thinning the largest inner sample.
    """
    rng = np.random.default_rng(0)
    nested = Nested(limit)
    largest = INNER_DRAWS[-1]
    probabilities, seconds = timed(partial(nested.probabilities, surveys, largest, rng))
    losses = np.minimum(REPAIR_COST, failure_cost * probabilities)

    def extra_bias(inner: int) -> float:
        counts = rng.binomial(inner, probabilities, size=(200, surveys))
        return losses.mean() - np.minimum(REPAIR_COST, failure_cost * counts / inner).mean()

    # The bias falls as one over the inner draws, and the time rises with them.
    bias_times_inner = np.mean([extra_bias(inner) * inner for inner in INNER_DRAWS])
    inner = np.sqrt(3) * bias_times_inner / error
    needed_surveys = losses.var() / (2 / 3 * error**2)
    return float(seconds * (needed_surveys / surveys) * (inner / largest))


def speed(name: str, *, limit: float, failure_cost: float, surveys: int) -> dict[str, str]:
    problem = variant("manifold-whole", decision={"limit": limit, "failure_cost": failure_cost})
    evaluate = partial(problem.evaluate, {"sensors": LAYOUT})
    evaluate()  # The first call makes the draws, which every later layout shares.
    found, seconds = timed(evaluate, repeats=9)
    baseline = nested_seconds(limit, failure_cost, found.voi_se, surveys)
    return {
        "Case": name,
        "VoI": f"{found.voi:,.0f} ± {found.voi_se:,.0f}",
        "Ours (ms)": f"{1000 * seconds:.1f}",
        "Nested (s)": f"{baseline:.1f}",
        "Ratio": f"{baseline / seconds:,.0f}",
    }


class Case(NamedTuple):
    """A manifold, and how it is divided into parts."""

    example: str
    decision: dict[str, Any]
    locations: pd.DataFrame | None = None

    def problem(self, max_sensors: int, **changes: Any) -> voiopt.Problem:
        field = {} if self.locations is None else {"locations": self.locations}
        search = {"max_sensors": max_sensors}
        return variant(
            self.example, field=field, search=search, layouts={"standard": []}, **changes
        )


def cases() -> dict[str, Case]:
    whole = {"parts": "all", "failure_cost": FAILURE_COST, "repair_cost": REPAIR_COST}
    spools = pd.read_csv(PROBLEMS / "manifold-3/points.csv")
    spools["spool"] = spools["x"] // 450
    by_spool = {"parts": "spool", "failure_cost": FAILURE_COST, "repair_cost": REPAIR_COST / 4}
    return {
        "One weld, one part": Case("manifold-1", whole | {"limit": 15}),
        "Both welds, one part": Case("manifold-3", whole | {"limit": 14}),
        "The same, with repair due": Case("manifold-3", whole | {"limit": 14.3}),
        "The same, with failure rare": Case("manifold-3", whole | {"limit": 13}),
        "Both welds, four spools": Case("manifold-3", by_spool | {"limit": 14}, spools),
    }


def shortfalls(
    name: str, case: Case, *, max_sensors: int, sampling: dict[str, int]
) -> dict[str, str]:
    """Value the layouts of three plans on fresh draws, at each size from 4 up."""
    result = voiopt.optimize(case.problem(max_sensors, decision=case.decision))
    additive = {key: value for key, value in case.decision.items() if key != "parts"}
    fronts = {
        "default": result.front,
        "Greedy": result.baselines["greedy"],
        "As if losses added up": voiopt.optimize(
            case.problem(max_sensors, decision=additive)
        ).front,
    }

    judge = case.problem(max_sensors, decision=case.decision, sampling=sampling)
    sizes = range(min(4, max_sensors), max_sensors + 1)
    voi = {}
    for plan, front in fronts.items():
        largest = [
            max((e for e in front if count_sensors(e) <= k), key=count_sensors) for k in sizes
        ]
        voi[plan] = np.array(
            [found.voi for found in judge.evaluate_many(e.design for e in largest)]
        )

    record = {"Case": name, "VoI": f"{voi['default'][-1]:,.0f}"}
    for plan in list(fronts)[1:]:
        record[plan] = f"{1 - voi[plan].sum() / voi['default'].sum():.1%}"
    return record


def main() -> None:
    is_quick = parse_options(__doc__).quick
    warnings.simplefilter("ignore", voiopt.VoioptWarning)
    surveys = 256 if is_quick else 4_096
    print_records(
        "One evaluation of eight sensors, against nested Monte Carlo at the same error",
        [
            speed("P(failure) 0.058", limit=LIMIT, failure_cost=FAILURE_COST, surveys=surveys),
            speed("P(failure) 0.01", limit=13, failure_cost=FAILURE_COST, surveys=surveys),
        ],
    )

    chosen = dict(list(cases().items())[1:2]) if is_quick else cases()
    sampling = {"seed": 1} if is_quick else FRESH_DRAWS
    print_records(
        "VoI given away against the default search, over all the sizes",
        [
            shortfalls(name, case, max_sensors=4 if is_quick else 16, sampling=sampling)
            for name, case in chosen.items()
        ],
    )


if __name__ == "__main__":
    main()
