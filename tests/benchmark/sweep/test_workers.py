"""However the work is split or interrupted, the regrets are the same, run for run."""

import json
import os
import signal
import subprocess
import sys
import threading
import time
import warnings
from contextlib import ExitStack

import numpy as np
import pandas as pd
import pytest

from agents.benchmark import compare, load_results
from agents.benchmark.sweep.cluster import connect
from tests.helpers import TABLE, python

pytestmark = [
    pytest.mark.skipif(os.name != "posix", reason="it signals process groups"),
    pytest.mark.usefixtures("no_report"),
]

MAIN = """
import signal, sys
from agents.benchmark.cli import main
signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job inherits "ignore"
sys.exit(main())
"""
NO_REPORT = """
import sys, types
sys.modules["agents.benchmark.report"] = types.SimpleNamespace(write_report=lambda *_: None)
"""
# As on a busy machine, the pool's last thread is slow to end, and is cleaning up when Python exits.
LATE_CLEAN_UP = """
import multiprocessing.util, threading, time
import joblib.externals.loky.backend.queues as queues
import joblib.externals.loky.backend.synchronize as synchronize
from agents.benchmark.sweep import workers
workers.CLEAN_UP_SECONDS = 60
feed, unlink, cleaning = queues.Queue._feed, synchronize.sem_unlink, threading.Event()

def late_feed(*arguments):
    feed(*arguments)
    time.sleep(0.1)

def slow_unlink(name):
    unlink(name)
    if threading.current_thread().daemon and not cleaning.is_set():
        cleaning.set()
        time.sleep(1)

queues.Queue._feed, synchronize.sem_unlink = staticmethod(late_feed), slow_unlink
multiprocessing.util.Finalize(None, cleaning.wait, [1], exitpriority=20)
"""
PATIENCE = 120

# Its distribution must travel too. That loads scipy.stats, which takes each process a second.
with_ftpl = pytest.mark.parametrize("sweep", ["ftpl"], indirect=True)


@pytest.fixture
def sweep(project, request):
    """A command line with our agents and the user's, and a table that lies in the user's folder."""
    np.save(project / "table.npy", TABLE)
    agents = ["polyexp", "adahedge", "coin", getattr(request, "param", "omd")]
    agents.append(f"guests:Saboteur(trap={str(project / 'trap')!r})")
    words = "bench --import guests --adversary copycat --table table.npy --horizon 60 --seeds 5"
    return [*words.split(), *(word for agent in agents for word in ("--agent", agent))]


@pytest.fixture
def expected(command, sweep):
    assert command(*sweep, "--out", "alone")[0] == 0
    return load_results("alone").runs()


def start(stack, *arguments, **options):
    """A process with a group of its own, which ends with the stack."""
    process = subprocess.Popen(
        [sys.executable, "-P", *map(str, arguments)], start_new_session=True, text=True, **options
    )
    stack.enter_context(process)
    stack.callback(process.kill)
    return process


def run(*words, report=False, first=""):
    code = first + (MAIN if report else NO_REPORT + MAIN)
    with ExitStack() as stack:
        process = start(stack, "-c", code, *words, stdout=subprocess.PIPE, stderr=subprocess.PIPE)
        _, errors = process.communicate(timeout=PATIENCE)
    return process.returncode, errors


def assert_stored(folder, expected):
    pd.testing.assert_frame_equal(load_results(folder).runs(), expected, check_exact=True)


@with_ftpl
def test_two_workers(project, sweep, expected):
    assert run(*sweep, "--workers", 2, "--out", "two", report=True) == (0, "")
    assert_stored("two", expected)
    assert (project / "two/report.html").exists()


def test_workers_that_grow_are_replaced_in_silence(project):
    line = "bench --agent guests:Glutton --adversary rademacher --horizon 6000 --seeds 8"
    line += " --workers 2"
    assert run(*line.split(), "--out", "grown") == (0, "")
    assert len(load_results("grown").runs()) == 8


def test_what_a_script_defines_reaches_workers_with_one_thread_each(tmp_path):
    (tmp_path / "script.py").write_text("""
import os, numpy as np, threadpoolctl
from agents import Uniform, register_agent
from agents.benchmark import compare

@register_agent("mine")
class Mine(Uniform):
    def act(self, obs):
        assert os.getpid() != caller
        assert {pool["num_threads"] for pool in threadpoolctl.threadpool_info()} == {1}
        return np.ones(2)

caller = os.getpid()
adversary = lambda game, t, last, rng: [1, -1]
print(compare("mine", adversary, n=2, horizon=3, seeds=2, workers=2).runs().regret.tolist())
""")
    assert python("script.py", cwd=tmp_path) == "[3.0, 3.0]\n"


def test_what_cannot_travel_is_named():
    lock = threading.Lock()
    with pytest.raises(ValueError, match="mine cannot be sent to other processes"):
        compare({"mine": lambda env: lock.locked() or 1 / 0}, workers=2)


@pytest.mark.parametrize("workers", [1, 2])
@pytest.mark.parametrize("name", ["SIGKILL", "SIGINT"])
def test_an_interrupted_sweep_resumes(project, command, sweep, expected, name, workers):
    (project / "trap").write_text(name)
    code, errors = run(*sweep, "--workers", workers, "--out", "cut")
    if name == "SIGINT":
        assert code == 130
        assert errors.startswith("Stopped. Finished runs are stored. Go on with: hypercube-olo ")
        assert errors.endswith("--out cut --resume\n")
    else:
        assert code == -signal.SIGKILL
    # One worker has stored four cells by then. Two may be anywhere.
    assert (20 if workers == 1 else 0) <= len(load_results("cut").runs()) < len(expected)
    assert command(*sweep, "--out", "cut", "--resume")[0] == 0
    assert_stored("cut", expected)


def test_an_interrupt_waits_for_the_pool_to_clean_up(project, sweep):
    (project / "trap").write_text("SIGINT")
    stopped = "Stopped. Pass --out DIR to be able to resume.\n"
    assert run(*sweep, "--workers", 2, first=LATE_CLEAN_UP) == (130, stopped)


@pytest.fixture
def cluster(tmp_path_factory):
    """Starts real Dask processes on the loopback, in a folder that has none of the user's files."""
    pytest.importorskip("distributed")
    folder = tmp_path_factory.mktemp("cluster")
    shared = "--host 127.0.0.1 --no-dashboard --dashboard-address 127.0.0.1:0 --scheduler-file at"

    with ExitStack() as stack:

        def dask(*words):
            quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
            start(stack, "-m", "dask", *words, *shared.split(), cwd=folder, **quiet)

        def with_workers(count, threads):
            dask("scheduler", "--port", 0)
            for _ in range(count):
                dask("worker", "--no-nanny", "--nthreads", threads, "--local-directory", folder)
            deadline = time.monotonic() + PATIENCE
            while True:
                try:
                    return json.loads((folder / "at").read_text())["address"]
                except (FileNotFoundError, ValueError):
                    assert time.monotonic() < deadline
                    time.sleep(0.05)

        yield with_workers


@with_ftpl
def test_a_cluster_with_and_without_the_loss_of_a_worker(project, cluster, sweep, expected):
    address = cluster(2, threads=1)
    assert run(*sweep, "--scheduler", address, "--out", "whole")[0] == 0
    assert_stored("whole", expected)

    (project / "trap").write_text("SIGKILL")
    assert run(*sweep, "--scheduler", address, "--out", "maimed")[0] == 0
    assert (project / "sprung").exists()
    assert_stored("maimed", expected)


def test_threads_of_one_worker_share_no_first_import_and_no_global_generator(cluster, command):
    address = cluster(1, threads=3)
    with warnings.catch_warnings(action="ignore"), connect(address) as client:
        client.wait_for_workers(1)
        loaded = client.run(lambda: "agents.benchmark.sweep.cluster" in sys.modules)
    assert list(loaded.values()) == [True]

    words = ["bench", "--agent", "guests:GlobalCoin", "--horizon", 6000, "--seeds", 2]
    assert command(*words, "--out", "alone")[0] == 0
    assert run(*words, "--scheduler", address, "--out", "threads")[0] == 0
    assert_stored("threads", load_results("alone").runs())


def test_an_interrupt_while_workers_start_prints_no_traceback(project, sweep, monkeypatch):
    (project / "site").mkdir()
    (project / "site/sitecustomize.py").write_text("""
import os, signal, sys, time
if any("popen_loky" in word for word in sys.orig_argv):
    os.kill(os.getpid(), signal.SIGINT)
    if "LokyProcess-1" in sys.orig_argv:
        os.kill(os.getppid(), signal.SIGINT)
""")
    monkeypatch.setenv("PYTHONPATH", str(project / "site"), prepend=os.pathsep)
    assert run(*sweep, "--workers", 2) == (130, "Stopped. Pass --out DIR to be able to resume.\n")
