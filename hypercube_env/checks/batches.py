"""Finds batched code that lets one run leak into another, by playing a few rounds both ways."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from hypercube_env.adversaries import Adversary, ObliviousAdversary
from hypercube_env.adversaries.base import adversary_name
from hypercube_env.arrays import Array
from hypercube_env.checks.outcome import AuditError
from hypercube_env.env import env_for
from hypercube_env.game import Game
from hypercube_env.referee import referee_of
from hypercube_env.runs import is_batched
from hypercube_env.vector import envs_for

ROUNDS = 32
# Users' matrix products round differently for each shape, and may be in float32.
TOLERANCE = 1e-5

Seeds = int | list[int]

LIKELY_MISTAKES = (
    "The likely mistake: a sum, mean, max or norm without axis=-1 and keepdims=True; x[i] for "
    "x[..., i]; state that is not made by self._zeros() when a game starts; or self.rng for "
    "self._uniform() or self._normal()."
)


class MixedRunsError(AuditError):
    """A batch plays unlike its single runs."""


def check_batch(who: str, game: Game, trace: Callable[[Seeds], list[Array]]) -> None:
    """``trace`` gives an array per round: of one run for a seed, and of a batch for a list."""
    # Never as many runs as items, or a sum over the wrong axis would have the right shape.
    seeds = [0, 1] if game.n != 2 else [0, 1, 2]
    alone = np.stack([trace(seed) for seed in seeds], axis=1)
    try:
        together = np.array(trace(seeds))
    except Exception as error:
        raise _mixed(who, f"it plays one run, and fails on {len(seeds)} with {error!r}") from error
    if together.shape != alone.shape:
        raise _mixed(who, "its arrays lack the leading axis of runs")
    same = np.isclose(together, alone, rtol=0, atol=TOLERANCE, equal_nan=True)
    if not same.all():
        t, run = np.argwhere(~same)[0][:2]
        raise _mixed(who, f"in round {t}, run {run} of a batch differs from the same run alone")


def check_adversary_batch(adversary: Adversary, game: Game, rounds: int = ROUNDS) -> None:
    if not is_batched(adversary) or isinstance(adversary, ObliviousAdversary):
        return

    def actions(seed: int) -> Iterator[Array]:
        space = env_for(game, adversary).action_space
        space.seed(seed)
        return (space.sample() for _ in range(min(rounds, game.horizon)))

    def trace(seeds: Seeds) -> list[Array]:
        env = env_for_seeds(game, adversary, seeds)
        referee: Any = referee_of(env)
        losses = []
        plays = actions(seeds) if isinstance(seeds, int) else zip(*map(actions, seeds), strict=True)
        for action in plays:
            seen, *_ = env.step(action)
            losses.append(seen if referee.last_losses is None else referee.last_losses)
        return losses

    check_batch(f"The adversary {adversary_name(adversary)!r}", game, trace)


def env_for_seeds(game: Game, adversary: Any, seeds: Seeds) -> Any:
    """An environment that has been reset: a single one for a seed, and a batch for a list."""
    env: Any = (
        env_for(game, adversary)
        if isinstance(seeds, int)
        else envs_for(game, adversary, len(seeds))
    )
    env.reset(seed=seeds)
    return env


def _mixed(who: str, symptom: str) -> MixedRunsError:
    return MixedRunsError(
        f"{who} says batched = True, but {symptom}. {LIKELY_MISTAKES} Without batched = True it "
        "plays one run at a time."
    )
