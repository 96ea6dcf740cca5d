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

    This is the class behind ``gym.make("HypercubeOLO-v0")``. Its attribute ``game`` is the
    ``Game``. ``step`` describes the actions, the observations and the rewards.

    Args:
        n, horizon, domain, feedback, k, loss_range, decision_set, delay, switch_cost: The fields
            of ``Game``. The adversary may set those that you leave out. A table sets ``n`` and
            ``horizon``, and an ``Objective`` makes the feedback ``"bandit"``.
        adversary: Who chooses the losses. It is a name such as ``"switching(switches=9)"``,
            ``"module:attr"``, a subclass or an instance of ``Adversary``, or a function of
            ``(game, t, last_action, rng)``.
        adversary_kwargs: The adversary's options.
        render_mode: ``"rgb_array"`` or ``"ansi"``. See ``render``.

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
        """Begin a game, and return an observation of zeros and the info.

        Args:
            seed: Seeds the adversary. Without one, its random stream goes on.
            options: They are ignored, with a warning. A game is set in ``gym.make``.
        """
        warn_of_options(options)
        super().reset(seed=None if seed is None else integer("seed", seed, low=0))
        return self._referee.start([self.np_random]), self._referee.info(np.float64(0))

    def step(self, action: Any) -> tuple[Array, float, bool, bool, dict[str, Any]]:
        """Play one round.

        Args:
            action: A bit for each item. On the signed cube bit 0 plays -1, and a vector of -1 and
                +1 is taken too. An illegal action raises an error, and changes nothing.

        Returns:
            The observation, the reward, ``terminated``, ``truncated`` and the info.

            The observation has the losses that the feedback shows. The reward is minus the round's
            loss. With a delay both come late, and the last step pays what is outstanding. A cost
            per switch is subtracted at once. ``terminated`` is True at the horizon, and
            ``truncated`` never is. ``info["regret"]`` is the total loss so far, minus that of the
            best fixed subset.
        """
        observation, reward, info = self._referee.play(action)
        # An np.float64 is a float that has a dtype, which TorchRL asks for.
        return observation, float(reward), self._referee.over, False, info

    def ask_referee(self, method: Callable[..., Any], *arguments: object) -> Any:
        """Calls a method of the referee. A vector environment can send this to its processes."""
        return method(self._referee, *arguments)

    def render(self) -> Any:
        """A picture of the last 40 rounds (``"rgb_array"``), or the last one as text (``"ansi"``).

        The picture shows all losses of up to 32 evenly spaced items, whatever the feedback.
        """
        return self._referee.render(0)


def warn_of_options(options: Options | None) -> None:
    if ignored := [name for name in options or () if name != "reset_mask"]:
        notify(
            f"reset ignores the options {listing(map(repr, ignored))}. A game and its adversary "
            "are set in gym.make. For another adversary in each episode, use mix."
        )


def env_for(game: Game, adversary: AdversarySpec = "stochastic") -> HypercubeEnv:
    return HypercubeEnv(**fields_of(game), adversary=adversary)
