"""Trains a policy in plain torch, with no RL library, and ranks it beside two online learners."""

import gymnasium as gym
import torch

from agents import Policy
from agents.benchmark import compare
from hypercube_env.wrappers import History

GAME = {"n": 4, "horizon": 100}

torch.manual_seed(0)
envs = gym.make_vec("HypercubeOLO-v0", 16, "sync", wrappers=[History], **GAME)
net = torch.nn.Linear(*envs.single_observation_space.shape, GAME["n"])
optimiser = torch.optim.Adam(net.parameters(), lr=0.1)

# REINFORCE. The training seeds lie far from those that compare plays.
obs, _ = envs.reset(seed=10**15)
for _ in range(600):
    probabilities = torch.distributions.Bernoulli(logits=net(torch.as_tensor(obs)))
    actions = probabilities.sample()
    obs, rewards, *_ = envs.step(actions.numpy())
    advantages = torch.as_tensor(rewards - rewards.mean())
    optimiser.zero_grad()
    (-advantages * probabilities.log_prob(actions).sum(-1)).mean().backward()
    optimiser.step()


def sample(obs):
    return torch.distributions.Bernoulli(logits=net(torch.as_tensor(obs))).sample()


trained = Policy(gym.make("HypercubeOLO-v0", **GAME), sample, wrappers=[History])
results = compare([trained, "polyexp", "adahedge", "uniform"], "stochastic", seeds=16, **GAME)
print(results.summary()[["agent", "regret_mean", "ci_low", "ci_high"]])
