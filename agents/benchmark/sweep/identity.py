"""What a cell's numbers depend on, besides its labels."""

import inspect
import numbers
from collections.abc import Iterator
from typing import Any

import numpy as np

import hypercube_env
from agents.benchmark.analysis.records import Identity
from agents.benchmark.sweep.digest import digest
from agents.benchmark.sweep.grid import Job
from agents.core.agent import env_info
from agents.core.copies.batching import clone
from hypercube_env.env import env_for
from hypercube_env.messages import collected_warnings


def identify(job: Job) -> Identity | None:
    """None if the agent cannot be built, so that its cell is about to fail."""
    try:
        with collected_warnings():
            agent = job.recipe.build(env_for(job.problem.game, job.adversary), 0)
            if not (agent._build_once or job.recipe.is_class):
                agent = clone(agent, 0)  # without what an instance has learned so far
    except Exception:
        return None
    options = dict(_options("agent", agent)) | dict(_options("adversary", job.adversary))
    maker = None if isinstance(job.recipe.source, type(agent)) else job.recipe
    parts = (hypercube_env.__version__, maker, agent, env_info(agent).wrappers, job.adversary)
    if (checksum := getattr(agent.game.subsets, "checksum", None)) is not None:
        options["the checksum of the oracle's answers"] = f"{checksum:08x}"
    return Identity(options, digest(*parts))


def _options(noun: str, thing: object) -> Iterator[tuple[str, str]]:
    """The constructor's parameters that the object keeps under their own names."""
    state = getattr(thing, "__dict__", {})
    for kind in type(thing).__mro__[:-1]:
        for name in inspect.signature(vars(kind).get("__init__", lambda: None)).parameters:
            if name not in ("env", "seed") and (text := _text(state.get(name, ...))):
                yield f"the {noun}'s {name}", text


def _text(value: Any) -> str | None:
    if isinstance(value, str | bool | None):
        return repr(value)
    if isinstance(value, numbers.Real):
        return f"{float(value):.14g}"
    if isinstance(value, np.ndarray) and value.dtype.kind in "biuf":
        return f"an array with the checksum {digest(value.astype(float))}"
    return None
