"""Both sides of the game, for PettingZoo. It needs the extra ``multiagent``.

The wrappers in ``hypercube_env.wrappers`` do not fit this environment. To train only the player
against a fixed policy, pass a ``PolicyAdversary`` to ``gym.make``.
"""

from collections.abc import Mapping
from typing import Any, Unpack

import numpy as np
from gymnasium import Space
from gymnasium.error import ResetNeeded

from hypercube_env.adversaries.outside import loss_space, view_space
from hypercube_env.arrays import Array
from hypercube_env.duel import Duel
from hypercube_env.env import HypercubeEnv
from hypercube_env.game import Game, GameFields, game_from
from hypercube_env.rules import observation_space
from hypercube_env.seeding import run_generators

try:
    from pettingzoo import ParallelEnv
except ModuleNotFoundError as error:
    raise ModuleNotFoundError(
        "parallel_env needs PettingZoo. Install the extra multiagent: in a clone of hypercube-olo, "
        'run pip install ".[multiagent]".',
        name=error.name,
    ) from error

__all__ = ["parallel_env"]

SIDES = ("player", "adversary")
BySide = dict[str, Any]


def parallel_env(
    render_mode: str | None = None, **game: Unpack[GameFields]
) -> "HypercubeParallelEnv":
    """The game with the two agents ``"player"`` and ``"adversary"``, who act at the same time.

    The player has the actions and observations of ``HypercubeOLO-v0``. The adversary's action is
    the round's n losses, and its observation is the one that ``PolicyAdversary`` describes.

    The adversary's reward is the round's increase in regret, and the player's is minus that. Under
    partial feedback or a delay that would show hidden losses, so the player has the game's reward.
    ``state()`` and ``info["regret"]`` depend on hidden losses too, so never give them to the
    player.

    Args:
        render_mode: ``"rgb_array"`` or ``"ansi"``, as in ``gym.make``.
        **game: The fields of ``Game``, such as ``n``, ``horizon`` and ``feedback``.

    Returns:
        A PettingZoo ``ParallelEnv``. Its ``state()`` is the adversary's observation.

    >>> env = parallel_env(n=2)
    >>> _ = env.reset(seed=0)
    >>> env.step({"player": [1, 0], "adversary": [0.5, -1.0]})[1]
    {'player': -1.5, 'adversary': 1.5}
    """
    return HypercubeParallelEnv(game_from(game), render_mode)


class HypercubeParallelEnv(ParallelEnv):  # type: ignore[misc]
    metadata = {**HypercubeEnv.metadata, "name": "hypercube_olo_v0"}  # noqa: RUF012

    def __init__(self, game: Game, render_mode: str | None) -> None:
        self.game, self.render_mode = game, render_mode
        self._duel = Duel((), game, render_mode)
        self._rngs: list[np.random.Generator] = []
        self.possible_agents, self.agents = list(SIDES), list[str]()
        self.observation_spaces = _by_side(observation_space(game), view_space(game))
        self.action_spaces = _by_side(game.subsets.space(), loss_space(game))

    @property
    def state_space(self) -> Space[Any]:
        return self.observation_spaces["adversary"]

    def observation_space(self, agent: str) -> Space[Any]:
        return self.observation_spaces[agent]

    def action_space(self, agent: str) -> Space[Any]:
        return self.action_spaces[agent]

    def reset(self, seed: int | None = None, options: Any = None) -> tuple[BySide, BySide]:
        self._rngs = run_generators(seed, 1, self._rngs, np.random.default_rng)
        self.agents = list(SIDES)
        return self._observations(self._duel.start(self._rngs)), _infos(self._duel.info(0.0))

    def step(self, actions: Mapping[str, Any]) -> tuple[BySide, BySide, BySide, BySide, BySide]:
        duel = self._duel
        duel.require_a_round()
        if set(actions) != set(SIDES):
            raise ValueError(f"step takes an action for each of {SIDES}, not for {tuple(actions)}.")
        duel.supply(actions["adversary"])
        observation, reward, info = duel.play(actions["player"])
        if duel.over:
            self.agents = []
        sees_all = self.game.feedback == "full" and not self.game.delay
        rewards = _by_side(float(0.0 - duel.gain if sees_all else reward), float(duel.gain))
        ends = _by_side(duel.over, duel.over), _by_side(False, False)
        return self._observations(observation), rewards, *ends, _infos(info)

    def state(self) -> Array:
        """The adversary's observation, for a central critic. It may show hidden losses."""
        if self._duel.t is None:
            raise ResetNeeded("The game has not begun: call reset() before state().")
        return self._duel.view.observation()

    def render(self) -> Any:
        return self._duel.render(0)

    def _observations(self, of_player: Array) -> BySide:
        return _by_side(of_player, self._duel.view.observation())


def _by_side(of_player: Any, of_adversary: Any) -> BySide:
    return dict(zip(SIDES, (of_player, of_adversary), strict=True))


def _infos(info: dict[str, Any]) -> BySide:
    return _by_side(info, dict(info))
