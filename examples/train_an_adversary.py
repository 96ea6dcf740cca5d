"""PPO takes the adversary's seat, and learns to exploit follow-the-leader."""

import sys

from stable_baselines3 import PPO

from agents.benchmark import compare
from agents.sb3 import make_vec_env
from hypercube_env import PolicyAdversary

steps = int(sys.argv[1]) if len(sys.argv) > 1 else 400_000
game = {"n": 1, "horizon": 100}
settings = {"n_steps": 25, "batch_size": 1600, "n_epochs": 4, "learning_rate": 3e-3}

for player, gamma in [("ftl", 0.9), ("polyexp", 0.99)]:
    seats = make_vec_env("agents:HypercubeOLO-Adversary-v0", 256, player=player, **game)
    model = PPO("MlpPolicy", seats, gamma=gamma, seed=10**9, device="cpu", **settings).learn(steps)

    adversaries = {
        "trained": PolicyAdversary(
            lambda obs, m=model: m.predict(obs, deterministic=True)[0], batched=True
        ),
        "constant": lambda game, t, last_action, rng: [1.0],
    }
    results = compare(player, adversaries, measure="expected", seeds=16, **game)
    print(results.summary()[["agent", "adversary", "regret_mean", "ci_low", "ci_high"]].round(2))
