"""The game from the other side: the environment is an agent, and the actions are the losses."""

from collections.abc import Sequence
from numbers import Integral
from typing import Any

import numpy as np
from gymnasium.vector.utils import batch_space

from agents.core.bases.inner import copies_for, plain_prototype
from agents.core.copies.batching import Clones
from agents.core.specs.labels import AgentSpec, WithOptions
from hypercube_env.adversaries.outside import Outside, loss_space, view_space
from hypercube_env.arrays import Array, Floats
from hypercube_env.duel import Duel
from hypercube_env.env import HypercubeEnv
from hypercube_env.game import Game, fields_of, game_from
from hypercube_env.vector import HypercubeVectorEnv

# After a seeded reset, the player's seed grows by this with each game, so no two rows share one.
SEEDS_APART = 2**32


class AdversaryEnv(HypercubeEnv):
    """``HypercubeOLO-Adversary-v0``: choose the losses, so as to give ``player`` the most regret.

    ## Action Space
    A ``Box`` with each item's loss. The player's action of the same round is not known.

    ## Observation Space
    A ``Box`` of 4n + 1 numbers: the player's last action, its recent actions, the summed losses on
    a fine and on a coarse scale, and the share of rounds left.

    ## Rewards
    The round's increase in regret, so that an episode's return is the player's regret.

    ## Arguments
    ``player`` is an agent in any form that ``compare`` takes. The rest are fields of ``Game``.

    >>> import gymnasium as gym
    >>> env = gym.make("agents:HypercubeOLO-Adversary-v0", player="ftl", n=1, horizon=3)
    >>> _ = env.reset(seed=0), env.step([0.25])
    >>> env.step([-1.0])[1], env.step([1.0])[1]
    (0.75, 0.25)
    """

    def __init__(
        self,
        player: WithOptions[AgentSpec] = "polyexp",
        render_mode: str | None = None,
        **game: Any,
    ) -> None:
        super().__init__(**fields_of(game_from(game)), adversary=Outside, render_mode=render_mode)
        self._referee: _Seat = _Seat((), self.game, render_mode, player)
        self.observation_space, self.action_space = view_space(self.game), loss_space(self.game)

    def close(self) -> None:
        self._referee.players.close()


class AdversaryVectorEnv(HypercubeVectorEnv):
    """``num_envs`` games of :class:`AdversaryEnv`. A batched player plays them all at once."""

    def __init__(
        self,
        num_envs: int = 1,
        player: WithOptions[AgentSpec] = "polyexp",
        render_mode: str | None = None,
        max_episode_steps: int | None = None,
        disable_env_checker: bool | None = None,  # make_vec hands it on; there is no checker here
        **game: Any,
    ) -> None:
        options = fields_of(game_from(game))
        options["max_episode_steps"] = max_episode_steps
        super().__init__(num_envs, adversary=Outside, render_mode=render_mode, **options)
        self._referee: _Seat = _Seat((self.num_envs,), self.game, render_mode, player)
        self.single_observation_space = view_space(self.game)
        self.single_action_space = loss_space(self.game)
        self.observation_space = batch_space(self.single_observation_space, self.num_envs)
        self.action_space = batch_space(self.single_action_space, self.num_envs)

    def close_extras(self, **options: Any) -> None:
        self._referee.players.close()


class _Seat(Duel):
    """A duel with the player inside. What goes in and out is the adversary's."""

    def __init__(
        self,
        batch: tuple[int, ...],
        game: Game,
        render_mode: str | None,
        player: WithOptions[AgentSpec],
    ) -> None:
        super().__init__(batch, game, render_mode)
        self.prototype, self.players = plain_prototype(player, game), Clones([])

    def start(self, rngs: Sequence[np.random.Generator]) -> Array:
        self.players.close()
        self.players = copies_for(self.prototype, [_player_seed(rng) for rng in rngs], self.batch)
        self.seen = super().start(rngs)
        return self.view.observation()

    def play(self, action: Any) -> tuple[Array, Floats, dict[str, Any]]:
        self.supply(action)
        bits = self.players.act(self.seen)
        self.seen, reward, info = super().play(bits)
        self.players.update(bits, self.seen, reward if self.batch else float(reward))
        if self.over:
            self.players.close()
        return self.view.observation(), self.gain, info


def _player_seed(rng: np.random.Generator) -> int:
    """In a seed's first game it is that seed, as in ``play``. The generator counts the games.

    The seat never draws from a seed's generator. Any other one is the user's, and gives a draw.
    """
    sequence = rng.bit_generator.seed_seq
    if isinstance(sequence, np.random.SeedSequence) and isinstance(sequence.entropy, Integral):
        seed = int(sequence.entropy)
        if rng.bit_generator.state == np.random.default_rng(seed).bit_generator.state:
            return seed + SEEDS_APART * sequence.spawn(1)[0].spawn_key[-1]
    return int(rng.integers(2**63))
