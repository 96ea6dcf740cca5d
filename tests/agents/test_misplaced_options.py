"""Options that are given in the wrong place are named as such."""

import gymnasium as gym
import pytest

from agents import BOLD, FTL, Blend, Blocks, Policy, PolyExp, Shield
from agents.benchmark import compare
from hypercube_env import Game
from hypercube_env.wrappers import History

AGENT, ADVERSARY = ["polyexp", {"eta": 0.1}], ["stochastic", {"gap": 0.1}]
TINY = {"n": 2, "horizon": 5, "seeds": 2}


@pytest.mark.parametrize(
    "call",
    [
        lambda: compare(AGENT, **TINY),
        lambda: compare([AGENT, "ftl"], **TINY),
        lambda: compare([AGENT, ["polyexp", {"eta": 1}]], **TINY),
        lambda: compare({"mine": AGENT}, **TINY),
        lambda: compare("ftl", ADVERSARY, **TINY),
        lambda: compare("ftl", {"mine": ADVERSARY}, **TINY),
        lambda: Shield(Game(), of=AGENT),
        lambda: Blend(Game(), members=[AGENT]),
        lambda: gym.make("agents:HypercubeOLO-Adversary-v0", player=AGENT),
    ],
)
def test_a_pair_that_has_become_a_list(call):
    with pytest.raises(ValueError, match=r"The options \{'(eta|gap)': 0\.1\} .* tuple.*YAML"):
        call()


def test_both_advised_forms_give_one_result():
    as_text, as_pair = (compare(each, **TINY).runs() for each in ("polyexp(eta=0.1)", tuple(AGENT)))
    assert as_text.regret.tolist() == as_pair.regret.tolist()


@pytest.mark.parametrize(
    "build",
    [
        lambda: Shield(Game(), "ftl"),
        lambda: Shield(Game(), FTL),
        lambda: Shield(Game(), FTL(Game())),
        lambda: Shield(Game(), tuple(AGENT)),
        lambda: BOLD(Game(feedback="bandit", delay=1), "tsallis"),
        lambda: Blocks(Game(feedback="bandit", switch_cost=1), "tsallis"),
        lambda: Blend(Game(), ["ftl", "polyexp"]),
        lambda: PolyExp(Game(), 0.1),
        lambda: Policy(Game(), lambda obs: obs < 0, [History]),
    ],
)
def test_an_option_in_the_place_of_the_seed(build):
    with pytest.raises(ValueError, match=r"seed must be an integer.*by name.*of="):
        build()
