"""Plays the trials of several agents side by side, here or on the cores."""

import functools
import time
import traceback
import uuid
from collections.abc import Callable, Generator
from contextlib import closing
from typing import TypeVar

import numpy as np

from agents.benchmark.sweep.workers import call_on_cores
from agents.benchmark.worst.trial import Outcome, Trial, play_trial
from agents.core.agent import Agent
from agents.core.bases.inner import is_vectorised

T = TypeVar("T")

# An agent that is not batched plays parts of so many runs, which workers can share.
FEW_RUNS = 8
# Hears of each finished part: the agent's label, the runs, and the seconds that they took.
Listener = Callable[[str, int, float], None]


class Arena:
    """An agent that raises drops out, and ``failures`` keeps its traceback."""

    def __init__(self, prototypes: dict[str, Agent], workers: int, listener: Listener) -> None:
        self.prototypes, self.workers, self.listener = prototypes, workers, listener
        self.failures: dict[str, str] = {}
        self._pool = uuid.uuid4().hex

    def run(self, searches: dict[str, Generator[Trial, Outcome, T]]) -> dict[str, T]:
        """What each generator returns in the end."""
        trials, found = {label: next(steps) for label, steps in searches.items()}, {}
        while trials:
            outcomes, trials = self.play(trials), {}
            for label, outcome in outcomes.items():
                try:
                    trials[label] = searches[label].send(outcome)
                except StopIteration as end:
                    found[label] = end.value
        return {label: found[label] for label in searches if label in found}

    def play(self, trials: dict[str, Trial]) -> dict[str, Outcome]:
        parts = {
            label: trial.parts(trial.runs if is_vectorised(self.prototypes[label]) else FEW_RUNS)
            for label, trial in trials.items()
        }
        # Every agent's first part comes first, so that its speed is soon known.
        places = sorted((at, label) for label in parts for at in range(len(parts[label])))
        calls = (
            functools.partial(_timed, (at, label), self.prototypes[label], parts[label][at])
            for at, label in places
            if label not in self.failures
        )
        done, is_alone = {}, self.workers == 1
        results = (
            (f() for f in calls) if is_alone else call_on_cores(calls, self.workers, self._pool)
        )
        with closing(results):
            for (at, label), result, seconds in results:
                if isinstance(result, str):
                    self.failures[label] = result
                else:
                    done[at, label] = result
                    self.listener(label, parts[label][at].runs, seconds)
        return {
            label: _joined([done[at, label] for at in range(len(own))])
            for label, own in parts.items()
            if label not in self.failures
        }


def _timed(key: T, prototype: Agent, trial: Trial) -> tuple[T, Outcome | str, float]:
    started = time.perf_counter()
    try:
        return key, play_trial(prototype, trial), time.perf_counter() - started
    except (Exception, SystemExit):
        return key, traceback.format_exc(), 0.0


def _joined(outcomes: list[Outcome]) -> Outcome:
    if len(outcomes) == 1:  # which spares a copy of a whole generation
        return outcomes[0]
    return Outcome(*map(np.concatenate, zip(*outcomes, strict=True)))
