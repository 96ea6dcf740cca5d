"""A user's function or torch module: how it is kept, copied and called."""

import contextlib
import random
import sys
from typing import Any, Self

import numpy as np

from agents.core.frozen.modules import freeze_modules, is_module, outside_modules
from agents.core.frozen.packing import Packed, pack, unpack
from agents.core.frozen.snapshots import snapshot
from hypercube_env.arrays import Array
from hypercube_env.legacy.pickles import packed_parts
from hypercube_env.messages import notify
from hypercube_env.seeding import is_jax_key


class FrozenFunction:
    """A copy of a function. It can be pickled, even if it is a lambda."""

    _watches = False  # whether to look out for torch modules that the copy did not reach
    _has_warned = False

    def __init__(self, function: Any, copy: bool = True, seed: int | None = None) -> None:
        self.function, self.is_copy, self.holds_key = function, False, False
        try:
            if copy:
                self._adopt(*snapshot(function, seed))
        except Exception as error:
            notify(
                f"The policy cannot be copied ({error}). It plays as it is, so any later change "
                "to it changes this agent, any memory lasts from game to game, and any dropout "
                "stays as it is set."
            )

    def fresh(self, seed: int) -> Self:
        """A copy for one game: with no memory of another, and with its generators seeded."""
        return type(self)(self.function, self.is_copy, seed)

    def __call__(self, obs: Any) -> Array:
        torch: Any = sys.modules.get("torch")
        if is_module(self.function):
            obs = _tensor_for(self.function, obs)
        with torch.no_grad() if torch else contextlib.nullcontext():
            action = self._watched(obs) if torch and self._watches else self._call(obs)
        if torch and isinstance(action, torch.Tensor):
            action = action.detach().cpu()
            return (action.float() if action.dtype == torch.bfloat16 else action).numpy().copy()
        if isinstance(action, tuple) and any(np.ndim(part) or part is None for part in action):
            raise ValueError("The policy returned a tuple. Return the action alone.")
        return np.array(action)

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        return self

    def __getstate__(self) -> Packed:
        return pack(self.function, stays_here=False)

    def __setstate__(self, state: Packed) -> None:
        function, parts = unpack(Packed(*packed_parts(state)))
        freeze_modules(parts)
        self._adopt(function, parts)

    def _adopt(self, function: Any, parts: list[Any]) -> None:
        self.function, self.is_copy, self.holds_key = function, True, any(map(is_jax_key, parts))
        # The watch is a hook, of which a compiled module would warn in every round.
        self._watches = not any(is_module(part) and hasattr(part, "_orig_mod") for part in parts)

    def _call(self, obs: Any) -> Any:
        return self.function(obs)

    def _watched(self, obs: Any) -> Any:
        with outside_modules() as outside:
            action = self._call(obs)
        if not self._has_warned and (names := [*filter(None, map(_name_if_it_matters, outside))]):
            self._has_warned = True
            notify(
                f"The policy calls a torch module ({names[0]}) that is not copied with it, such as "
                "a global of a method or of an imported helper. The module plays in evaluation "
                "mode, but later training changes this agent, and each worker imports its own. "
                "Keep the module in the policy's closure or in one of its attributes."
            )
        return action


class FunctionWithRng(FrozenFunction):
    def _call(self, obs: Any) -> Any:
        """Calls come within ``PrivateGenerators``, where ``random`` follows the game's seed."""
        return self.function(obs, np.random.default_rng(random.getrandbits(128)))


def _name_if_it_matters(module: Any) -> str | None:
    """A layer such as ``nn.Softmax()`` has nothing to freeze, and is often made within the call."""
    name = type(module).__name__
    return name if "Dropout" in name or [*module.parameters(), *module.buffers()] else None


def _tensor_for(module: Any, obs: Any) -> Any:
    """In the dtype of the module's weights, unless that would round it to whole numbers."""
    torch = sys.modules["torch"]
    tensor = torch.tensor(np.asarray(obs))
    fitting = (each for each in module.parameters() if torch.can_cast(tensor.dtype, each.dtype))
    default = torch.zeros(0, device=next(module.parameters(), tensor).device)
    return tensor.to(next(fitting, default))
