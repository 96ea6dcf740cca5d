"""A claim is judged by playing the agents that it names, where its theorem applies."""

from types import SimpleNamespace

import pytest

from agents import Exp2, PolyExp, Uniform
from agents.benchmark import compare, paper
from agents.benchmark.paper import bandit_feedback, full_feedback, other_sets
from hypercube_env.adversaries.two_armed import TwoArmed


@pytest.mark.parametrize(
    "step", [lambda self, estimate: 1 / 0, lambda self, estimate: None], ids=["raises", "idles"]
)
@pytest.mark.parametrize("kind", [Exp2, PolyExp])
def test_the_factor_root_n_fails_with_a_broken_agent(command, monkeypatch, kind, step):
    # The check's own horizons take seconds.
    monkeypatch.setattr(
        full_feedback, "Game", lambda n, rounds, Game=full_feedback.Game: Game(n, rounds // 50)
    )
    monkeypatch.setattr(full_feedback, "EXPONENT_SLACK", 1.0)
    monkeypatch.setattr(full_feedback, "growth_figure", lambda *_: None)
    monkeypatch.setattr(paper, "CHECKS", [full_feedback.root_n_factor])
    assert command("paper --quick")[0] == 0
    monkeypatch.setattr(kind, "_step", step)
    code, out, _ = command("paper --quick")
    assert code == 1
    assert "0 of 1 claims hold" in out


def test_the_bandit_bound_is_judged_on_oblivious_adversaries_alone(monkeypatch):
    met = set()

    def briefly(agents, adversaries, **options):
        met.update(adversaries)
        return compare(agents, adversaries, **options | {"horizon": 12, "seeds": 2})

    monkeypatch.setattr(bandit_feedback, "compare", briefly)
    claim = next(bandit_feedback.bandit_bound(quick=True))
    assert "reactive" not in met
    assert {"stochastic", "anti-leader", "replay"} < met
    assert f"all {len(met)} oblivious adversaries" in claim.claim


def test_the_equality_on_decision_sets_fails_with_a_broken_agent(monkeypatch):
    assert next(other_sets.decision_sets(quick=True)).holds
    monkeypatch.setattr(PolyExp, "_step", lambda self, estimate: None)
    assert not next(other_sets.decision_sets(quick=True)).holds


def test_the_bandit_lower_bound_fails_for_an_agent_that_beats_it(monkeypatch):
    """With every sign at +1, an agent that never chooses anything has no regret."""
    learners = {"uniform": Uniform, "idle": type("Idle", (Uniform,), {"batched": True})}
    learners["idle"].probabilities = property(lambda self: self._zeros() + 0.01)
    names = SimpleNamespace(built_in=learners, load=learners.get)
    monkeypatch.setattr(bandit_feedback, "AGENTS", names)
    assert next(bandit_feedback.bandit_lower_bound(quick=True)).holds
    monkeypatch.setattr(TwoArmed, "_uniform", lambda self: self._zeros() + 1)
    assert not next(bandit_feedback.bandit_lower_bound(quick=True)).holds
