"""Old import paths. The cases come from the releases, and not from the table that serves them."""

import gzip
import importlib
import pickle
import pickletools
import pkgutil

import pytest

from tests.helpers import ROOT, python

# Where releases 0.1 to 0.4 defined the public names that have moved since.
DEFINED_IN = {
    "agents:Agent": ["agents.base", "agents.core.base"],
    "agents:FTL": ["agents.baselines"],
    "agents:Uniform": ["agents.baselines"],
    "agents:Learner": ["agents.learner"],
    "agents:TunedLearner": ["agents.tuned", "agents.core.tuned", "agents.core.tuned_learner"],
    "agents:Policy": ["agents.policy"],
    "agents:Regularizer": ["agents.regularizers", "agents.core.regularizers"],
    "agents:check_agent": ["agents.checks"],
    "agents:register_agent": ["agents.registry", "agents.core.registry"],
    "agents:Decision": ["agents.core.decision"],
    "agents.benchmark:vary": ["agents.core.labels"],
    "hypercube_env.rules:read_action": ["hypercube_env.game"],
    "agents:worst_case": ["agents.worst", "agents.core.worst"],
    "agents.benchmark:compare": ["agents.benchmark.sweep"],
    "agents.benchmark:load_results": ["agents.benchmark.store"],
    "agents.benchmark:suite": ["agents.benchmark.scoring.playing"],
    "hypercube_env:check_adversary": ["hypercube_env.checks"],
}


def pickles_in(thing):
    if isinstance(thing, bytes):
        return [thing]
    parts = thing.values() if isinstance(thing, dict) else thing
    is_container = isinstance(thing, dict | list | tuple)
    return [each for part in parts for each in pickles_in(part)] if is_container else []


def modules_named_by(file):
    stored = gzip.decompress(file.read_bytes())
    blobs = [stored, *pickles_in(pickle.loads(stored))]
    texts = {text for blob in blobs for _, text, _ in pickletools.genops(blob) if type(text) is str}
    return {
        text for text in texts if text.startswith(("agents.", "hypercube_env.")) and ":" not in text
    }


@pytest.mark.parametrize("name", DEFINED_IN)
def test_a_public_name_is_still_where_it_was_defined(name):
    for module in DEFINED_IN[name]:
        old = getattr(importlib.import_module(module), name.partition(":")[2])
        assert old is pkgutil.resolve_name(name)


@pytest.mark.parametrize(
    "file", sorted(ROOT.glob("tests/agents/core/pickles/*")), ids=lambda f: f.name
)
def test_each_module_that_a_released_pickle_names_is_one_of_todays(file):
    modules = modules_named_by(file)
    assert len(modules) > 10
    for name in modules:
        module = importlib.import_module(name)
        assert module is importlib.import_module(module.__spec__.name), name


def test_old_paths_work_in_a_new_process():
    code = "from agents.baselines import FTL; import agents; print(agents.tuned.theorem, FTL)"
    assert "agents.ftl.FTL" in python("-c", code)
