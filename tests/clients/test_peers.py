"""The example that plays Optuna and Nevergrad through our loop."""

import pytest

from tests.helpers import ROOT, python
from tests.tables.test_measured import CUBE, GROUPS


@pytest.mark.parametrize("table", [CUBE, GROUPS, GROUPS.iloc[1:]], ids=["cube", "groups", "rows"])
def test_every_peer_learns_a_small_table(table, tmp_path):
    table.to_csv(tmp_path / "runs.csv", index=False)
    spec = "measured(source='runs.csv', target='seconds')"
    printed = python(ROOT / "examples/tune_against_peers.py", spec, 60, 2, cwd=tmp_path)
    picks = {line.rsplit(None, 2)[0]: float(line.split()[-1]) for line in printed.splitlines()[2:]}
    assert len(picks) == 6
    assert picks["Tuner"] == picks["Optuna TPE"] == 1
    assert picks.pop("Nevergrad NoisyDiscreteOnePlusOne") >= 0.5  # it has exactly that on the rows
    assert min(picks.values()) > 0.5
