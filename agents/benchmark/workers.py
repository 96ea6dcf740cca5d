"""Three places to run tasks: here, on this machine's cores, and on a Dask cluster.

Each yields outcomes as they finish. Only the caller ever writes them down.
"""

import os
import signal
import site
import sys
import sysconfig
import threading
import time
import traceback
import warnings
from collections.abc import Generator, Iterable, Iterator
from concurrent.futures import BrokenExecutor
from contextlib import ExitStack, contextmanager
from typing import Any

from agents.benchmark.grid import Job, Plan
from agents.benchmark.records import Failure, Piece
from agents.benchmark.tasks import Task, run_task
from hypercube_env.options import notify

Outcomes = Generator[Piece | Failure, None, None]

CONNECT_SECONDS = 10
_ONE_AT_A_TIME = threading.Lock()


def run_here(tasks: Iterable[Task]) -> Outcomes:
    return (run_task(*task) for task in tasks)


def run_on_cores(tasks: Iterable[Task], workers: int) -> Outcomes:
    """joblib maps a large table into the workers' memory, and does not copy it."""
    import joblib

    settings = {"inner_max_num_threads": 1, "initializer": _serve, "initargs": (os.getpid(),)}
    with joblib.parallel_config("loky", **settings):
        pool = joblib.Parallel(workers, return_as="generator_unordered", batch_size=1)
    with warnings.catch_warnings():
        # A worker that has grown, as by loading torch, is replaced between tasks. Nothing is lost.
        warnings.filterwarnings("ignore", "A worker stopped while some jobs")
        outcomes = pool(joblib.delayed(run_task)(*task) for task in tasks)
        try:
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
        start = f"`dask worker {address} --nworkers -1 --nthreads 1`"
        if not (threads := client.nthreads()):
            notify(f"The cluster has no workers yet. Start some with {start}.")
        elif max(threads.values()) > 1:
            notify(f"A worker plays one game at a time. To use every core, start it with {start}.")
        yield client


def run_on_cluster(tasks: Iterable[Task], client: Any) -> Outcomes:
    import cloudpickle
    from distributed import as_completed

    sent: dict[int, Any] = {}

    def send(thing: Any) -> Any:
        # As a task and not by scatter, so the scheduler can make it again if a worker is lost.
        if id(thing) not in sent:
            sent[id(thing)] = client.submit(cloudpickle.loads, cloudpickle.dumps(thing), pure=False)
        return sent[id(thing)]

    cells = {}
    with _local_modules_by_value(), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Sending large graph")
        for cell, job, seeds in tasks:
            parts = (send(job.recipe), send(job.adversary), job.match, job.runs, job.batched)
            cells[client.submit(_run_parts, cell, seeds, *parts, pure=False)] = cell
    for future in as_completed(cells, loop=client.loop):
        if future.cancelled():
            raise ConnectionError("The Dask scheduler was lost, or it cancelled the work.")
        try:
            yield future.result()
        except Exception:  # it could not be unpickled there, or it kills every worker that tries it
            yield Failure(cells[future], traceback.format_exc())
        future.release()


def check_portable(plan: Plan) -> None:
    import cloudpickle

    things: dict[str, object] = {}
    for cell, job in plan.jobs.items():
        things[plan.manifest.cells[cell].agent] = job.recipe
        things[job.match.adversary] = job.adversary
    for label, thing in things.items():
        try:
            cloudpickle.dumps(thing, protocol=5, buffer_callback=lambda table: None)
        except Exception as error:
            raise ValueError(
                f"{label} cannot be sent to other processes ({error}). Open files and locks "
                "belong in reset. Or use one worker."
            ) from error


def _run_parts(cell: int, seeds: list[int], *parts: Any) -> Piece | Failure:
    """A Dask worker's threads would share the global generators that users' agents may seed."""
    with _ONE_AT_A_TIME:
        return run_task(cell, Job(*parts), seeds)


def _serve(parent: int) -> None:
    """Leave Ctrl-C to the parent, and do not outlive a parent that is killed outright."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()


@contextmanager
def _local_modules_by_value() -> Iterator[None]:
    """Workers share no disk with us, so code that is not installed travels with the task."""
    import cloudpickle

    installed = (sysconfig.get_path("stdlib"), site.getusersitepackages(), *site.getsitepackages())
    with ExitStack() as stack:
        for name, module in list(sys.modules.items()):
            file = getattr(module, "__dict__", {}).get("__file__") or ""
            ours = name.partition(".")[0] in ("agents", "hypercube_env", "__main__", "__mp_main__")
            if file.endswith(".py") and not (
                ours or file.startswith(installed) or "-packages" in file
            ):
                cloudpickle.register_pickle_by_value(module)
                stack.callback(cloudpickle.unregister_pickle_by_value, module)
        yield
