"""Finds out whether a batched policy's action for one run depends on the other runs.

The checks are tests and not a proof: they can miss a dependence that only another run shows.
"""

from typing import Any

import gymnasium as gym
import numpy as np

from agents.core.frozen.function import FrozenFunction
from agents.core.frozen.global_generators import PrivateGenerators
from agents.core.frozen.seed_blocks import BLOCK, Player, SeedBlocks
from hypercube_env.arrays import Array
from hypercube_env.messages import notify

MIXES_ROWS = (
    "The policy's action for one run depends on the other runs of a batch, through a sum over them "
    "or through its sampler."
)
GETS_ONE_RUN = f"{MIXES_ROWS} So it gets batches of one run."
PROBED_ROUNDS = 16
EXTREME = 4  # times the largest entry of the true observations


class MixedRowsError(ValueError):
    """Raised before any action is played that is known to depend on other runs."""


def mixes_rows(frozen: FrozenFunction, space: gym.Space[Any]) -> bool:
    """Whether a row's actions change with the other rows of a batch, on random observations."""
    if not (frozen.is_copy and isinstance(space, gym.spaces.Box)):
        return False
    shape = (2, PROBED_ROUNDS, BLOCK, *space.shape)
    values = np.random.default_rng(0).uniform(-1, 1, shape)
    first, second = np.clip(values, space.low, space.high).astype(space.dtype)
    second = np.maximum(first, second)
    second[:, ::3] = first[:, ::3]

    def actions(rounds: Array) -> Array:
        function = frozen.fresh(0)
        with PrivateGenerators(0).active():
            return np.array([function(obs.copy())[::3] for obs in rounds], float)

    try:
        return _differ(actions(first), actions(second))
    except Exception:  # it may need real observations, and a real game will show any other error
        return False


def watch_rows(playing: SeedBlocks, frozen: FrozenFunction, space: gym.Space[Any]) -> None:
    """Check one run in every round, as a policy may begin to mix its rows at any time."""
    first = playing.blocks[0]
    watched = _Watched(first.player, frozen, first.generators.seed, space, int(first.rows.max()))
    playing.blocks[0] = first._replace(player=watched)


class _Watched:
    """A player with two twins, which see its observation in one ``row`` and must choose alike.

    The other rows are very high for one twin and very low for the other. So a sum, a mean or a
    maximum over the rows is far above the true one for the first, and below it for the second.
    """

    def __init__(
        self, player: Player, frozen: FrozenFunction, seed: int, space: gym.Space[Any], row: int
    ) -> None:
        self.player, self.space, self.row = player, space, row
        self.twins = [(frozen.fresh(seed), PrivateGenerators(seed), x) for x in (EXTREME, -EXTREME)]

    def __call__(self, obs: Any) -> Array:
        try:
            theirs = [self._action_of(*twin, obs) for twin in self.twins]
        except Exception as error:
            actions = self.player(obs)  # first, as it may fail on the true ones too
            self.twins = []
            notify(
                f"The policy fails on made-up observations ({error!r:.80}), so it is not checked "
                "for mixing the runs of a batch. If it may mix them, do not pass batched=True."
            )
            return actions
        actions = self.player(obs)
        has_rows = actions.shape[:1] == (BLOCK,)  # or else the caller refuses them
        if has_rows and any(_differ(actions[self.row : self.row + 1], each) for each in theirs):
            raise MixedRowsError(f"{MIXES_ROWS} Reduce over axis=-1, or do not pass batched=True.")
        return actions

    def _action_of(self, twin: Player, generators: PrivateGenerators, far: int, obs: Any) -> Array:
        with generators.active(), np.errstate(all="ignore"):
            return twin(self._disturbed(obs, self.space, far))[self.row : self.row + 1]

    def _disturbed(self, obs: Any, space: Any, far: int) -> Any:
        if isinstance(obs, dict):
            return {key: self._disturbed(each, space[key], far) for key, each in obs.items()}
        rows = obs[[self.row] * BLOCK]
        if isinstance(space, gym.spaces.Box):
            # Row 0 keeps a true observation, as a policy may read the round from it.
            rows[1:] = np.clip(far * max(float(np.abs(obs).max()), 1.0), space.low, space.high)
            rows[self.row] = obs[self.row]
        return rows


def _differ(actions: Array, others: Array) -> bool:
    return not np.allclose(actions, others, 0, 1e-5, equal_nan=True)
