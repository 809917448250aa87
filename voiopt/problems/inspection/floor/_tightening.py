"""Raises the floor by storing the beliefs at which it gives most information away.

Nothing here bears on whether the floor holds. After Poupart, Kim and Kim, "Closing the gap:
improved bounds on optimal POMDP solutions".
"""

import numpy as np

from voiopt.core import Floats, Ints, Stop
from voiopt.problems.inspection.floor._stored import BeliefStore
from voiopt.problems.inspection.model import Prices, States
from voiopt.problems.inspection.policies import Solution, follow

# An edge is worked on if it holds this share of the gap. The share falls when no edge does.
_SHARE_OF_GAP = 3e-4
_MOST_STORED_AT_AN_AGE = 60
# Actions within about this share of a belief's gap of the cheapest are tightened along with it.
_NEARLY_AS_CHEAP = 0.1
# A start that the best policy never takes still matters this much, since another policy may.
_LEAST_STARTING = 1e-3
_NEGLIGIBLE = 1e-9
_MOST_BYTES = 500e6

# Nominal seconds, so that the same settings give the same floor on any machine.
_SECONDS_AN_AGE = 1.5e-3
_SECONDS_A_MIXTURE = 32e-6
_SECONDS_A_COMPARISON = 0.45e-9
_SECONDS_A_BYTE = 2.5e-9


def floor_under(
    states: States,
    prices: Prices,
    best: Solution,
    *,
    seconds: float,
    slack: float,
    stop: Stop,
) -> float:
    """Return a cost that no policy on these states falls below.

    Args:
        states: The component.
        prices: What the events cost.
        best: The best policy found, which guides the search and is no part of the proof.
        seconds: The work to spend, in nominal seconds.
        slack: Stop sooner if the floor is within this amount of the best policy's cost.
        stop: Is told the share of the work that is done, and returns whether to stop.
    """
    repairs = follow(best.policy(states), states, prices).repair_probability[0]
    starting = np.append(1.0, repairs[:-1]) + _LEAST_STARTING
    store = BeliefStore(states, prices, best, starting)
    ceiling = best.renewal_costs[0]

    share = _SHARE_OF_GAP
    spent = 0.0
    on_rounds = 0.0
    while spent < seconds and not stop(spent / seconds):
        left = ceiling - store.renewal_floors[0]
        size = sum(stored.nbytes for stored in store.by_age.values())
        if left <= slack or size > _MOST_BYTES:
            break

        if _tighten(store, starting, least_loss=share * left) < states.life:
            share /= 2
        store.raise_floors()

        on_rounds += _SECONDS_AN_AGE * states.life + _SECONDS_A_BYTE * size
        on_mixtures = _SECONDS_A_MIXTURE * store.mixtures + _SECONDS_A_COMPARISON * store.compared
        spent = on_rounds + on_mixtures
    return float(store.renewal_floors[0])


def _tighten(store: BeliefStore, starting: Floats, *, least_loss: float) -> int:
    """Follow the floor's own policy through every age. Return how many beliefs were stored."""
    stored_count = 0
    # How likely each stored belief is to be met, by start.
    visits = starting[None]
    for age in range(len(starting) - 1):
        rows = np.flatnonzero(visits.sum(axis=1) > _NEGLIGIBLE)
        if not len(rows):
            break
        taken = _action_shares(store, age, rows) * visits[rows, None]
        flows = taken[:, store.action_of_edge, :-1]

        places, edges = np.nonzero(_losses(store, age, rows, flows) > least_loss)
        store.mix_anew(age, rows[places], edges)

        losses = _losses(store, age, rows[places], flows[places])[np.arange(len(edges)), edges]
        worst = np.argsort(-losses, kind="stable")[:_MOST_STORED_AT_AN_AGE]
        worst = worst[losses[worst] > least_loss]
        if len(worst):
            store.store_edges(age, rows[places[worst]], edges[worst])
        stored_count += len(worst)
        visits = _next_visits(store, age, rows, flows)
    return stored_count


def _action_shares(store: BeliefStore, age: int, rows: Ints) -> Floats:
    """Return how much each action is taken, shape (rows, A, S). What is missing is the repair."""
    floors, repairing = store.action_floors(age, rows)
    least = np.minimum(floors.min(axis=1), repairing)
    gaps = store.by_age[age].aim[rows] - least
    scale = np.maximum(_NEARLY_AS_CHEAP * gaps, np.finfo(float).tiny)

    with np.errstate(over="ignore"):
        odds = np.exp((least[:, None] - floors) / scale[:, None])
        repair_odds = np.exp((least - repairing) / scale)
    return odds / (odds.sum(axis=1) + repair_odds)[:, None]


def _losses(store: BeliefStore, age: int, rows: Ints, flows: Floats) -> Floats:
    """Return the worth of the information that each edge's mixture gives away, shape (rows, E)."""
    stored = store.by_age[age]
    given_away = stored.edge_aim[rows] - stored.over_edges(store.by_age[age + 1].aim, rows)
    return np.einsum("res,res->re", given_away, flows)


def _next_visits(store: BeliefStore, age: int, rows: Ints, flows: Floats) -> Floats:
    from scipy.sparse import csc_array

    stored = store.by_age[age]
    next_count = len(store.by_age[age + 1].beliefs)
    start_count = flows.shape[-1]
    if not next_count:
        return np.zeros((0, start_count))

    weights = stored.weights[rows]
    edge_starts = np.arange(0, weights.size + 1, weights.shape[-1])
    to_next = csc_array(
        (weights.ravel(), stored.parts[rows].ravel(), edge_starts),
        shape=(next_count, len(edge_starts) - 1),
    )
    return to_next @ flows.reshape(-1, start_count)
