"""Which of six features should a page have? Only the day's conversion rate can be measured.

The rate has a base, a weekly season, and two features that get in each other's way.
"""

import numpy as np

from agents.benchmark import compare
from hypercube_env import Objective, check_adversary, register_adversary

LIFTS = np.array([0.012, 0.008, -0.01, 0.004, -0.003, 0.0])
VISITORS = 5000


@register_adversary("page")
class Page(Objective):
    scale = 0.05

    def expected_total(self, t, actions):
        lift = actions @ LIFTS - 0.015 * actions[..., 0] * actions[..., 1]
        return -(0.1 + 0.005 * np.sin(2 * np.pi * t / 7) + lift)  # a gain is a negative loss

    def total(self, t, action):
        return -self.rng.binomial(VISITORS, -self.expected_total(t, action)) / VISITORS


check_adversary("page", n=6, domain="binary")
print(compare(["tuner", "tracker", "thompson", "uniform"], "page", n=6, horizon=365, seeds=8))
