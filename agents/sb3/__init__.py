"""Train and score models of Stable-Baselines3 (SB3). It needs the extra ``rl``.

- ``SB3Agent`` makes an agent of an SB3 algorithm, or of a model that you have trained.
- ``SharedPolicy`` is a policy that plays any number of items, and ``train`` trains it.
- ``make_vec_env`` gives SB3 many games on one set of arrays.
"""

try:
    import stable_baselines3  # noqa: F401
except ModuleNotFoundError as error:
    raise ModuleNotFoundError(
        "RL baselines need stable-baselines3. Install the extra rl: in a clone of hypercube-olo, "
        'run pip install ".[rl]".',
        name=error.name,
    ) from error

from agents.sb3.agent import SB3Agent
from agents.sb3.shared_policy import SharedPolicy
from agents.sb3.shared_training import train
from agents.sb3.vec_env import make_vec_env
from hypercube_env.legacy.paths import keep_old_paths

__all__ = ["SB3Agent", "SharedPolicy", "make_vec_env", "train"]

keep_old_paths(__name__)
