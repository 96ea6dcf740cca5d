"""Each kind of policy scores as it does by hand, through ``play``, ``compare`` and ``predict``."""

import pickle
import random
from random import random as imported_random

import gymnasium as gym
import numpy as np
import pytest
from scipy import stats

from agents import Policy
from agents.benchmark import compare, play
from agents.benchmark.sweep.digest import digest
from hypercube_env import Game
from hypercube_env.messages import Notice
from hypercube_env.wrappers import ContinuousActions, History
from tests.agents.test_policy import by_hand
from tests.benchmark.sweeps import games_played
from tests.helpers import make, make_vec

torch = pytest.importorskip("torch")
pytestmark = pytest.mark.filterwarnings("ignore:.*torch.jit.*")

GAME = {"n": 3, "horizon": 20, "adversary": "steady(gap=0.1, noise=0.9)"}
SEEDS = 3


def compared(agent, seeds=SEEDS, **game):
    options = GAME | game
    return compare(agent, options.pop("adversary"), seeds=seeds, **options).runs().regret.tolist()


def predicted(agent, envs):
    """Two games in each row, as SB3 plays them. Gives the regrets of the second."""
    for seed in (50, 0):
        (obs, _), starts = envs.reset(seed=seed), np.ones(SEEDS, bool)
        for _ in range(GAME["horizon"]):
            obs, *_, info = envs.step(agent.predict(obs, None, starts)[0])
            starts[:] = False
    return info["regret"].tolist()


class Summing:
    sums = 0

    def __call__(self, obs):
        self.sums = self.sums + obs
        return -self.sums[..., :3]


class Net(torch.nn.Module):
    def __init__(self):
        super().__init__()
        self.layer, self.dropout = torch.nn.Linear(3, 3), torch.nn.Dropout(0.9)
        self.layer.weight.data, self.layer.bias.data = -torch.eye(3), torch.zeros(3)

    def forward(self, obs):
        return self.dropout(self.layer(obs[..., :3]))

    def choose(self, obs):
        return self(torch.as_tensor(obs))


def parametrised(net):
    torch.nn.utils.parametrizations.weight_norm(net.layer)
    return net


MODULES = {
    "module": lambda net: net,
    "bound method": lambda net: net.choose,
    "lambda": lambda net: lambda obs: net(torch.as_tensor(obs)),
    "TorchScript": torch.jit.script,
    "lambda of TorchScript": lambda net: (lambda s: lambda obs: s(torch.as_tensor(obs)))(
        torch.jit.script(net)
    ),
    "parametrised": parametrised,
    "compiled": lambda net: torch.compile(net, backend="eager"),
}
WRAPPERS = {
    "ours": [History, ContinuousActions],
    "others": [
        lambda env: gym.wrappers.TransformObservation(env, np.tanh, None),
        ContinuousActions,
    ],
}


def wrapped(wrappers, **game):
    env = make(**GAME | game)
    for wrap in wrappers:
        env = wrap(env)
    return env


@pytest.mark.parametrize("batched", [False, True])
@pytest.mark.parametrize("wrappers", WRAPPERS.values(), ids=WRAPPERS)
@pytest.mark.parametrize("kind", ["stateful", *MODULES])
def test_it_scores_as_by_hand(kind, wrappers, batched):
    net = Net()
    function = Summing() if kind == "stateful" else MODULES[kind](net)
    agent = Policy(make(**GAME), function, wrappers=wrappers, batched=batched)
    for weights in net.parameters():
        weights.data *= 0  # later training must not reach the agent
    oracle = Summing if kind == "stateful" else lambda: lambda obs: -obs[:3]
    expected = [by_hand(wrapped(wrappers), oracle(), seed) for seed in range(SEEDS)]
    assert [play(make(**GAME), agent, seed).regret for seed in range(SEEDS)] == expected
    assert compared(agent) == expected
    assert predicted(agent, make_vec(SEEDS, "sync", wrappers=wrappers, **GAME)) == expected
    assert net.training


def samplers(shape):
    rng, legacy, own = np.random.default_rng(0), np.random.RandomState(0), random.Random(0)
    generator, coin = torch.Generator().manual_seed(0), stats.bernoulli(0.5)
    space, used = gym.spaces.MultiBinary(shape), gym.spaces.MultiBinary(shape, seed=0)

    def each(draw):
        return np.reshape([draw() < 0.5 for _ in range(np.prod(shape))], shape)

    return {
        "space": lambda obs: space.sample(),
        "seeded space": lambda obs: used.sample(),
        "Generator": lambda obs: rng.random(shape) < 0.5,
        "RandomState": lambda obs: legacy.rand(*shape) < 0.5,
        "Random": lambda obs: each(own.random),
        "from random import": lambda obs: each(imported_random),
        "scipy": lambda obs: coin.rvs(shape),
        "torch.Generator": lambda obs: torch.rand(shape, generator=generator) < 0.5,
        "global": lambda obs: torch.rand(shape) < 0.5,
    }


@pytest.mark.parametrize("batched", [False, True])
@pytest.mark.parametrize("name", samplers((3,)))
def test_each_seed_has_its_own_draws_and_replays_them(name, batched):
    game = {
        "adversary": "replay",
        "adversary_kwargs": {"source": np.random.default_rng(0).uniform(-1, 1, (20, 3))},
    }
    agent = Policy(make(**game), samplers((16, 3) if batched else (3,))[name], batched=batched)
    seeds = [0, 1, 16, 17]
    regrets = [play(make(**game), agent, seed).regret for seed in seeds]
    assert len(set(regrets)) == 4
    copy = pickle.loads(pickle.dumps(agent))
    assert play(make_vec(4, **game), copy, seeds).regret.tolist() == regrets


def sampler(obs):
    return torch.bernoulli(torch.sigmoid(-9 * torch.as_tensor(obs[:, :3])))


def test_a_batched_run_depends_on_its_seed_alone():
    agent = Policy(make(**GAME), sampler, wrappers=[History], batched=True)
    with games_played() as games:
        many = compared(agent, 40)
    assert [seeds for *_, seeds in games] == [list(range(40)), [39]]
    assert compared(agent, 5) == many[:5]
    seeds = [33, 2, 33, 19]
    assert play(make_vec(4, **GAME), agent, seeds).regret.tolist() == [many[at] for at in seeds]
    assert play(make(**GAME), agent, 21).regret == many[21]


def test_one_call_serves_sixteen_runs():
    class Counting:
        shapes = []  # noqa: RUF012 (a class is not copied, so this sees every copy's calls)

        def __call__(self, obs):
            self.shapes.append(obs.shape)
            return obs < 0

    agent = Policy(make(**GAME), Counting(), batched=True)
    Counting.shapes.clear()
    play(make_vec(32, **GAME), agent)
    assert Counting.shapes == [(16, 3)] * (2 + 2) * 20  # two blocks, and two calls that check


def test_a_policy_that_mixes_its_rows_gets_one_run_at_a_time():
    def centred(obs):
        return obs < obs.mean()

    with pytest.warns(Notice, match="batches of one run"):
        agent = Policy(make(**GAME), centred, batched=True)
    assert compared(agent) == [by_hand(make(**GAME), centred, seed) for seed in range(SEEDS)]


def test_errors_about_the_batch_axis_name_the_option():
    env = make(**GAME)
    with pytest.raises(IndexError, match="pass batched=True"):
        play(env, Policy(env, torch.nn.Flatten()))
    with pytest.raises(ValueError, match="must return an action for each"):
        play(env, Policy(env, lambda obs: [0, 1, 1], batched=True))


def test_new_running_statistics_are_refused_on_the_env_too():
    with pytest.raises(ValueError, match="lacks the statistics of training"):
        Policy(gym.wrappers.NormalizeObservation(make()), np.sign)


def test_a_batched_policy_adds_its_wrappers_to_a_plain_vector_env_only():
    agent = Policy(Game(3, 20), Summing(), wrappers=WRAPPERS["ours"], batched=True)
    ready = gym.make_vec("HypercubeOLO-Continuous-v0", SEEDS, **GAME)
    assert play(ready, agent).regret.tolist() == compared(agent)
    with pytest.raises(ValueError, match="It adds its own wrappers"):
        play(gym.wrappers.vector.NormalizeObservation(make_vec(2, **GAME)), agent)


@pytest.mark.parametrize(
    "convert",
    [
        lambda t: t.bfloat16(),
        lambda t: t.to_sparse(),
        lambda t: t.to(torch.float8_e4m3fn),
        lambda t: t.to_sparse().bfloat16(),
    ],
)
def test_the_digest_reads_every_kind_of_tensor(convert):
    one, again, two = (digest(convert(torch.eye(2) * scale)) for scale in (1, 1, 2))
    assert one == again != two


def test_what_the_digest_cannot_read_equals_nothing():
    script = torch.jit.script(Net())
    before = digest(script)
    script.layer.weight.data *= 2
    assert digest(script) != before
    unread = (each for each in range(3))
    assert digest(unread) != digest(unread)
