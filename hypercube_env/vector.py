"""Many games in lockstep, as a Gymnasium vector environment."""

from typing import Any

import numpy as np
from gymnasium.vector import AutoresetMode, VectorEnv
from gymnasium.vector.utils import batch_space

from hypercube_env.adversaries import AdversarySpec, Options, make_adversary
from hypercube_env.adversaries.base import game_against
from hypercube_env.arrays import Array, Floats
from hypercube_env.env import HypercubeEnv, warn_of_options
from hypercube_env.game import Domain, Feedback, Game, fields_of, named_fields
from hypercube_env.options import integer
from hypercube_env.referee import Referee, Refereed
from hypercube_env.rules import observation_space
from hypercube_env.seeding import Seed, run_generators, run_seeds
from hypercube_env.subsets import SetSpec

USE_SYNC = 'Pass vectorization_mode="sync" to make_vec for that.'


class HypercubeVectorEnv(VectorEnv[Any, Any, Any], Refereed):
    """Many games in one set of arrays. It is the class behind ``gym.make_vec("HypercubeOLO-v0")``.

    Row ``i`` after ``reset(seed=s)`` is exactly the single game with seed ``s + i``. The step after
    the last round ignores its action and starts the next games. ``np_random`` and
    ``np_random_seed`` are those of row 0. A generator that you assign seeds all rows at the next
    reset.

    Args:
        num_envs: The number of games. ``num_envs * max(n * (delay + 1), 4096)`` can be up to 2^28.
        n, horizon, domain, feedback, k, loss_range, decision_set, delay, switch_cost: The fields
            of ``Game``.
        adversary, adversary_kwargs, render_mode: As in ``HypercubeEnv``.
        max_episode_steps: It is refused if it is below the horizon, and else has no effect.
        disable_env_checker: It has no effect.

    >>> import gymnasium as gym
    >>> envs = gym.make_vec("HypercubeOLO-v0", num_envs=2, n=3, adversary="anti-leader")
    >>> _ = envs.reset(seed=0)
    >>> envs.step([[1, 0, 0], [1, 1, 1]])[1]
    array([-0.5, -1.5])
    """

    def __init__(
        self,
        num_envs: int = 1,
        n: int | None = None,
        horizon: int | None = None,
        domain: Domain = "binary",
        feedback: Feedback | None = None,
        adversary: AdversarySpec = "stochastic",
        adversary_kwargs: Options | None = None,
        render_mode: str | None = None,
        max_episode_steps: int | None = None,
        disable_env_checker: bool | None = None,  # make_vec hands it on; there is no checker here
        k: int | None = None,
        loss_range: tuple[float, float] | None = None,
        decision_set: SetSpec | None = None,
        delay: int = 0,
        switch_cost: float = 0.0,
    ) -> None:
        self.num_envs = integer("num_envs", num_envs)
        asked = named_fields(
            n, horizon, domain, feedback, k, loss_range, decision_set, delay, switch_cost
        )
        opponent = make_adversary(adversary, adversary_kwargs)
        game = game_against(opponent, asked)
        self._referee = Referee((self.num_envs,), opponent, game, render_mode)
        self.game = self._referee.game
        if max_episode_steps is not None and 0 <= max_episode_steps < self.game.horizon:
            raise ValueError(f"Set horizon=, as max_episode_steps would truncate games. {USE_SYNC}")
        self.metadata = {**HypercubeEnv.metadata, "autoreset_mode": AutoresetMode.NEXT_STEP}
        self.render_mode = render_mode
        self.single_action_space = self.game.subsets.space()
        self.single_observation_space = observation_space(self.game)
        self.action_space = batch_space(self.single_action_space, self.num_envs)
        self.observation_space = batch_space(self.single_observation_space, self.num_envs)
        self._rngs: list[np.random.Generator] = []
        self._yes, self._no = np.ones(self.num_envs, bool), np.zeros(self.num_envs, bool)

    def reset(
        self, *, seed: Seed = None, options: dict[str, Any] | None = None
    ) -> tuple[Array, dict[str, Any]]:
        """Begin all games, and return their observations and the info.

        Args:
            seed: A number s, which gives row i the seed s + i, or a list with a seed for each row.
            options: A ``reset_mask`` must include every row. Other options are ignored, with a
                warning.
        """
        if options and not np.all(options.get("reset_mask", True)):
            raise ValueError(
                f"The rows play in lockstep, so reset_mask cannot split them. {USE_SYNC}"
            )
        warn_of_options(options)
        # Gymnasium marks a generator that was assigned with the seed -1.
        assigned = self._np_random_seed == -1 and self._np_random not in self._rngs[:1]
        if seed is None and (assigned or not self._rngs):
            seed = self._seeds_from_np_random()
        self._rngs = run_generators(seed, self.num_envs, self._rngs, np.random.default_rng)
        first = run_seeds(seed, self.num_envs)[0]
        if first is not None or not (assigned or self._np_random is self._rngs[0]):
            self._np_random, self._np_random_seed = self._rngs[0], -1 if first is None else first
        return self._referee.start(self._rngs), self._masked(
            self._referee.info(np.zeros(self.num_envs))
        )

    def step(self, actions: Any) -> tuple[Array, Floats, Array, Array, dict[str, Any]]:
        """Play one round of each game. The actions and all results have a row for each game."""
        if self._referee.over:
            observation, info = self.reset()
            return observation, np.zeros(self.num_envs), self._no.copy(), self._no.copy(), info
        observation, reward, info = self._referee.play(actions)
        terminated = self._yes if self._referee.over else self._no
        return observation, reward, terminated.copy(), self._no.copy(), self._masked(info)

    def render(self) -> tuple[Any, ...]:
        """A tuple with the picture or the text of each game."""
        return tuple(self._referee.render(row) for row in range(self.num_envs))

    def _seeds_from_np_random(self) -> Seed:
        """No game has begun, or the user has put a generator of their own there."""
        if self.np_random_seed == -1:
            return self.np_random.integers(2**63, size=self.num_envs).tolist()
        return self.np_random_seed

    def _masked(self, info: dict[str, Any]) -> dict[str, Any]:
        """Gymnasium says of each key which rows have it."""
        for key in list(info):
            info["_" + key] = self._yes.copy()
        return info


def envs_for(game: Game, adversary: AdversarySpec, runs: int) -> HypercubeVectorEnv:
    return HypercubeVectorEnv(runs, **fields_of(game), adversary=adversary)
