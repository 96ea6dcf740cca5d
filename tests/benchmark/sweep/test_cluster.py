"""Against a stand-in for Dask's client, as a real scheduler blames healthy tasks only at times."""

import importlib
import sys
from contextlib import nullcontext
from types import SimpleNamespace

import cloudpickle
import pytest

from agents.benchmark import compare
from agents.benchmark.sweep import grid
from hypercube_env.messages import Notice
from tests.benchmark.guests import Coin
from tests.benchmark.sweeps import TINY, regrets

distributed = pytest.importorskip("distributed")


class Death(BaseException):
    pass


class Deadly(Coin):
    def act(self, obs):
        raise Death


class Future:
    def __init__(self, function, *arguments, pure):
        self.call, self.blamed = (function, arguments), False

    def compute(self):
        function, arguments = self.call
        return function(*(each.compute() if type(each) is Future else each for each in arguments))

    def result(self):
        if self.blamed:
            raise distributed.KilledWorker("task", SimpleNamespace(address="worker"), 3)
        return self.value

    def cancelled(self):
        return False

    def release(self):
        pass


@pytest.fixture
def deaths(monkeypatch):
    """One worker holds all tasks, and its death is blamed on each. Lists how many it held."""
    held = []

    def as_completed(futures, loop):
        try:
            for future in futures:
                future.value = future.compute()
        except BaseException as error:
            if type(error).__name__ != "Death":  # a copy of the class came with the task
                raise
            held.append(len(futures))
            for future in futures:
                future.blamed = True
        return list(futures)

    class Client(nullcontext):
        loop, submit = None, Future

        def __init__(self, address, **options):
            super().__init__(self)

        def register_plugin(self, plugin, name):
            pass

        def nthreads(self):
            return {"worker": 1}

    monkeypatch.setattr(distributed, "Client", Client)
    monkeypatch.setattr(distributed, "as_completed", as_completed)
    return held


def test_an_agent_that_kills_its_worker_fails_alone(deaths, monkeypatch):
    monkeypatch.setattr(grid, "PIECE_ROUNDS", 1)
    with pytest.warns(Notice, match="failed"):
        results = compare(["polyexp", Deadly, "ftl"], **TINY, scheduler="stand-in")
    assert results.failures().agent.tolist() == ["Deadly"]
    assert "KilledWorker" in results.failures().traceback[0]
    assert regrets(results) == regrets(compare(["polyexp", "ftl"], **TINY))
    assert deaths == [5, 1]  # once it is found guilty, its other runs kill no more workers


@pytest.mark.usefixtures("deaths")
def test_a_local_module_may_have_two_names(project, monkeypatch):
    monkeypatch.syspath_prepend(project)
    guests = importlib.import_module("guests")
    monkeypatch.setitem(sys.modules, "visitors", guests)
    results = compare(guests.Coin, **TINY, scheduler="stand-in")
    assert regrets(results) == regrets(compare(guests.Coin, **TINY))
    assert "guests" not in cloudpickle.list_registry_pickle_by_value()


@pytest.mark.usefixtures("deaths")
def test_a_module_that_the_user_sends_by_value_stays_so(project, monkeypatch):
    monkeypatch.syspath_prepend(project)
    guests = importlib.import_module("guests")
    cloudpickle.register_pickle_by_value(guests)
    compare("ftl", **TINY, scheduler="stand-in")
    assert "guests" in cloudpickle.list_registry_pickle_by_value()
    cloudpickle.unregister_pickle_by_value(guests)
