"""Runs scripts, each in a process that has loaded the large libraries but none of our code.

Those take a new interpreter longer to load than most scripts take to run.
"""

import gc
import multiprocessing
import os
import runpy
import sys
import warnings

import pytest

LIBRARIES = [
    "pandas",
    "scipy.stats",
    "matplotlib.figure",
    "matplotlib.backends.backend_pdf",
    "stable_baselines3",
    "torch._dynamo",
]
PROCESSES = multiprocessing.get_context("forkserver" if os.name == "posix" else "spawn")
PROCESSES.set_forkserver_preload(LIBRARIES)

# Each of pytest's workers would start a server of its own.
on_one_worker = pytest.mark.xdist_group("scripts")


def run_script(code, folder, *arguments):
    """It must succeed with no warning. Returns what it printed."""
    (folder / "script.py").write_text(code, "utf-8")
    process = PROCESSES.Process(target=_run, args=(folder, arguments))
    process.start()
    process.join(600)
    process.kill()
    assert process.exitcode == 0, (folder / "errors.txt").read_text("utf-8")
    return (folder / "printed.txt").read_text("utf-8")


def _run(folder, arguments):
    gc.freeze()  # as in conftest.py
    gc.set_threshold(20_000)
    os.chdir(folder)
    sys.stdout = (folder / "printed.txt").open("w", encoding="utf-8")
    sys.stderr = (folder / "errors.txt").open("w", encoding="utf-8")
    sys.argv = ["script.py", *arguments]
    assert "hypercube_env" not in sys.modules
    warnings.simplefilter("error")
    runpy.run_path("script.py", run_name="__main__")
