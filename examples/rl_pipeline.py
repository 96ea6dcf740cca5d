"""Train PPO the usual way, and then score it beside two online learners."""

import gymnasium as gym
from stable_baselines3 import PPO
from stable_baselines3.common.env_util import make_vec_env

from agents.benchmark import compare
from agents.sb3 import SB3Agent
from hypercube_env.wrappers import History

game = {"n": 4, "horizon": 200}

# History shows the policy the game so far. One round's losses are too little to learn from.
envs = make_vec_env("HypercubeOLO-v0", 16, seed=0, env_kwargs=game, wrapper_class=History)
model = PPO("MlpPolicy", envs, gamma=0, n_steps=64, learning_rate=3e-3, n_epochs=4, seed=0)
model.learn(20_000)

trained = SB3Agent.from_model(model, gym.make("HypercubeOLO-v0", **game))
# With seed=1 the runs have the seeds from 1,000,000 on, which training did not use.
print(compare([trained, "polyexp", "adahedge", "uniform"], "stochastic", seeds=16, seed=1, **game))
