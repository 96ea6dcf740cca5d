"""A policy with one small network that all items share, so that it plays any number of them."""

import itertools
from collections.abc import Sequence
from typing import Any

import torch
from gymnasium import spaces
from stable_baselines3.common.policies import ActorCriticPolicy
from stable_baselines3.common.type_aliases import Schedule
from torch import nn

from hypercube_env.game import Game, UnplayableError
from hypercube_env.wrappers.features import FeatureSpace


class SharedPolicy(ActorCriticPolicy):
    """An SB3 policy for ``ItemFeatures``, which chooses each item from that item's row alone.

    One network gives each item's logit. Another gives each item a value, and their sum is the value
    of the state. So permuting the items permutes the probabilities, and the weights fit any n.
    ``net_arch`` and ``activation_fn`` in ``policy_kwargs`` shape the two networks.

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
        **options: Any,
    ) -> None:
        rows = observation_space.shape or ()
        if len(rows) != 2 or type(action_space) is not spaces.MultiBinary:
            raise UnplayableError(
                "SharedPolicy takes a row of features for each item, and chooses each item by "
                f"itself. It cannot go from {observation_space} to {action_space}. Use the wrapper "
                "ItemFeatures and no other, in a game without k or a decision set."
            )
        super().__init__(
            observation_space, action_space, lr_schedule, net_arch, activation_fn, **options
        )

    def _build(self, lr_schedule: Schedule) -> None:
        sizes: Any = self.net_arch
        actor, critic = (sizes["pi"], sizes["vf"]) if isinstance(sizes, dict) else (sizes, sizes)
        width = (self.observation_space.shape or ())[-1]
        nets: Any = _ItemNets(width, actor, critic, self.activation_fn)
        unchanged: Any = nn.Identity()
        self.mlp_extractor, self.action_net, self.value_net = nets, unchanged, unchanged
        options = {"lr": lr_schedule(1), **self.optimizer_kwargs}
        self.optimizer = self.optimizer_class(self.parameters(), **options)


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
