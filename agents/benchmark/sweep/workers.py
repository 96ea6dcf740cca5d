"""Runs tasks here, or on this machine's cores.

Each yields outcomes as they finish. Only the caller ever writes them down.
"""

import functools
import multiprocessing.resource_tracker
import os
import signal
import threading
import time
import uuid
import warnings
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import BrokenExecutor
from contextlib import contextmanager
from typing import Any, TypeVar

from agents.benchmark.analysis.records import Failure, Piece
from agents.benchmark.sweep.digest import code_digests
from agents.benchmark.sweep.grid import Job, Plan
from agents.benchmark.sweep.tasks import Task, run_task
from hypercube_env.adversaries.base import FunctionAdversary
from hypercube_env.subsets.oracle import Oracle

CLEAN_UP_SECONDS = 1  # A thread that is writing to a dead worker never ends.

T = TypeVar("T")
Outcomes = Generator[Piece | Failure, None, None]


def run_here(tasks: Iterable[Task]) -> Outcomes:
    return (run_task(*task) for task in tasks)


def run_on_cores(tasks: Iterable[Task], workers: int) -> Outcomes:
    calls = (functools.partial(_run_checked, task, _code_of(task.job)) for task in tasks)
    return call_on_cores(calls, workers, uuid.uuid4().hex)


def call_on_cores(
    calls: Iterable[Callable[[], T]], workers: int, sweep: str
) -> Generator[T, None, None]:
    """joblib maps a large table into the workers' memory, and does not copy it.

    It keeps its pool, and with it the modules that were loaded, until ``sweep`` is another text.
    """
    import joblib

    settings = {"inner_max_num_threads": 1, "initializer": _serve, "initargs": (os.getpid(), sweep)}
    with joblib.parallel_config("loky", **settings):
        pool = joblib.Parallel(workers, return_as="generator_unordered", batch_size=1)
    with warnings.catch_warnings(), _cleaned_up_on_error():
        # A worker that has grown, as by loading torch, is replaced between tasks. Nothing is lost.
        warnings.filterwarnings("ignore", "A worker stopped while some jobs")
        outcomes: Any = run_here([])
        try:
            with _interrupts_blocked():
                outcomes = pool(joblib.delayed(call)() for call in calls)
            for outcome in outcomes:  # noqa: UP028 (closing it is left to the lines below)
                yield outcome
        except BrokenExecutor as error:
            raise ChildProcessError(
                "A worker process died, from a crash or for lack of memory. Run again with one "
                f"worker to see why. ({str(error).strip().splitlines()[0]})"
            ) from error
        finally:
            warnings.simplefilter("ignore")  # that unfinished tasks are cancelled
            outcomes.close()


@contextmanager
def _cleaned_up_on_error() -> Iterator[None]:
    """A stopped pool cleans up in a daemon thread. If Python exits first, it reports a leak."""
    before = set(threading.enumerate())
    try:
        yield
    except BaseException:
        for thread in set(threading.enumerate()) - before:
            if thread.name == "QueueFeederThread":
                thread.join(CLEAN_UP_SECONDS)
        raise


@contextmanager
def _interrupts_blocked() -> Iterator[None]:
    """Workers that start within this inherit the block, so Ctrl-C cannot break their imports."""
    if os.name != "posix":
        yield
        return
    from joblib.externals.loky.backend import resource_tracker

    for tracker in (resource_tracker, multiprocessing.resource_tracker):
        tracker.ensure_running()  # as starting one lifts the block
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def check_portable(plan: Plan) -> None:
    import cloudpickle

    things: dict[str, object] = {}
    for cell, job in plan.jobs.items():
        things[plan.manifest.cells[cell].agent] = job.recipe
        things[job.problem.adversary] = job.adversary
        things[str(job.problem.game.decision_set)] = job.problem.game
    for label, thing in things.items():
        try:
            cloudpickle.dumps(thing, protocol=5, buffer_callback=lambda table: None)
        except Exception as error:
            raise ValueError(
                f"{label} cannot be sent to other processes ({error}). Have each process make "
                "what cannot be sent. Open a file or a lock in reset, and load a model in a "
                "function such as lambda env: Policy(env, load(path)). Or use one worker."
            ) from error


def _code_of(job: Job) -> dict[str, str]:
    subsets, adversary = job.problem.game.decision_set, job.adversary
    oracle = subsets.source if isinstance(subsets, Oracle) else None
    chooser = adversary.function if isinstance(adversary, FunctionAdversary) else adversary
    return code_digests(job.recipe.source, chooser, oracle)


def _run_checked(task: Task, code: dict[str, str]) -> Piece | Failure:
    """A worker imports modules from the disk, which may no longer hold what the caller loaded.

    Code that came with the task is the caller's own, and its module may be unknown here.
    """
    if _code_of(task.job).items() <= code.items():
        return run_task(*task)
    return Failure(
        task.cell,
        "The agent's or the adversary's code on the disk differs from what this process has "
        "loaded. Reload its module or restart, or use one worker.",
    )


def _serve(parent: int, sweep: str) -> None:
    """Leave Ctrl-C to the parent, and do not outlive a parent that is killed outright."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()
