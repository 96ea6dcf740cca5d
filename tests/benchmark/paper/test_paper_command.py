from types import SimpleNamespace

import pytest

from agents import FTPL, OMD, Decision, PolyExp
from agents.benchmark import paper
from agents.benchmark.paper import bandit_feedback, equivalence, full_feedback
from agents.core.maths import bounds
from tests.benchmark.sweeps import sweep


def test_every_claim_holds(command, project):
    code, out, errors = command("paper", "--quick", "--out", "checked")
    assert (code, errors) == (0, "")
    assert "17 of 17 claims hold." in out
    assert all(figure in out for figure in ("29.028", "12.6125", "52.655"))
    assert (project / "checked/report.html").read_text().count("<img") == 6


def unlearned(self, estimate):
    pass


def backwards(self, estimate):
    self._sums -= estimate


@pytest.mark.parametrize(
    ("check", "where", "name", "fault"),
    [
        (equivalence.one_distribution, OMD, "_step", unlearned),
        (
            equivalence.one_distribution,
            FTPL,
            "_decide",
            lambda self: Decision(self.probabilities > 0.5),
        ),
        (equivalence.one_distribution, OMD, "_step", lambda self, estimate: 1 / 0),
        (equivalence.signed_cube, PolyExp, "_step", backwards),
        (full_feedback.upper_bound, PolyExp, "_step", unlearned),
        (full_feedback.root_n_factor, bounds, "theorem", lambda game: bounds.Theorem(0.1, None)),
    ],
)
def test_a_broken_agent_fails_it(command, monkeypatch, check, where, name, fault):
    monkeypatch.setattr(paper, "CHECKS", [check])
    monkeypatch.setattr(where, name, fault)
    code, out, _ = command("paper", "--quick")
    assert code == 1
    assert " fails" in out


def test_an_agent_that_does_not_learn_is_over_the_bandit_bound(monkeypatch):
    # What is left is fair coins, on which it is below the bound, and the check's own table.
    coins = SimpleNamespace(built_in=["rademacher"], load=bandit_feedback.ADVERSARIES.load)
    monkeypatch.setattr(bandit_feedback, "ADVERSARIES", coins)
    monkeypatch.setattr(PolyExp, "_step", unlearned)
    assert [claim.holds for claim in bandit_feedback.bandit_bound(quick=True)] == [False, False]


def test_it_keeps_out_of_a_benchmarks_folder(command):
    sweep("o", "ftl")
    code, _, errors = command("paper", "--out", "o")
    assert code == 2
    assert "holds a benchmark" in errors
