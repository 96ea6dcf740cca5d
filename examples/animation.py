"""Watch Fixed Share follow a best subset that changes twice, and save it as game.gif."""

import gymnasium as gym
from PIL import Image

from agents import FixedShare

env = gym.make(
    "HypercubeOLO-v0",
    horizon=120,
    adversary="switching(gap=0.7, switches=2)",
    render_mode="rgb_array",
)
agent = FixedShare(env, seed=0, switches=2)
obs, info = env.reset(seed=0)
frames, terminated = [], False
while not terminated:
    action = agent.act(obs)
    obs, reward, terminated, truncated, info = env.step(action)
    agent.update(action, obs, reward)
    frames.append(Image.fromarray(env.render()))

first, *rest = frames[1::2]
first.save("game.gif", save_all=True, append_images=rest, duration=200, loop=0)
print(f"Saved game.gif. The regret was {info['regret']:.0f}.")
