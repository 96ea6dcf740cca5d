"""One game, as a Gymnasium environment."""

from collections.abc import Callable
from typing import Any

import gymnasium as gym
import numpy as np

from hypercube_env.adversaries import AdversarySpec, Options, make_adversary
from hypercube_env.adversaries.base import game_against
from hypercube_env.arrays import Array
from hypercube_env.game import Domain, Feedback, Game, fields_of, named_fields
from hypercube_env.messages import listing, notify
from hypercube_env.options import integer
from hypercube_env.referee import Referee, Refereed
from hypercube_env.rendering.recording import RENDER_MODES
from hypercube_env.rules import observation_space
from hypercube_env.subsets import SetSpec


class HypercubeEnv(gym.Env[Array, Any], Refereed):
    """Each round the player picks a subset of ``n`` items and pays the sum of their losses.

    ## Action Space
    ``MultiBinary(n)``. On the signed cube bit 0 plays -1, and -1 and +1 are taken as they read.
    With ``k``, an action has exactly k ones. With a ``decision_set``, it is one of its subsets.

    ## Observation Space
    Zeros after a reset. Then the last loss vector (``full``), the last total loss (``bandit``),
    or the last losses of the chosen items with 0 elsewhere (``semi-bandit``).

    ## Rewards
    Minus the round's loss. ``info["regret"]`` is the total loss so far minus that of the best
    fixed subset. With a ``delay``, observations and rewards come that many rounds late, and the
    last step pays what is outstanding. A ``switch_cost`` is paid at once for each bit that flips.

    ## Episode End
    ``terminated`` after ``horizon`` rounds.

    ## Arguments
    ``n`` and ``horizon`` default to 8 and 1,000, or to the size of a replayed table. ``adversary``
    is a name, ``"module:attr"``, a class, an instance or a function. ``loss_range`` is (-1, 1),
    unless the adversary sets it. ``feedback`` is full, or bandit against an ``Objective``.

    >>> env = gym.make("HypercubeOLO-v0", n=3, adversary="anti-leader")
    >>> _ = env.reset(seed=0)
    >>> env.step([1, 0, 1])
    (array([0.5, 0.5, 0.5], dtype=float32), -1.0, False, False, {'regret': np.float64(1.0)})
    """

    metadata = {"render_modes": list(RENDER_MODES), "render_fps": 15}  # noqa: RUF012

    def __init__(
        self,
        n: int | None = None,
        horizon: int | None = None,
        domain: Domain = "binary",
        feedback: Feedback | None = None,
        adversary: AdversarySpec = "stochastic",
        adversary_kwargs: Options | None = None,
        render_mode: str | None = None,
        k: int | None = None,
        loss_range: tuple[float, float] | None = None,
        decision_set: SetSpec | None = None,
        delay: int = 0,
        switch_cost: float = 0.0,
    ) -> None:
        asked = named_fields(
            n, horizon, domain, feedback, k, loss_range, decision_set, delay, switch_cost
        )
        opponent = make_adversary(adversary, adversary_kwargs)
        self._referee = Referee((), opponent, game_against(opponent, asked), render_mode)
        self.game = self._referee.game
        # Gymnasium's vector environments write into the metadata, so each has its own.
        self.render_mode, self.metadata = render_mode, dict(self.metadata)
        self.action_space = self.game.subsets.space()
        self.observation_space = observation_space(self.game)

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Array, dict[str, Any]]:
        warn_of_options(options)
        super().reset(seed=None if seed is None else integer("seed", seed, low=0))
        return self._referee.start([self.np_random]), self._referee.info(np.float64(0))

    def step(self, action: Any) -> tuple[Array, float, bool, bool, dict[str, Any]]:
        observation, reward, info = self._referee.play(action)
        # An np.float64 is a float that has a dtype, which TorchRL asks for.
        return observation, float(reward), self._referee.over, False, info

    def ask_referee(self, method: Callable[..., Any], *arguments: object) -> Any:
        """Calls a method of the referee. A vector environment can send this to its processes."""
        return method(self._referee, *arguments)

    def render(self) -> Any:
        return self._referee.render(0)


def warn_of_options(options: Options | None) -> None:
    if ignored := [name for name in options or () if name != "reset_mask"]:
        notify(
            f"reset ignores the options {listing(map(repr, ignored))}. A game and its adversary "
            "are set in gym.make. For another adversary in each episode, use mix."
        )


def env_for(game: Game, adversary: AdversarySpec = "stochastic") -> HypercubeEnv:
    return HypercubeEnv(**fields_of(game), adversary=adversary)
