"""The inputs of an inspection problem that people guess."""

from voiopt.problems.common import KeyGuesses

GUESSES = KeyGuesses(
    (
        "decision.failure_cost",
        "decision.repair_cost",
        "tools.*.cost",
        "tools.*.noise",
        "tools.*.detection.scale",
        "tools.*.detection.median",
        "damage.initial.sd",
        "damage.log_c.sd",
        "damage.stress_range.sd",
        "damage.rate",
        "damage.rate.sd",
        "damage.onset.sd",
        "damage.increment",
        "damage.increment.sd",
    ),
    held=(
        "A plan is a whole policy: when to inspect and with what, and what to do on each finding. "
        "It is followed unchanged in every case, and a threshold keeps the schedule that it gave. "
        "The gain is against the best plan without inspection for that case."
    ),
    shortcuts={"search.floor_seconds": 0},
)
