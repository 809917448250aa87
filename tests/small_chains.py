"""Small Markov models of damage, and their exact optimum by searching every history."""

from functools import cache

import numpy as np


def exact_case(failure="ends", **decision):
    advance = [0.15, 0.2, 0.3]
    transition = np.diag([*(1 - np.array(advance)), 1]) + np.diag(advance, 1)
    return {
        "damage": chain(transition),
        "tools": [table_tool("probe", 1, [0.02, 0.4, 0.9, 1])],
        "decision": {
            "life": 12,
            "interest": 1 / 0.95 - 1,
            "repair_cost": 15,
            "failure_cost": 200,
            "failure": failure,
        }
        | decision,
    }


def chain(transition):
    count = len(transition)
    sizes = list(range(count))
    return {
        "model": "markov",
        "sizes": sizes,
        "limit": count - 1,
        "transition": transition.tolist(),
    }


def table_tool(name, cost, probabilities):
    sizes = list(range(len(probabilities)))
    detection = {"curve": "table", "sizes": sizes, "probabilities": list(probabilities)}
    return {"name": name, "cost": cost, "detection": detection}


def random_case(seed):
    """A chain that may skip sizes, with one or two tools and either sort of failure."""
    rng = np.random.default_rng(seed)
    count = int(rng.integers(3, 6))
    steps = np.arange(count) - np.arange(count)[:, None]
    transition = np.triu(rng.uniform(0.3, 1, (count, count)) * 0.25 ** np.abs(steps))
    transition /= transition.sum(axis=1, keepdims=True)
    tools = [
        table_tool(name, rng.uniform(0.1, 1.5), np.sort(rng.uniform(0, 1, count) ** 2))
        for name in "ab"[: 1 + seed % 2]
    ]
    decision = {
        "life": 7 if len(tools) == 2 else 9,
        "interest": rng.choice([0, 0.05, 0.2]),
        "repair_cost": rng.uniform(8, 30),
        "failure_cost": rng.uniform(60, 200),
        "failure": ("ends", "hidden")[seed // 2 % 2],
    }
    return {"damage": chain(transition), "tools": tools, "decision": decision}


def least_cost(case, belief=None, now=0):
    """Return the optimum from the step `now`, discounted to it. No `belief` is a new component."""
    decision = case["decision"]
    transition = np.array(case["damage"]["transition"])
    discount = 1 / (1 + decision["interest"])
    new = np.eye(len(transition))[0]

    @cache
    def from_new(step):
        return best(step, new)

    def best(step, belief):
        if step >= decision["life"]:
            return 0.0
        mass = belief.sum()
        grown = belief @ transition
        failing = decision["failure_cost"] * (grown[-1] - belief[-1])
        if decision["failure"] == "ends":
            grown[-1] = 0

        costs = [
            mass * (decision["repair_cost"] + discount * from_new(step + 1)),
            failing + discount * best(step + 1, grown),
        ]
        for tool in case["tools"] if step + 1 < decision["life"] else []:
            found = grown * tool["detection"]["probabilities"]
            later = best(step + 1, found) + best(step + 1, grown - found)
            costs.append(failing + mass * tool["cost"] + discount * later)
        return min(costs)

    return best(now, new if belief is None else np.array(belief))


def rule_cost(case, inspects):
    """Return the cost of repairing after each alarm. `inspects(step, belief)` is the schedule."""
    decision = case["decision"]
    transition = np.array(case["damage"]["transition"])
    (tool, *_) = case["tools"]
    discount = 1 / (1 + decision["interest"])

    def cost(step, belief):
        if step >= decision["life"]:
            return 0.0
        grown = belief @ transition
        failing = decision["failure_cost"] * (grown[-1] - belief[-1])
        if decision["failure"] == "ends":
            grown[-1] = 0
        if step + 1 == decision["life"] or not inspects(step, grown / grown.sum()):
            return failing + discount * cost(step + 1, grown)

        found = grown * tool["detection"]["probabilities"]
        renewing = decision["repair_cost"] + discount * from_new(step + 2)
        later = found.sum() * renewing + cost(step + 1, grown - found)
        return failing + belief.sum() * tool["cost"] + discount * later

    @cache
    def from_new(step):
        return cost(step, np.eye(len(transition))[0])

    return from_new(0)
