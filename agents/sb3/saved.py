"""Opens a model that SB3 saved. The file does not say which algorithm wrote it."""

import contextlib
import inspect
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from stable_baselines3.common.base_class import BaseAlgorithm
from stable_baselines3.common.save_util import load_from_zip_file

from agents.core.frozen.global_generators import PrivateGenerators
from hypercube_env.game import Game, fields_of, game_of
from hypercube_env.messages import notify


def model_from(given: Any) -> Any:
    if isinstance(given, str | os.PathLike):
        return _load(Path(given).expanduser())
    if not (hasattr(given, "policy") and hasattr(given, "get_vec_normalize_env")):
        raise ValueError(
            f"from_model takes an SB3 model or its path, not {given!r:.60}. For any other policy, "
            "use agents.Policy(env, function)."
        )
    return given


def warn_of_other_rules(model: Any, game: Game) -> None:
    """The spaces do not show all rules.

    A model knows its game while it holds its environment. With ``ItemFeatures`` it always does.
    """
    trained = dict(getattr(model.observation_space, "rules", {}))
    with contextlib.suppress(Exception):  # it has none, a closed one, or one of another kind
        trained |= fields_of(game_of(model.get_env()))
    for field in ("k", "domain", "feedback", "decision_set", "delay", "switch_cost"):
        if field in trained and (was := trained[field]) != (now := fields_of(game)[field]):
            notify(
                f"The model was trained with {field}={was!r}, and now plays with {field}={now!r}. "
                "Its observations or actions mean something else there."
            )


def _load(path: Path) -> Any:
    """It runs code from the file, as all of SB3's loading does."""
    if not (path.is_file() or path.with_name(f"{path.name}.zip").is_file()):
        raise ValueError(f"There is no saved model at {path}.")
    try:
        data = load_from_zip_file(path, device="cpu")[0] or {}
        policy = data["policy_class"]
    except (KeyError, ValueError) as error:
        raise ValueError(f"{path} is no file that an SB3 model's save() wrote.") from error

    def misfit(kind: Any) -> int:
        options = set(inspect.signature(kind).parameters) - {"kwargs"}
        return len(options - set(data)) - len(options & set(data))

    # Reading the policy's class has imported its library, and with it the algorithms.
    kinds = [
        kind
        for base in policy.__mro__
        for kind in _subclasses(BaseAlgorithm)
        if base is kind.policy_aliases.get("MlpPolicy", kind.policy_aliases.get("MlpLstmPolicy"))
        and kind.__module__.startswith(("stable_baselines3.", "sb3_contrib."))
    ]
    if not kinds:
        raise ValueError(f"Cannot tell which algorithm wrote {path}. Load it, and pass the model.")
    nearest = [kind for kind in kinds if kind.policy_aliases == kinds[0].policy_aliases]
    with PrivateGenerators(0).active():
        return min(nearest, key=misfit).load(path, device="cpu", seed=None)


def _subclasses(kind: Any) -> Iterator[Any]:
    for child in kind.__subclasses__():
        yield from (child, *_subclasses(child))
