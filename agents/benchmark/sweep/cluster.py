"""Runs tasks on a Dask cluster."""

import importlib
import pickle
import sys
import threading
import traceback
import warnings
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

from agents.benchmark.analysis.records import Failure, Piece
from agents.benchmark.sweep.digest import is_local
from agents.benchmark.sweep.grid import Job
from agents.benchmark.sweep.tasks import Task, run_task
from agents.benchmark.sweep.workers import Outcomes
from hypercube_env.messages import notify

CONNECT_SECONDS = 10
_ONE_AT_A_TIME = threading.Lock()


@contextmanager
def connect(address: str) -> Iterator[Any]:
    try:
        from distributed import Client
    except ModuleNotFoundError as error:
        raise ModuleNotFoundError(
            "A scheduler needs Dask. Install the extra cluster: in a clone of hypercube-olo, "
            'run pip install ".[cluster]".',
            name=error.name,
        ) from error
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ConnectionError(
            f"No Dask scheduler answers at {address}. Start one with `dask scheduler`, and give "
            "the address that it prints."
        ) from error
    with client:
        client.register_plugin(_preloader(), "hypercube-olo")
        start = f"`dask worker {address} --nworkers -1 --nthreads 1`"
        if not (threads := client.nthreads()):
            notify(f"The cluster has no workers yet. Start some with {start}.")
        elif max(threads.values()) > 1:
            notify(f"A worker plays one game at a time. To use every core, start it with {start}.")
        yield client


def _preloader() -> Any:
    """Has each worker import us before its first task, also one that joins later.

    A worker unpickles in several threads, and two that import a package at once can each get it
    half made.
    """
    from distributed import WorkerPlugin

    names = [name for name in (__name__, "agents.sb3") if name in sys.modules]

    class Preloader(WorkerPlugin):
        def setup(self, worker: Any) -> None:
            for name in names:
                with suppress(ImportError):  # a task that needs it will say so
                    importlib.import_module(name)

    return Preloader()


def run_on_cluster(tasks: Iterable[Task], client: Any) -> Outcomes:
    """Dask blames a worker's death on all tasks that it held, so each suspect is tried alone."""
    suspects: list[Task] = []
    yield from _run_together(tasks, client, suspects)
    crashing = set()
    for task in suspects:
        if task.cell not in crashing:
            for outcome in _run_together([task], client, None):
                if isinstance(outcome, Failure):
                    crashing.add(task.cell)
                yield outcome


def _run_together(tasks: Iterable[Task], client: Any, suspects: list[Task] | None) -> Outcomes:
    import cloudpickle
    from distributed import KilledWorker, as_completed

    sent: dict[int, Any] = {}

    def send(thing: Any) -> Any:
        # As a task and not by scatter, so the scheduler can make it again if a worker is lost.
        if id(thing) not in sent:
            sent[id(thing)] = client.submit(cloudpickle.loads, cloudpickle.dumps(thing), pure=False)
        return sent[id(thing)]

    futures = {}
    with _local_modules_by_value(), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Sending large graph")
        for task in tasks:
            cell, job, seeds = task
            parts = send(job.recipe), send(job.adversary), cloudpickle.dumps(job[2:])
            futures[client.submit(_run_parts, cell, seeds, *parts, pure=False)] = task
    for future in as_completed(futures, loop=client.loop):
        if future.cancelled():
            raise ConnectionError("The Dask scheduler was lost, or it cancelled the work.")
        try:
            yield future.result()
        except Exception as error:  # it could not be unpickled there, or its workers died
            if isinstance(error, KilledWorker) and suspects is not None:
                suspects.append(futures[future])
            else:
                yield Failure(futures[future].cell, traceback.format_exc())
        future.release()


def _run_parts(
    cell: int, seeds: list[int], recipe: Any, adversary: Any, rest: bytes
) -> Piece | Failure:
    """A Dask worker's threads would share the global generators that users' agents may seed."""
    with _ONE_AT_A_TIME:
        return run_task(cell, Job(recipe, adversary, *pickle.loads(rest)), seeds)


@contextmanager
def _local_modules_by_value() -> Iterator[None]:
    """Workers share no disk with us, so code that is not installed travels with the task."""
    import cloudpickle

    spared = {"__main__", "__mp_main__", *cloudpickle.list_registry_pickle_by_value()}
    with ExitStack() as stack:
        for name, module in list(sys.modules.items()):
            # A module may be there under a second name, and counts only under its own.
            if name not in spared and is_local(name) and module.__name__ == name:
                cloudpickle.register_pickle_by_value(module)
                stack.callback(cloudpickle.unregister_pickle_by_value, module)
        yield
