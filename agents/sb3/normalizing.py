"""What ``VecNormalize`` did to a model's observations, which SB3 does not save with the model."""

import os
import pickle
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from stable_baselines3.common.on_policy_algorithm import OnPolicyAlgorithm
from stable_baselines3.common.vec_env import VecEnvWrapper, VecNormalize

from agents.core.frozen.wrappers import one_game_of
from agents.core.games.environment import is_bookkeeping
from agents.sb3.vec_env import NativeVecEnv
from hypercube_env.arrays import Array, Floats
from hypercube_env.game import Game, game_of
from hypercube_env.messages import counted, notify
from hypercube_env.wrappers.features import LAST_BIT, FeatureSpace
from hypercube_env.wrappers.summary import summary_space

_WAY_ON = (
    "Pass the VecNormalize, or the file that it saved, as normalize= (--normalize). If only the "
    "rewards were normalised, pass normalize=False."
)


@dataclass(frozen=True)
class Normalizer:
    mean: Floats
    spread: Floats
    clip: float

    def __call__(self, obs: Array) -> Array:
        return np.clip((obs - self.mean) / self.spread, -self.clip, self.clip).astype(np.float32)


def single_env(env: Any, normalize: Any) -> tuple[Any, Any]:
    """One environment of a ``VecEnv``, and its ``VecNormalize`` unless ``normalize`` is given."""
    while isinstance(env, VecEnvWrapper) and (is_bookkeeping(env) or isinstance(env, VecNormalize)):
        normalize = env if normalize is None and isinstance(env, VecNormalize) else normalize
        env = env.venv
    game = game_of(env)
    # The native one has only our wrappers, which the model's spaces show.
    return game if isinstance(env, NativeVecEnv) else one_game_of(env), normalize


def normalizer_for(model: Any, given: Any, game: Game) -> Normalizer | None:
    """``given`` is a ``VecNormalize``, its file, False for none, or None to ask the model."""
    if given is False:
        return None
    if isinstance(given, str | os.PathLike):
        given = _load(Path(given).expanduser())
    if given is None and (given := model.get_vec_normalize_env()) is None:
        _look_for_traces(model, game)
        return None
    if not isinstance(given, VecNormalize):
        raise ValueError(f"normalize takes a VecNormalize or its file, not {type(given).__name__}.")
    if not given.norm_obs:
        return None
    statistics: Any = given.obs_rms
    if isinstance(statistics, dict) or statistics.mean.shape != model.observation_space.shape:
        raise ValueError(
            f"These statistics are of {given.observation_space}, and the model sees "
            f"{model.observation_space}. Pass those of its own training."
        )
    if statistics.count < model.num_timesteps / 100:
        seen = counted(int(statistics.count), "observation")
        notify(
            f"These statistics are of {seen}, but the model was trained on "
            f"{model.num_timesteps:,}. Pass those of its training as normalize=."
        )
    spread = np.sqrt(statistics.var + given.epsilon)
    return Normalizer(statistics.mean.copy(), spread, given.clip_obs)


def _load(path: Path) -> Any:
    try:
        return pickle.loads(path.read_bytes())
    except (pickle.UnpicklingError, EOFError) as error:
        raise ValueError(f"{path} is no file that VecNormalize.save wrote.") from error


def _look_for_traces(model: Any, game: Game) -> None:
    """A saved model has the last observation that it saw, and an earlier one as the game gave it.

    On-policy models keep the second only behind ``VecNormalize``. Off-policy ones always do.
    Loading a model with ``env=`` erases the first. Plain losses that are not those of coins look
    the same whether they were normalised or not, so there the warning may be needless.
    """
    seen, given = (getattr(model, name, None) for name in ("_last_obs", "_last_original_obs"))
    if not isinstance(given, np.ndarray):
        return
    space = model.observation_space
    horizon = model.ep_info_buffer[-1]["l"] if model.ep_info_buffer else game.horizon

    def fits(rows: Array) -> bool:
        return all(map(space.contains, rows))

    def is_round(rows: Array) -> bool:
        """As an item's last bit is, a count of the rounds left, and the losses of coins."""
        if isinstance(space, FeatureSpace):
            counts = rows[..., LAST_BIT]
        else:
            counts = rows[:, -1] * horizon if space == summary_space(game) else 2 * rows
        return np.allclose(counts, np.round(counts), 2e-7, 0)

    suspect = isinstance(model, OnPolicyAlgorithm)
    if seen is not None:  # loading with an environment drops it
        if fits(given) and not fits(seen):
            raise ValueError(f"The model was trained on normalised observations. {_WAY_ON}")
        suspect = (suspect or (bool(given.any()) and is_round(given))) and not is_round(seen)
    if suspect:
        notify(f"The model seems to have been trained on normalised observations. {_WAY_ON}")
