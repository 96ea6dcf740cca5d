"""The unit of work: some runs of one cell, played in whichever process is handed them."""

import copy
import functools
import sys
import traceback
from collections.abc import Container, Iterator
from typing import Any, NamedTuple

import numpy as np
from threadpoolctl import ThreadpoolController

from agents.benchmark.analysis.records import Failure, Piece
from agents.benchmark.loop import run_game
from agents.benchmark.scorekeeper import Run
from agents.benchmark.sweep.grid import Job, Plan, benchmark_seeds
from agents.benchmark.sweep.versions import library_versions
from agents.core.agent import Agent, env_info
from agents.core.copies.batching import clone
from agents.core.frozen.modules import one_torch_thread
from agents.core.frozen.policy import Policy
from hypercube_env.arrays import Floats
from hypercube_env.checks.batches import LIKELY_MISTAKES, TOLERANCE
from hypercube_env.env import env_for
from hypercube_env.messages import collected_warnings, notify
from hypercube_env.vector import envs_for


class Task(NamedTuple):
    cell: int
    job: Job
    seeds: list[int]


def missing_tasks(plan: Plan, done: Container[tuple[int, int]]) -> Iterator[Task]:
    """``done`` holds pairs of a cell and a seed. The cuts never depend on the workers."""
    everything = benchmark_seeds(plan.manifest.seed, plan.manifest.seeds)
    for cell, job in plan.jobs.items():
        seeds = [seed for seed in everything if (cell, seed) not in done]
        for start in range(0, len(seeds), job.runs):
            yield Task(cell, job, seeds[start : start + job.runs])


def run_task(cell: int, job: Job, seeds: list[int]) -> Piece | Failure:
    try:
        with collected_warnings() as warned, one_thread():
            runs = _play(job, seeds)
    except (Exception, SystemExit):
        return Failure(cell, traceback.format_exc())
    curves, seconds = np.vstack([run.curve for run in runs]), sum(run.seconds for run in runs)
    switches = None if runs[0].switches is None else np.hstack([run.switches for run in runs])
    facts = library_versions(), tuple(warned), switches
    return Piece(cell, np.array(seeds), runs[0].rounds, curves, seconds, *facts)


def one_thread() -> Any:
    """More threads would compete with the other workers, and change the last digits of sums."""
    return _thread_pools(len(sys.modules)).limit(limits=1)


@functools.lru_cache(1)
def _thread_pools(modules: int) -> ThreadpoolController:
    """Finding them can take longer than a task, so it is repeated only after an import."""
    return ThreadpoolController()


def _play(job: Job, seeds: list[int]) -> list[Run]:
    game = job.problem.game
    if job.batched and len(seeds) > 1:
        # It is built for one run and then cloned, so a user's function never gets a vector env.
        agent, envs = _built(job, seeds[0])[0], envs_for(game, job.adversary, len(seeds))
        with one_torch_thread():
            batch = run_game(envs, clone(agent, seeds, (len(seeds),)), seeds, job.measure, False)
        if not job.replayed or _replay_agrees(job, batch.curve[-1], seeds[-1]):
            return [batch]
        notify(f"It is played one run at a time, as a batch gave other numbers. {LIKELY_MISTAKES}")
    return list(_one_at_a_time(job, seeds, checks_repeat=True))


def _replay_agrees(job: Job, curve: Floats, seed: int) -> bool:
    (alone,) = _one_at_a_time(job, [seed])
    return np.allclose(curve, alone.curve, TOLERANCE, TOLERANCE * abs(alone.curve).max())


def _one_at_a_time(job: Job, seeds: list[int], checks_repeat: bool = False) -> Iterator[Run]:
    agent = None
    for seed in seeds:
        # New ones for each run, so that state which survives a reset cannot tie runs together.
        if agent is None or not agent._build_once:
            agent, env = _built(job, seed)
        fresh = copy.deepcopy(env) if agent._build_once else env
        with one_torch_thread():
            run = run_game(fresh, agent, seed, job.measure, False)
        checked = checks_repeat and seed == job.first_seed and isinstance(agent, Policy)
        if checked and not _replay_agrees(job, run.curve, seed):
            notify(
                "The same seed gave another result when it was played again. The policy or the "
                "adversary uses a generator or a memory that is not copied with it, such as a "
                "global of a method or of an imported helper. Keep the policy's in its closure or "
                "in one of its attributes."
            )
        yield run


def _built(job: Job, seed: int) -> tuple[Agent, Any]:
    """An agent, and its environment inside any wrappers that the agent was built behind."""
    env = env_for(job.problem.game, job.adversary)
    agent = job.recipe.build(env, seed)
    if agent._build_once and seed != job.first_seed:
        agent = job.recipe.build(env, job.first_seed)
        agent.reset(job.first_seed)
    return agent, env_info(agent).with_wrappers(env)
