"""What a cell's numbers depend on, besides its labels."""

import numbers

import numpy as np

import hypercube_env
from agents.benchmark.analysis.records import Identity
from agents.benchmark.sweep.digest import digest
from agents.benchmark.sweep.grid import Job
from agents.core.agent import env_info
from agents.core.copies.batching import clone
from agents.core.traits import options_of
from hypercube_env.env import env_for
from hypercube_env.messages import collected_warnings
from hypercube_env.subsets.oracle import Oracle


def identify(job: Job) -> Identity | None:
    """None if the agent cannot be built, so that its cell is about to fail."""
    try:
        with collected_warnings():
            agent = job.recipe.build(env_for(job.problem.game, job.adversary), 0)
            if not (agent._build_once or job.recipe.is_class):
                agent = clone(agent, 0)  # without what an instance has learned so far
    except (Exception, SystemExit):
        return None
    options = _options("agent", agent) | _options("adversary", job.adversary)
    maker = None if isinstance(job.recipe.source, type(agent)) else job.recipe
    parts = (hypercube_env.__version__, maker, agent, env_info(agent).wrappers, job.adversary)
    if isinstance(subsets := agent.game.subsets, Oracle):
        options["the checksum of the oracle's answers"] = f"{subsets.checksum:08x}"
    return Identity(options, digest(*parts))


def _options(noun: str, thing: object) -> dict[str, str]:
    texts = {f"the {noun}'s {name}": _text(value) for name, value in options_of(thing)}
    return {name: text for name, text in texts.items() if text}


def _text(value: object) -> str | None:
    if isinstance(value, str | bool | None):
        return repr(value)
    if isinstance(value, numbers.Real):
        return f"{float(value):.14g}"
    if isinstance(value, np.ndarray) and value.dtype.kind in "biuf":
        return f"an array with the checksum {digest(value.astype(float))}"
    return None
