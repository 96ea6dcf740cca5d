"""Builds SB3 models, with settings that give them a fair chance in this game."""

import copy
import inspect
from collections.abc import Mapping
from typing import Any

import numpy as np
from stable_baselines3 import A2C, DQN, PPO, SAC, TD3
from stable_baselines3.common.logger import Logger
from stable_baselines3.common.noise import NormalActionNoise

from hypercube_env.game import Game
from hypercube_env.options import check_call, one_of

_NAMED = {"ppo": PPO, "a2c": A2C, "dqn": DQN, "sac": SAC, "td3": TD3}

# SB3's defaults suit millions of steps: PPO's first update would come after 2,048 rounds. These
# were chosen for PPO, A2C, DQN and SAC on benchmark seed 999, which no reported figure uses.
_PPO = {"n_steps": 64, "batch_size": 64, "n_epochs": 4, "learning_rate": 3e-3}
_ACTOR_CRITIC = {
    "learning_rate": 3e-4,
    "ent_coef": 0.02,
    "learning_starts": 32,
    "batch_size": 128,
    "train_freq": 4,
    "policy_kwargs": {"net_arch": [64, 64]},
}
_SETTINGS: dict[str, dict[str, Any]] = {
    "PPO": _PPO,
    "RecurrentPPO": _PPO,
    "TRPO": {"n_steps": 64, "batch_size": 64},
    "A2C": {"n_steps": 32, "learning_rate": 3e-3},
    "DQN": {"learning_rate": 3e-4, "learning_starts": 32, "exploration_fraction": 0.3},
    "SAC": _ACTOR_CRITIC,
    "TQC": _ACTOR_CRITIC,
    "TD3": _ACTOR_CRITIC,
}


def algorithm_class(algorithm: Any) -> Any:
    if isinstance(algorithm, str):
        return _NAMED[one_of("algorithm", algorithm.lower(), _NAMED)]
    if not (isinstance(algorithm, type) and hasattr(algorithm, "learn")):
        raise ValueError(
            f'algorithm must be a name such as "ppo", or an SB3 class, not {algorithm!r}. '
            "For a trained model, use SB3Agent.from_model."
        )
    return algorithm


def build_model(
    algorithm: Any, env: Any, game: Game, seed: int, steps: int, given: Mapping[str, Any]
) -> Any:
    """Call it with ``PrivateGenerators(seed)`` active. SB3's own seeding would reach every GPU."""
    settings: dict[str, Any] = {"device": "cpu", **_discounting(game)}
    settings["policy"] = "MlpLstmPolicy" if is_recurrent(algorithm) else "MlpPolicy"
    settings["buffer_size"] = min(steps, 100_000)
    if not has_actor(algorithm):  # by default it would first be updated after 10,000 steps
        settings["target_update_interval"] = min(max(steps // 10, 1), 64)
    elif issubclass(algorithm, TD3):  # its policy is deterministic, and would never explore
        size = env.action_space.shape
        settings["action_noise"] = NormalActionNoise(np.zeros(size), np.full(size, 0.5))
    names = [kind.__name__ for kind in algorithm.__mro__]
    settings |= copy.deepcopy(next((_SETTINGS[name] for name in names if name in _SETTINGS), {}))
    accepted = _accepted(algorithm)
    settings = {name: value for name, value in settings.items() if name in accepted}
    if "n_steps" in given and "batch_size" in settings and "n_steps" in settings:
        settings["batch_size"] = min(settings["batch_size"], given["n_steps"])
    settings |= {"env": env, **given}
    check_call(algorithm.__name__, algorithm, 0, settings)
    try:
        model = algorithm(**settings)
    except (AssertionError, TypeError) as error:  # how SB3 refuses a setting or a space
        raise ValueError(f"{algorithm.__name__} refused to be built: {error}") from error
    model.seed = seed
    model.action_space.seed(seed)
    model.env.seed(seed)
    if not (given.get("verbose") or given.get("tensorboard_log")):
        model.set_logger(Logger(None, []))  # the default leaves a temporary folder for each run
    return model


def _discounting(game: Game) -> dict[str, Any]:
    """An action changes no later loss of an oblivious adversary, so only frictions need a future.

    An action's reward comes after the delay, and its bits set the cost of the next round's. The
    values were chosen for PPO on benchmark seed 999, with a delay of 5 and with a cost of 0.5.
    """
    if game.delay:
        return {"gamma": 1 - 1 / (4 * game.delay), "gae_lambda": 1.0}
    return {"gamma": 0.25, "gae_lambda": 1.0} if game.switch_cost else {"gamma": 0.0}


def _accepted(algorithm: Any) -> set[str]:
    """The options of the constructor, and of those that it hands ``**kwargs`` on to."""
    accepted: set[str] = set()
    for kind in algorithm.__mro__:
        parameters = inspect.signature(kind).parameters
        accepted |= set(parameters)
        if all(each.kind is not each.VAR_KEYWORD for each in parameters.values()):
            break
    return accepted


def has_actor(algorithm: Any) -> bool:
    return hasattr(getattr(algorithm, "policy_aliases", {}).get("MlpPolicy"), "make_actor")


def is_recurrent(algorithm: Any) -> bool:
    return "MlpLstmPolicy" in getattr(algorithm, "policy_aliases", ())
