"""Where the digest stops."""

import importlib
import sys
from unittest import mock

import pytest

from agents.benchmark.sweep import digest as module
from agents.benchmark.sweep.digest import digest, is_local

LIBRARY = """
CACHE = {}

def scaled(factor):
    return lambda x: CACHE.setdefault(x, factor * x)
"""


@pytest.mark.parametrize(
    ("listing", "listed", "installed"),
    [
        ("elsewhere-1.0.dist-info/RECORD", "elsewhere/__init__.py,,", True),
        ("elsewhere-1.0.dist-info/RECORD", "__editable__.elsewhere-1.0.pth,,", False),
        ("elsewhere.egg-info/SOURCES.txt", "elsewhere/__init__.py", False),
    ],
    ids=["target", "editable", "checkout"],
)
def test_it_stops_at_a_package_wherever_that_is_installed(
    tmp_path, monkeypatch, listing, listed, installed
):
    for name, text in [("elsewhere/__init__.py", LIBRARY), (listing, listed)]:
        (tmp_path / name).parent.mkdir()
        (tmp_path / name).write_text(text)
    monkeypatch.syspath_prepend(tmp_path)
    with mock.patch.dict(sys.modules):
        scaled = importlib.import_module("elsewhere").scaled
        before = digest(scaled(2))
        scaled(2)(1)
        assert is_local("elsewhere") != installed
        assert (digest(scaled(2)) == before) == installed
        assert digest(scaled(2)) != digest(scaled(3))


class Layer:
    def __init__(self, below):
        self.below = below


def test_sets_within_sets_share_one_limit(monkeypatch):
    layers = set()
    for _ in range(12):  # there are 4,096 ways down
        layers = {Layer(layers), Layer(layers)}
    monkeypatch.setattr(module, "MOST_PARTS", 1000)
    with mock.patch.object(module, "_state", wraps=module._state) as read:
        assert digest(layers) != digest(layers)
    assert read.call_count <= 2000
