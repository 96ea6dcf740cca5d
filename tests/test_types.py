"""The type checker refuses users' mistakes, and accepts the manual's code."""

import re
import subprocess
import sys

import pytest

from tests.helpers import ROOT
from tests.test_manual import SCRIPTS

CALLS = (ROOT / "tests/typed_calls.py").read_text("utf-8")


def test_mypy_refuses_exactly_the_wrong_calls(tmp_path):
    for extra in ("mypy", "stable_baselines3", "pettingzoo"):
        pytest.importorskip(extra)
    scripts = {re.sub(r"\W", "_", name): code for name, code in SCRIPTS.items()} | {"calls": CALLS}
    for name, code in scripts.items():
        (tmp_path / f"{name}.py").write_text(code, "utf-8")
    # With the project's settings, so that the cache of make lint serves.
    command = [sys.executable, "-m", "mypy", *tmp_path.iterdir()]
    report = subprocess.run(command, cwd=ROOT, capture_output=True, text=True).stdout
    # mypy refuses any unannotated **options, also for gym.make. names.md says how to annotate them.
    others = r'.*(?:"\*\*dict|to "fromarray"|to "set_parameters")'  # Pillow's and SB3's own types
    about_calls = rf"(\w+)\.py:(\d+): error: (?!{others}).*\[(?:arg-type|\w+-item)\]"
    wrong = [at for at, line in enumerate(CALLS.split("\n"), 1) if line.endswith("# wrong")]
    assert set(re.findall(about_calls, report)) == {("calls", str(at)) for at in wrong}
