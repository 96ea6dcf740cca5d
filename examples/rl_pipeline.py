"""Train PPO on a mix of adversaries, log its regret, and score it on the suite."""

import sys

import numpy as np
from stable_baselines3 import PPO
from stable_baselines3.common.callbacks import BaseCallback

from agents.benchmark import suite
from agents.sb3 import SB3Agent, make_vec_env

steps = int(sys.argv[1]) if len(sys.argv) > 1 else 3_000_000


class LogRegret(BaseCallback):
    def _on_step(self):
        return True

    def _on_rollout_end(self):
        if episodes := self.model.ep_info_buffer:
            regret = np.mean([episode["regret"] for episode in episodes])
            self.logger.record("rollout/ep_regret_mean", regret)


# These seeds are far from the suite's, which start at 0.
envs = make_vec_env(
    "HypercubeOLO-MultiDiscrete-v0", 256, seed=10**9, n=16, horizon=500, adversary="mix"
)
settings = {"gamma": 0, "n_steps": 16, "batch_size": 1024, "n_epochs": 4, "learning_rate": 3e-3}
model = PPO("MlpPolicy", envs, seed=10**9, device="cpu", verbose=1, **settings)
model.learn(steps, LogRegret(), log_interval=100)

# The scenario "wide" has another n, so this model cannot play it.
scenarios = "noisy faint quiet tiny corrupted switching restless drifting anti-leader reactive"
trained = {"ppo(mix)": lambda env: SB3Agent.from_model(model, env, batched=True)}
print(suite(trained, scenarios=scenarios.split(), baselines=False))
