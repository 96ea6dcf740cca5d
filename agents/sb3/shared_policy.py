"""A policy with one small network that all items share, so that it plays any number of them."""

import itertools
import math
from collections.abc import Sequence
from typing import Any

import torch
from gymnasium import spaces
from stable_baselines3.common.policies import ActorCriticPolicy
from stable_baselines3.common.type_aliases import Schedule
from torch import nn

from hypercube_env.game import Game, UnplayableError
from hypercube_env.messages import notify
from hypercube_env.wrappers.features import FeatureSpace


class SharedPolicy(ActorCriticPolicy):
    """An SB3 policy for ``ItemFeatures``, which chooses each item from that item's row alone.

    One network gives each item's logit. Another gives each item a value, and their sum is the value
    of the state. So permuting the items permutes the probabilities, and the weights fit any n.

    Pass the class to any on-policy algorithm of SB3. The algorithm gives it the first three
    arguments, and you may give the others in ``policy_kwargs``.

    Args:
        observation_space: A row of features for each item. Do not use ``FrameStackObservation``
            for that, because the policy would take each frame for an item.
        action_space: ``MultiBinary(n)``, so the game has neither ``k`` nor a decision set.
        lr_schedule: SB3's schedule of the learning rate.
        net_arch: The sizes of the hidden layers of both networks, or a dict with "pi" and "vf".
        activation_fn: The class of the activation between the layers.
        ortho_init: Whether the first weights are orthogonal, as in SB3's own policies.
        **options: Go to SB3's ``ActorCriticPolicy``.

    >>> from stable_baselines3 import PPO
    >>> from agents.sb3 import make_vec_env
    >>> from hypercube_env.wrappers import ItemFeatures
    >>> envs = make_vec_env("HypercubeOLO-v0", 4, wrapper_class=ItemFeatures, n=2)
    >>> PPO(SharedPolicy, envs, device="cpu").predict(envs.reset())[0].shape
    (4, 2)
    """

    def __init__(
        self,
        observation_space: spaces.Space[Any],
        action_space: spaces.Space[Any],
        lr_schedule: Schedule,
        net_arch: Any = (32, 32),
        activation_fn: type[nn.Module] = nn.ReLU,  # tanh would take a third of a training
        ortho_init: bool = False,
        **options: Any,
    ) -> None:
        _check_spaces(observation_space, action_space)
        options |= {"net_arch": net_arch, "activation_fn": activation_fn, "ortho_init": ortho_init}
        super().__init__(observation_space, action_space, lr_schedule, **options)

    def _build(self, lr_schedule: Schedule) -> None:
        items, width = self.observation_space.shape or ()
        if self.features_dim != items * width:
            raise ValueError(
                "SharedPolicy reads each item's row, and this features_extractor_class does not "
                "keep the rows. Leave it out, and shape the networks with net_arch."
            )
        arch: Any = self.net_arch
        sizes = arch if isinstance(arch, dict) else {"pi": arch, "vf": arch}
        nets: Any = _ItemNets(width, sizes.get("pi", []), sizes.get("vf", []), self.activation_fn)
        if self.ortho_init:  # with SB3's gains
            for network, last_gain in [(nets.actor, 0.01), (nets.critic, 1)]:
                for layer in network:
                    self.init_weights(layer, last_gain if layer is network[-1] else math.sqrt(2))
        unchanged: Any = nn.Identity()
        self.mlp_extractor, self.action_net, self.value_net = nets, unchanged, unchanged
        options = {"lr": lr_schedule(1), **self.optimizer_kwargs}
        self.optimizer = self.optimizer_class(self.parameters(), **options)


def _check_spaces(sees: spaces.Space[Any], plays: spaces.Space[Any]) -> None:
    shape = sees.shape or ()
    if len(shape) != 2 or type(plays) is not spaces.MultiBinary or plays.shape != shape[:1]:
        raise UnplayableError(
            "SharedPolicy takes a row of features for each item, and chooses each item by "
            f"itself. It cannot go from {sees} to {plays}. Use the wrapper ItemFeatures and no "
            "other, in a game without k or a decision set."
        )
    # A stack of n frames has the same space as n rows of the user's own, so it cannot be refused.
    n, width = shape
    observation_sizes = (1, n, n + 1, 2 * n + 1)  # the game's own, and those of History
    if n > 1 and width in observation_sizes and not isinstance(sees, FeatureSpace):
        notify(
            "SharedPolicy chooses item i from row i alone, and these rows are as long as whole "
            "observations. If they are frames of FrameStackObservation, use ItemFeatures instead."
        )


class _ItemNets(nn.Module):
    """In the place of SB3's ``MlpExtractor``. Its inputs come with the items' rows flattened."""

    def __init__(
        self, width: int, actor: Sequence[int], critic: Sequence[int], activation: type[nn.Module]
    ) -> None:
        super().__init__()
        self.width = width
        self.actor, self.critic = (_network([width, *each], activation) for each in (actor, critic))

    def forward(self, flat: torch.Tensor) -> tuple[torch.Tensor, torch.Tensor]:
        return self.forward_actor(flat), self.forward_critic(flat)

    def forward_actor(self, flat: torch.Tensor) -> torch.Tensor:
        return self.actor(flat.reshape(-1, self.width)).reshape(len(flat), -1)

    def forward_critic(self, flat: torch.Tensor) -> torch.Tensor:
        return self.critic(flat.reshape(-1, self.width)).reshape(len(flat), -1).sum(1, keepdim=True)


def _network(sizes: list[int], activation: type[nn.Module]) -> nn.Module:
    """Its output starts near 0, so that the first policy flips fair coins."""
    hidden = [(nn.Linear(*pair), activation()) for pair in itertools.pairwise(sizes)]
    last = nn.Linear(sizes[-1], 1)
    nn.init.normal_(last.weight, std=1e-3)
    nn.init.zeros_(last.bias)
    return nn.Sequential(*itertools.chain(*hidden), last)


def fit_to_game(policy: SharedPolicy, game: Game) -> None:
    """Give a copy of a trained policy the spaces of a game with any n."""
    trained = getattr(policy.observation_space, "rules", None)
    if trained is None:  # its rows are the user's own features, which fit only their wrapper
        return
    if trained["feedback"] != game.feedback:
        raise UnplayableError(
            f"The model was trained under {trained['feedback']} feedback, and cannot read "
            f"{game.feedback} feedback. Train another model under that feedback."
        )
    if not game.subsets.independent:
        raise UnplayableError(
            f"SharedPolicy chooses each item by itself, so it cannot keep to {game.subsets}. "
            "Use ppo or Tracker."
        )
    policy.observation_space, policy.action_space = FeatureSpace(game), game.subsets.space()
