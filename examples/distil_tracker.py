"""Distils Tracker into a small recurrent network, and scores the network on the suite.

Usage: python examples/distil_tracker.py [STEPS [SEED]]. The network reads one item's history under
semi-bandit feedback, and says whether to choose that item. All items share it, so it plays any n.
"""

import sys
import time
from functools import partial

import gymnasium as gym
import numpy as np
import torch

from agents import Learner, Tracker
from agents.benchmark import play, suite

HORIZON, WINDOW, BATCH = 4000, 100, 64


class Network(torch.nn.Module):
    def __init__(self):
        super().__init__()
        self.lstm, self.head = torch.nn.LSTM(4, 32, batch_first=True), torch.nn.Linear(32, 1)

    def forward(self, inputs, memory):
        states, memory = self.lstm(inputs, memory)
        return self.head(states).squeeze(-1), [part.detach() for part in memory]


def moments(chosen, seen):
    """What a round showed of each item. The loss of an item that was left out is seen as 0."""
    return np.stack([chosen, seen, seen**2], -1, dtype=float)


def features(last, sums):
    """Four inputs, from the last round's moments and their sums. The losses' scale cancels."""
    chosen, seen, _ = np.moveaxis(last, -1, 0)
    tries, total, squares = np.moveaxis(sums, -1, 0)
    norm = np.sqrt(np.where(squares > 0, squares, 1))
    loss, evidence = seen * np.sqrt(tries) / norm, np.arcsinh(total / norm)
    return torch.as_tensor(np.stack([chosen, loss, evidence, np.log1p(tries) / 4 - 1], -1))


def histories(games, seed):
    """Tracker's games, as inputs and targets. With one item, it knows no more than the network."""
    game = {"n": 1, "horizon": HORIZON, "feedback": "semi-bandit"}
    envs = gym.make_vec("HypercubeOLO-v0", games, adversary="generated(reacts=True)", **game)
    far_seed = 10**12 + seed * games  # no benchmark plays these games
    trace = play(envs, Tracker(envs), far_seed, trace=True).trace
    shown = moments(trace.actions[..., 0], trace.observations[..., 0])
    last = np.pad(shown[:, :-1], [(0, 0), (1, 0), (0, 0)])  # a round's input is the round before
    targets = torch.as_tensor(trace.probabilities[..., 0])
    return features(last, last.cumsum(1)).float(), targets.float()


def windows(inputs, targets):
    """Goes through random batches of games for ever, a few rounds at a time."""
    while True:
        games = torch.randint(len(inputs), (BATCH,))
        for start in range(0, HORIZON, WINDOW):
            rounds = slice(start, start + WINDOW)
            yield start, inputs[games, rounds], targets[games, rounds]


def distil(steps=15_000, seed=0):
    torch.manual_seed(seed)
    network, memory = Network(), None
    optimiser = torch.optim.Adam(network.parameters())
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, 0.02, steps, pct_start=0.1)
    batches = windows(*histories(games=1 + steps // 8, seed=seed))
    for _ in range(steps):
        start, inputs, targets = next(batches)
        logits, memory = network(inputs, memory if start else None)
        optimiser.zero_grad()
        torch.nn.functional.binary_cross_entropy_with_logits(logits, targets).backward()
        torch.nn.utils.clip_grad_norm_(network.parameters(), 0.3)
        optimiser.step()
        schedule.step()
    # In single precision, a run would round differently in a batch than alone.
    return network.double().requires_grad_(False)


class Distilled(Learner):
    """The weights are frozen. All that it learns in a game is in its sums and its memory."""

    batched = True
    feedbacks = ("semi-bandit",)

    def __init__(self, env, seed=None, *, network):
        self.network = network
        super().__init__(env, seed)

    def _start(self):
        nothing = moments(self._zeros(), self._zeros())
        self.sums, self.memory = nothing, None
        self._read(nothing)

    @property
    def probabilities(self):
        return self.logits.sigmoid().numpy().reshape(self.sums.shape[:-1])

    def _learn(self, last):
        self._read(moments(last.bits, last.seen))

    def _read(self, shown):
        self.sums = self.sums + shown
        inputs = features(shown, self.sums).reshape(-1, 1, 4)  # one round of each item
        self.logits, self.memory = self.network(inputs, self.memory)


if __name__ == "__main__":
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)  # gradients that have faded to almost 0 are slow to multiply
    began = time.process_time()
    distilled = {"distilled": partial(Distilled, network=distil(*map(int, sys.argv[1:])))}
    print(f"The games and the training took {time.process_time() - began:.0f} s of CPU time.")
    print(suite(distilled, feedback="semi-bandit", baselines=False, shield=True))
