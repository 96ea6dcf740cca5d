import importlib
import pkgutil

import pytest

from hypercube_env.moved import MOVED
from tests.helpers import python


@pytest.mark.parametrize("old", [old for old, new in MOVED.items() if ":" in new])
def test_an_old_name_is_the_new_object(old):
    parent, _, name = old.rpartition(".")
    for path in (old for old, new in MOVED.items() if new == parent):
        importlib.import_module(path)  # as a pickle of that release does
    assert getattr(importlib.import_module(parent), name) is pkgutil.resolve_name(MOVED[old])


@pytest.mark.parametrize("old", [old for old, new in MOVED.items() if ":" not in new])
def test_an_old_path_is_the_new_module(old):
    if "sb3" in old:
        pytest.importorskip("stable_baselines3")
    module = importlib.import_module(old)
    assert module is importlib.import_module(MOVED[old])
    assert module.__spec__.name == MOVED[old]


def test_old_paths_work_in_a_new_process():
    code = "from agents.baselines import FTL; import agents; print(agents.tuned.theorem, FTL)"
    assert "agents.ftl.FTL" in python("-c", code)
