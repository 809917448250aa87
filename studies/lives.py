"""A compiled simulation of lives that follow the rows of plan.csv. It shares no code with voiopt.

It goes from step to step and not from year to year, with each failure time in closed form.
"""

import math
from typing import Any, NamedTuple

import numba
import numpy as np

PARIS, CORROSION = range(2)
NO_CURVE, EXPONENTIAL, LOG_LOGISTIC = range(3)
REPAIR = -1
END = -1

_CURVES = {"exponential": EXPONENTIAL, "log-logistic": LOG_LOGISTIC}


class Simulated(NamedTuple):
    """The mean total cost with its standard error, and the share of lives failing in each year."""

    cost: float
    error: float
    failures: np.ndarray


class _Damage(NamedTuple):
    """Paris's law with an exponential start and normal inputs, or lognormal corrosion."""

    model: int
    limit: float
    means: np.ndarray
    sds: np.ndarray
    exponent: float
    cycles: float


class _Tools(NamedTuple):
    """A row for each tool. Edges that a tool lacks are infinite."""

    costs: np.ndarray
    curves: np.ndarray
    scales: np.ndarray
    shapes: np.ndarray
    noises: np.ndarray
    edges: np.ndarray


class _Plan(NamedTuple):
    """A row for each step: its year, its tool or `REPAIR`, and the next step by finding."""

    years: np.ndarray
    actions: np.ndarray
    following: np.ndarray


def simulate(
    settings: dict[str, Any], rows: list[dict[str, Any]], lives: int, seed: int = 0
) -> Simulated:
    """Follow a plan's `rows` for so many lives of the problem with these settings."""
    decision = settings["decision"]
    discount = (1 + decision["interest"]) ** -np.arange(-1.0, decision["life"])
    total, squares, failures = _lives(
        _damage_of(settings["damage"]),
        _tools_of(settings["tools"]),
        _plan_of(rows, [tool["name"] for tool in settings["tools"]]),
        discount,
        float(decision["repair_cost"]),
        float(decision["failure_cost"]),
        decision.get("failure") != "hidden",
        lives,
        np.random.default_rng(seed),
    )
    mean = total / lives
    return Simulated(mean, math.sqrt((squares / lives - mean**2) / lives), failures[1:] / lives)


def _damage_of(damage: dict[str, Any]) -> _Damage:
    is_paris = damage["model"] == "paris"
    keys = ("initial", "log_c", "stress_range") if is_paris else ("rate", "onset")
    means = np.array([damage[key]["mean"] for key in keys])
    sds = np.array([damage[key]["sd"] for key in keys])
    limit = float(damage["limit"])
    if is_paris:
        return _Damage(PARIS, limit, means, sds, damage["exponent"], damage["cycles"])

    log_sds = np.sqrt(np.log1p((sds / means) ** 2))
    return _Damage(CORROSION, limit, np.log(means) - log_sds**2 / 2, log_sds, 0.0, 0.0)


def _tools_of(tools: list[dict[str, Any]]) -> _Tools:
    curves = [tool.get("detection", {}) for tool in tools]
    edges = np.full((len(tools), max(len(tool.get("classes", [])) for tool in tools)), np.inf)
    for row, tool in zip(edges, tools, strict=True):
        row[: len(tool.get("classes", []))] = tool.get("classes", [])
    return _Tools(
        costs=np.array([float(tool["cost"]) for tool in tools]),
        curves=np.array([_CURVES.get(curve.get("curve", ""), NO_CURVE) for curve in curves]),
        scales=np.array([float(curve.get("scale", curve.get("median", 1))) for curve in curves]),
        shapes=np.array([float(curve.get("shape", 1)) for curve in curves]),
        noises=np.array([float(tool.get("noise", 0)) for tool in tools]),
        edges=edges,
    )


def _plan_of(rows: list[dict[str, Any]], tool_names: list[str]) -> _Plan:
    by_step: dict[int, list[dict[str, Any]]] = {}
    for row in rows:
        by_step.setdefault(row["step"], []).append(row)

    years = np.zeros(len(by_step), dtype=np.int64)
    actions = np.full(len(by_step), REPAIR)
    following = np.full((len(by_step), max(map(len, by_step.values()))), END)
    for step, findings in by_step.items():
        years[step] = findings[0]["year"]
        if findings[0]["action"] == "inspect":
            actions[step] = tool_names.index(findings[0]["tool"])
        following[step, : len(findings)] = [row["next_step"] or END for row in findings]
    return _Plan(years, actions, following)


@numba.njit(fastmath=True)
def _lives(
    damage: _Damage,
    tools: _Tools,
    plan: _Plan,
    discount: np.ndarray,
    repair_cost: float,
    failure_cost: float,
    failure_ends: bool,
    lives: int,
    rng: np.random.Generator,
) -> tuple[float, float, np.ndarray]:
    """Return the sum of the lives' costs and of their squares, and the failures by year."""
    life = len(discount) - 1
    never = life + 1
    power = 1 - damage.exponent / 2
    # On the scale of the size to this power, a crack grows in a straight line. So does corrosion.
    end = damage.limit**power
    failures = np.zeros(life + 1)
    total = 0.0
    squares = 0.0

    for _ in range(lives):
        cost = 0.0
        step = plan.following[0, 0]
        born = 0
        is_new = True
        while True:
            if is_new:
                if damage.model == PARIS:
                    origin = (damage.means[0] * rng.standard_exponential()) ** power
                    log_c = damage.means[1] + damage.sds[1] * rng.standard_normal()
                    stress = max(damage.means[2] + damage.sds[2] * rng.standard_normal(), 1e-9)
                    log_speed = log_c + damage.exponent * math.log(stress * math.sqrt(math.pi))
                    slope = power * damage.cycles * math.exp(log_speed)
                else:
                    slope = math.exp(damage.means[0] + damage.sds[0] * rng.standard_normal())
                    onset = math.exp(damage.means[1] + damage.sds[1] * rng.standard_normal())
                    origin = -slope * onset
                failure_year = born + max(math.ceil(min((end - origin) / slope, never)), 1)
                is_charged = False
                is_new = False

            year = never if step == END else plan.years[step]
            tool = REPAIR if step == END else plan.actions[step]
            if tool != REPAIR and (failure_year >= year or not failure_ends):
                cost += discount[year] * tools.costs[tool]
            last_year_at_risk = year - 1 if tool == REPAIR else year
            if failure_year <= last_year_at_risk and not is_charged:
                cost += discount[failure_year] * failure_cost
                failures[failure_year] += 1
                is_charged = True
                if failure_ends:
                    break
            if step == END:
                break
            if tool == REPAIR:
                cost += discount[year] * repair_cost
                born = year
                is_new = True
                step = plan.following[step, 0]
                continue

            size = damage.limit
            if not is_charged:
                size = max(origin + slope * (year - born), 0.0)
                if damage.model == PARIS:
                    size **= 1 / power

            finding = 0
            if tools.curves[tool] == EXPONENTIAL:
                finding = int(tools.scales[tool] * rng.standard_exponential() < size)
            elif tools.curves[tool] == LOG_LOGISTIC:
                odds = (size / tools.scales[tool]) ** tools.shapes[tool]
                finding = int(rng.random() * (1 + odds) < odds)
            if tools.noises[tool] and (finding or tools.curves[tool] == NO_CURVE):
                reading = size + tools.noises[tool] * rng.standard_normal()
                for edge in range(tools.edges.shape[1]):
                    finding += reading >= tools.edges[tool, edge]
            step = plan.following[step, finding]

        total += cost
        squares += cost * cost
    return total, squares, failures
