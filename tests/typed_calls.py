"""For mypy alone. It must refuse the lines that end in "wrong", and no others."""

import gymnasium as gym
import numpy as np

from agents import BOLD, FTPL, PolyExp, Shield, check_agent
from agents.benchmark import attack, compare, play, suite, vary
from agents.sb3 import train
from hypercube_env import Game, Paths, check_adversary
from hypercube_env.multiagent import parallel_env


def right(env: gym.Env[object, object]) -> None:
    compare("ftl", feedback="semi-bandit", n=8, measure="pseudo", domain="signed")
    compare(["ftl", PolyExp, (FTPL, {"eta": 0.1}), vary("omd", eta=[1, 2])], ["steady", "phased"])
    compare({"mine": lambda env: PolyExp(env), "coins": "uniform"}, ("replay", {"source": "a.csv"}))
    compare(PolyExp(env), lambda game, t, last_action, rng: rng.random(game.n))
    compare("ftl", n=np.arange(2, 5), horizon=range(9, 99), k=[None, 2], switch_cost=[0, 0.5])
    compare("ftl", feedback=["full", "bandit"], loss_range=[(0, 1), (-1, 1)], n=np.int64(3))
    compare("ftl", loss_range=(0, 1), decision_set=["at-most(k=2)", Paths([(0, 1)], 0, 1)])
    play(gym.make_vec("HypercubeOLO-v0", 2), Shield(env, of=PolyExp), [1, 2], "dynamic")
    suite(["ftl"], feedback="bandit", scenarios="noisy")
    attack("ftl", n=1, feedback="bandit")
    check_agent("ftl", Game(n=3, feedback="bandit"))
    parallel_env(n=2, feedback="bandit")


def wrong(env: gym.Env[object, object]) -> None:
    compare("ftl", feedback="semibandit")  # wrong
    compare("ftl", feedback=["full", "bandits"])  # wrong
    compare("ftl", measure="psuedo")  # wrong
    compare("ftl", domain="sign")  # wrong
    compare("ftl", n="8")  # wrong
    compare("ftl", horizon=1e4)  # wrong
    compare(3)  # wrong
    compare(["ftl", 3])  # wrong
    compare("ftl", 3)  # wrong
    play(env, PolyExp(env), measure="expect")  # wrong
    play(env, "polyexp")  # wrong
    PolyExp("HypercubeOLO-v0")  # wrong
    BOLD(env, of=3)  # wrong
    suite("ftl", feedback="partial")  # wrong
    attack(3)  # wrong
    attack("ftl", n="1")  # wrong
    check_agent(3)  # wrong
    check_adversary(3)  # wrong
    Game(feedback="semibandit")  # wrong
    parallel_env(domain="sign")  # wrong
    train("semibandit")  # wrong
