"""Trains the shared policy on generated games. No scenario of the suite is among them."""

from collections.abc import Callable
from typing import Any

from rich.console import Console
from rich.progress import Progress
from stable_baselines3 import PPO
from stable_baselines3.common.callbacks import BaseCallback
from stable_baselines3.common.logger import Logger

from agents.core.frozen.global_generators import PrivateGenerators
from agents.core.frozen.modules import one_torch_thread
from agents.sb3.shared_policy import SharedPolicy
from agents.sb3.training import FIRST_TRAINING_SEED
from agents.sb3.vec_env import JoinedVecEnv, NativeVecEnv
from hypercube_env.game import FEEDBACKS, Game
from hypercube_env.options import integer, one_of
from hypercube_env.vector import envs_for
from hypercube_env.wrappers import vector

# Hears how many steps are done, and of how many.
Report = Callable[[int, int], None]

# A reward is the sum over all items, so with few of them it says the most about each.
ITEMS = 2
# Games of one horizon are all in the same round. With several, each rollout has all phases.
HORIZONS, GAMES_PER_HORIZON = (90, 370, 1500, 4900), 288
STEPS = 30_000_000
# These were chosen on generated games with benchmark seed 999, which no reported figure uses.
_PPO: dict[str, Any] = {"n_steps": 16, "batch_size": 2304, "n_epochs": 1, "gamma": 0.0}
_BY_FEEDBACK: dict[str, dict[str, Any]] = {"full": {}, "semi-bandit": {}, "bandit": {}}
LEARNING_RATE = 5e-3


def train(feedback: str = "full", seed: int = 0, steps: int | None = None) -> PPO:
    """A PPO model with ``SharedPolicy``, trained from the reward alone on ``generated`` games.

    It plays any n on the cube, through ``SB3Agent.from_model``. The default number of ``steps``
    takes a few minutes on one core. On one machine, a seed and a number of steps give one model.
    """
    screen = Console(stderr=True)
    screen.quiet = not (screen.is_terminal or screen.is_jupyter)
    with Progress(console=screen, transient=True, disable=screen.quiet) as bar:
        task = bar.add_task("Training", total=None)
        return run_training(
            feedback, seed, steps, lambda done, total: bar.update(task, completed=done, total=total)
        )


def run_training(feedback: str, seed: int, steps: int | None, progress: Report) -> PPO:
    one_of("feedback", feedback, FEEDBACKS)
    seed = integer("seed", seed, 0, 2**32 - 1)
    steps = STEPS if steps is None else integer("steps", steps)
    envs = JoinedVecEnv(
        [_games(feedback, horizon, seed, at) for at, horizon in enumerate(HORIZONS)]
    )
    with PrivateGenerators(seed).active(), one_torch_thread():
        model = PPO(
            SharedPolicy, envs, _falling_rate, device="cpu", **_PPO | _BY_FEEDBACK[feedback]
        )
        model.set_logger(Logger(None, []))  # the default leaves a temporary folder
        return model.learn(steps, _Progress(progress, steps))


def _falling_rate(share_left: float) -> float:
    return LEARNING_RATE * max(share_left, 0.0)  # the last rollout may pass the end


def _games(feedback: str, horizon: int, seed: int, batch: int) -> NativeVecEnv:
    game = Game(ITEMS, horizon, feedback=feedback)
    envs = vector.ItemFeatures(envs_for(game, "generated(reacts=True)", GAMES_PER_HORIZON))
    native = NativeVecEnv(
        envs, FIRST_TRAINING_SEED + (seed * len(HORIZONS) + batch) * envs.num_envs
    )
    native.seed(0)
    return native


class _Progress(BaseCallback):
    def __init__(self, report: Report, steps: int) -> None:
        super().__init__()
        self.report, self.steps = report, steps

    def _on_step(self) -> bool:
        self.report(min(self.num_timesteps, self.steps), self.steps)
        return True
