"""Trains the shared policy, by default on generated games. None is a scenario of the suite."""

from collections.abc import Callable
from typing import Any, NamedTuple, cast

from rich.console import Console
from rich.progress import Progress
from stable_baselines3 import PPO
from stable_baselines3.common.callbacks import BaseCallback, ConvertCallback
from stable_baselines3.common.logger import Logger
from stable_baselines3.common.type_aliases import MaybeCallback

from agents.core.frozen.global_generators import PrivateGenerators
from agents.core.frozen.modules import one_torch_thread
from agents.core.specs.labels import WithOptions
from agents.sb3.shared_policy import SharedPolicy
from agents.sb3.training import FIRST_TRAINING_SEED, warn_of_tables
from agents.sb3.vec_env import JoinedVecEnv, NativeVecEnv
from hypercube_env.adversaries import Adversary, AdversarySpec, is_pair, make_adversary
from hypercube_env.game import Feedback, UnplayableError
from hypercube_env.options import integer, one_of
from hypercube_env.vector import HypercubeVectorEnv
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
ADVERSARY = "generated(reacts=True)"
# A gamma above 0 did not do better.
_PPO: dict[str, Any] = {"n_steps": 16, "batch_size": 2304, "n_epochs": 1, "gamma": 0.0}


def train(
    feedback: Feedback = "full",
    seed: int = 0,
    steps: int | None = None,
    adversary: WithOptions[AdversarySpec] | None = None,
    callback: MaybeCallback = None,
) -> PPO:
    """Train a PPO model with ``SharedPolicy``, from the reward alone.

    The games have 300 to 4,900 rounds. They have 1 item under full feedback, 2 under semi-bandit
    and 4 under bandit feedback. An adversary that sets n keeps it, and a shorter table ends the
    games early.

    Steps come in rollouts of 18,432, with an update after each. An update's learning rate is in
    proportion to the steps that are then left, so a few more steps than one rollout teach little.
    A training of one rollout has the full rate.

    Args:
        feedback: "full", "semi-bandit" or "bandit". The model plays only this feedback.
        seed: Picks the games and the first weights. On one machine, a seed and a number of steps
            give one model.
        steps: The length of the training. By default it is 30 million under full feedback, 20
            million under semi-bandit and 16 million under bandit feedback.
        adversary: One adversary, in any form that ``compare`` takes. By default it is
            ``generated(reacts=True)``. A ``PolicyAdversary`` must be trained for the n above.
        callback: One of SB3's callbacks, or a list of them. It is called once for every 1,152
            steps, because so many games run at once. So ``CheckpointCallback(save_freq=1000)``
            saves every 1,152,000 steps.

    Returns:
        SB3's ``PPO`` model. Through ``SB3Agent.from_model``, it plays any n on the whole cube.

    >>> train("full", seed=0, steps=1).num_timesteps  # one rollout
    18432
    """
    screen = Console(stderr=True)
    screen.quiet = not (screen.is_terminal or screen.is_jupyter)
    with Progress(console=screen, transient=True, disable=screen.quiet) as bar:
        task = bar.add_task("Training", total=None)

        def report(done: int, total: int) -> None:
            bar.update(task, completed=done, total=total)

        return run_training(feedback, seed, steps, report, adversary, callback)


def run_training(
    feedback: str,
    seed: int,
    steps: int | None,
    report: Report,
    adversary: Any = None,
    callback: MaybeCallback = None,
) -> PPO:
    kind = one_of("feedback", feedback, SETTINGS)
    settings = SETTINGS[kind]
    settings = settings if steps is None else settings._replace(steps=integer("steps", steps))
    seed = integer("seed", seed, 0, 2**32 - 1)
    callbacks = [_Schedule(settings, report), *_listed(callback)]
    spec = ADVERSARY if adversary is None else adversary
    games = _games(make_adversary(*spec) if is_pair(spec) else make_adversary(spec), kind)
    envs = JoinedVecEnv([_batch(each, seed * len(games) + at) for at, each in enumerate(games)])
    # SB3 lowers the rate before an update, so the only update of one rollout would have none.
    rate = LEARNING_RATE if settings.steps <= envs.num_envs * _PPO["n_steps"] else _falling_rate
    with PrivateGenerators(seed).active(), one_torch_thread():
        model = PPO(SharedPolicy, envs, rate, device="cpu", **_PPO)
        model.set_logger(Logger(None, []))  # the default leaves a temporary folder
        return model.learn(settings.steps, callbacks)


def _listed(callback: MaybeCallback) -> list[BaseCallback]:
    if callable(callback) and not isinstance(callback, type):
        return [ConvertCallback(callback)]
    given = [] if callback is None else callback if isinstance(callback, list) else [callback]
    if not all(isinstance(each, BaseCallback) for each in given):
        raise ValueError(
            "callback takes an instance of SB3's BaseCallback, a list of them, or a function of "
            f"(locals, globals), not {callback!r:.60}."
        )
    return cast(list[BaseCallback], given)


def _games(adversary: Adversary, feedback: Feedback) -> list[HypercubeVectorEnv]:
    """A batch for each horizon. Our n and horizons give way to the adversary's, as to a table's."""
    own = adversary._game_fields({"feedback": feedback})
    n = None if {"n", "decision_set"} & own.keys() else SETTINGS[feedback].items
    horizons = [min(each, own.get("horizon", each)) for each in HORIZONS]
    games = [
        HypercubeVectorEnv(GAMES_PER_HORIZON, n, each, feedback=feedback, adversary=adversary)
        for each in horizons
    ]
    if not (subsets := games[0].game.subsets).independent:
        raise UnplayableError(
            f"The shared policy plays only the whole cube, but this adversary plays {subsets}. "
            'For that game, use SB3Agent(env, "ppo", pretrain=STEPS).'
        )
    warn_of_tables(adversary)
    return games


def _batch(games: HypercubeVectorEnv, number: int) -> NativeVecEnv:
    """Batches with different numbers share no game, and none is a game of any benchmark."""
    envs = vector.ItemFeatures(games)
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
