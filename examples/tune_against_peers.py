"""Tuner, Optuna and Nevergrad on your table of measured configurations, through one loop.

    python tune_against_peers.py "measured(source='llvm.csv', target='seconds', noise=0.1)" 200 8

The numbers are the horizon and the seeds. It needs the extra clients. The score is 0 for random
play and 1 for always playing the best. The pick is that score for the final recommendation alone.
"""

import sys
import warnings

import gymnasium as gym
import nevergrad as ng
import numpy as np
import optuna
import pandas as pd

from agents import Agent, Tuner
from agents.benchmark import play

optuna.logging.set_verbosity(optuna.logging.WARNING)


class Peer(Agent):
    """Sees the game as options with a few values each, as these libraries do."""

    feedbacks = ("bandit",)

    def reset(self, seed=None):
        super().reset(seed)
        subsets = self.game.subsets
        self.has_groups = str(subsets).startswith("groups")
        self.sizes = subsets.sizes.tolist() if self.has_groups else [2] * self.game.n
        self.begin(int(self.rng.integers(2**31)))

    def bits(self, choice):
        """If the table lacks that combination, it plays the nearest row."""
        if self.has_groups:
            choice = np.concatenate(
                [np.arange(s) == c for s, c in zip(self.sizes, choice, strict=True)]
            )
        return self.game.subsets.best(0.5 - np.asarray(choice))


class Optuna(Peer):
    supports = ("decision_set",)

    def __init__(self, env, sampler=optuna.samplers.TPESampler):
        self.sampler = sampler
        super().__init__(env)

    def begin(self, seed):
        self.study = optuna.create_study(sampler=self.sampler(seed=seed))

    def act(self, obs):
        self.trial = self.study.ask()
        choose = self.trial.suggest_categorical
        return self.bits([choose(str(at), range(size)) for at, size in enumerate(self.sizes)])

    def update(self, action, obs, reward):
        self.study.tell(self.trial, -reward)

    def recommend(self):
        return self.bits(list(self.study.best_params.values()))


class Nevergrad(Peer):
    supports = ("decision_set",)

    def __init__(self, env, name="OptimisticDiscreteOnePlusOne", random_start=False):
        self.name, self.random_start = name, random_start
        super().__init__(env)

    def begin(self, seed):
        options = ng.p.Tuple(*(ng.p.TransitionChoice(range(s), ordered=False) for s in self.sizes))
        options.random_state.seed(seed)
        if self.random_start:  # its own start is one fixed row, which may be a good one by luck
            options.value = tuple(self.rng.integers(self.sizes).tolist())
        self.optimizer = ng.optimizers.registry[self.name](options, self.game.horizon)

    def act(self, obs):
        self.candidate = self.optimizer.ask()
        return self.bits(self.candidate.value)

    def update(self, action, obs, reward):
        self.optimizer.tell(self.candidate, -reward)

    def recommend(self):
        return self.bits(self.optimizer.recommend().value)


AGENTS = {
    "Tuner": Tuner,
    "Optuna TPE": Optuna,
    "Nevergrad OptimisticDiscreteOnePlusOne": Nevergrad,
    "Nevergrad, the same from a random start": lambda env: Nevergrad(env, random_start=True),
    "Nevergrad DiscreteOnePlusOne": lambda env: Nevergrad(env, "DiscreteOnePlusOne"),
    "Nevergrad NoisyDiscreteOnePlusOne": lambda env: Nevergrad(env, "NoisyDiscreteOnePlusOne"),
}


def regret_of(env, actions):
    """Per round, of a fixed list of actions."""
    env.reset(seed=0)
    return [env.step(bits)[4]["regret"] for bits in actions][-1] / len(actions)


def scores(table, horizon, seeds, agents=AGENTS):
    env = gym.make("HypercubeOLO-v0", adversary=table, horizon=horizon)
    members = env.unwrapped.game.subsets.members()
    referee = gym.make("HypercubeOLO-v0", adversary=table, horizon=len(members))
    at_random = regret_of(referee, members)
    rows = []
    for name, build in agents.items():
        for seed in range(seeds):
            regret = play(env, agent := build(env), seed).regret / horizon
            pick = regret_of(referee, [agent.recommend()])
            rows.append((name, 1 - regret / at_random, 1 - pick / at_random))
    return pd.DataFrame(rows, columns=["agent", "score", "pick"]).groupby("agent").mean()


if __name__ == "__main__":
    warnings.filterwarnings("ignore", module="nevergrad")
    if len(sys.argv) != 4:
        sys.exit(__doc__)
    print(scores(sys.argv[1], int(sys.argv[2]), int(sys.argv[3])).round(2))
