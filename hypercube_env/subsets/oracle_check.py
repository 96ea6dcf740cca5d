"""Checks an oracle's answers against each other. No answer may beat it on another's losses."""

from collections.abc import Callable

import numpy as np

from hypercube_env.arrays import Array, Floats
from hypercube_env.messages import notify

# Similar losses have good answers for each other, so a heuristic loses within such a cluster.
CLUSTERS, NEIGHBOURS, SPREAD = 8, 12, 0.2
TOLERANCE = 1e-6  # as an oracle may compute in float32
REPEATS = 12

_HINTS = {
    "positive": "It must be exact. A heuristic would make every regret too low.",
    "negative": (
        "It must take any finite numbers, as it is also given sums and estimates of losses. "
        "Dijkstra's algorithm cannot take negative ones. For an acyclic graph, use Paths."
    ),
    "zero": (
        "A loss of 0 is a loss like any other, but SciPy's graphs read it as no edge. If all "
        "subsets have one size, pass on losses - losses.min() + 1."
    ),
}


class AnswerError(ValueError):
    """An oracle's answer is no array of bits."""


def check_oracle(name: str, solve: Callable[[Floats], Array], n: int) -> Array:
    """Returns the answers. The losses get harder in steps, so that a fault shows its cause."""
    rng = np.random.default_rng(0)
    losses, answers = np.empty((0, n)), np.empty((0, n), bool)
    for kind, hint in _HINTS.items():
        new = _losses(kind, n, rng)
        try:
            answered = solve(new)
            members = answered[::NEIGHBOURS]
            found_again = kind == "positive" or np.array_equal(solve(1.0 - 2 * members), members)
        except AnswerError:
            raise
        except Exception as error:
            cure = hint if kind != "positive" else f"It is given the losses of n={n:,} items."
            raise ValueError(
                f"The oracle {name} fails on {kind} losses: {error!r}. {cure}"
            ) from error
        losses, answers = np.concatenate([losses, new]), np.concatenate([answers, answered])
        costs = losses @ answers.T
        own, slack = costs.diagonal(), TOLERANCE * abs(losses).sum(1)
        if found_again and np.all(own <= costs.min(1) + slack):
            continue
        if kind == "positive" and np.all(own >= costs.max(1) - slack):
            raise ValueError(
                f"The oracle {name} maximises. It must return the subset of least loss."
            )
        raise ValueError(
            f"The oracle {name} does not find the best subset for {kind} losses: one of its own "
            f"answers to other losses does better. {hint}"
        )
    return answers


def check_ties(name: str, solve: Callable[[Floats], Array], n: int) -> None:
    """On losses of 0 all subsets tie, and on losses of 1 all the smallest ones do."""
    tied = np.array([np.zeros(n), np.ones(n)])
    if len({solve(tied).tobytes() for _ in range(REPEATS)}) > 1:
        notify(
            f"The oracle {name} breaks ties differently from call to call. So a seed may not "
            "repeat its result, and an agent may not fit a second game with this oracle. Break "
            "ties by a fixed rule. Agents that need random ties add their own noise."
        )


def _losses(kind: str, n: int, rng: np.random.Generator) -> Floats:
    centres = rng.random((CLUSTERS, 1, n))
    values = (centres + rng.uniform(0.001, SPREAD, (CLUSTERS, NEIGHBOURS, n))).reshape(-1, n)
    if kind == "positive":
        return values
    values -= np.linspace(0.2, 1.2, CLUSTERS).repeat(NEIGHBOURS)[:, None]
    if kind == "zero":
        return np.vstack([np.round(3 * values), np.zeros(n)])
    return values * rng.choice([1, 1000], (len(values), 1))  # as sums of losses are large
