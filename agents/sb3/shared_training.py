"""Trains the shared policy on generated games. No scenario of the suite is among them."""

from collections.abc import Callable
from typing import Any, NamedTuple, cast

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
from hypercube_env.game import Feedback, Game
from hypercube_env.options import integer, one_of
from hypercube_env.vector import envs_for
from hypercube_env.wrappers import vector

# Hears how many steps are done, and of how many.
Report = Callable[[int, int], None]


class Settings(NamedTuple):
    """They were chosen on generated games with benchmark seed 999, which no figure reports.

    Attributes:
        items: A reward is the sum over all items, so with few of them it says the most about each.
        entropy: The weight of the entropy bonus at the start and at the end. Under partial feedback
            it stays above 0, because nothing else rewards the policy for exploring.
    """

    items: int
    steps: int
    entropy: tuple[float, float]


SETTINGS: dict[Feedback, Settings] = {
    "full": Settings(1, 30_000_000, (0.1, 0.0)),
    "semi-bandit": Settings(2, 20_000_000, (0.12, 0.045)),
    "bandit": Settings(4, 16_000_000, (0.05, 0.02)),
}
# Games of one horizon are all in the same round. With several, each rollout has all phases.
HORIZONS, GAMES_PER_HORIZON = (300, 1300, 3100, 4900), 288
LEARNING_RATE = 1e-2
# A gamma above 0 did not do better.
_PPO: dict[str, Any] = {"n_steps": 16, "batch_size": 2304, "n_epochs": 1, "gamma": 0.0}


def train(feedback: Feedback = "full", seed: int = 0, steps: int | None = None) -> PPO:
    """A PPO model with ``SharedPolicy``, trained from the reward alone on ``generated`` games.

    It plays any n on the cube, through ``SB3Agent.from_model``. The default number of ``steps``
    takes a few minutes on one core. On one machine, a seed and a number of steps give one model.

    Steps come in rollouts of 18,432, with an update after each. An update's learning rate is in
    proportion to the steps that are then left, so a few more steps than one rollout teach little.
    A training of one rollout has the full rate.
    """
    screen = Console(stderr=True)
    screen.quiet = not (screen.is_terminal or screen.is_jupyter)
    with Progress(console=screen, transient=True, disable=screen.quiet) as bar:
        task = bar.add_task("Training", total=None)
        return run_training(
            feedback, seed, steps, lambda done, total: bar.update(task, completed=done, total=total)
        )


def run_training(feedback: str, seed: int, steps: int | None, report: Report) -> PPO:
    kind = one_of("feedback", feedback, SETTINGS)
    settings = SETTINGS[kind]
    settings = settings if steps is None else settings._replace(steps=integer("steps", steps))
    seed = integer("seed", seed, 0, 2**32 - 1)
    games = [Game(settings.items, horizon, feedback=kind) for horizon in HORIZONS]
    envs = JoinedVecEnv([_batch(game, seed * len(games) + at) for at, game in enumerate(games)])
    # SB3 lowers the rate before an update, so the only update of one rollout would have none.
    rate = LEARNING_RATE if settings.steps <= envs.num_envs * _PPO["n_steps"] else _falling_rate
    with PrivateGenerators(seed).active(), one_torch_thread():
        model = PPO(SharedPolicy, envs, rate, device="cpu", **_PPO)
        model.set_logger(Logger(None, []))  # the default leaves a temporary folder
        return model.learn(settings.steps, _Schedule(settings, report))


def _batch(game: Game, number: int) -> NativeVecEnv:
    """Batches with different numbers share no game, and none is a game of any benchmark."""
    envs = vector.ItemFeatures(envs_for(game, "generated(reacts=True)", GAMES_PER_HORIZON))
    native = NativeVecEnv(envs, FIRST_TRAINING_SEED + number * GAMES_PER_HORIZON)
    native.seed(0)
    return native


def _falling_rate(share_left: float) -> float:
    return LEARNING_RATE * max(share_left, 0.0)  # the last rollout may pass the end


class _Schedule(BaseCallback):
    """Lowers the entropy bonus, for which SB3 takes no schedule, and reports the progress."""

    def __init__(self, settings: Settings, report: Report) -> None:
        super().__init__()
        self.settings, self.report = settings, report

    def _on_step(self) -> bool:
        (first, last), steps = self.settings.entropy, self.settings.steps
        done, model = min(self.num_timesteps, steps), cast(PPO, self.model)
        model.ent_coef = last + (first - last) * (1 - done / steps) ** 2
        self.report(done, steps)
        return True
