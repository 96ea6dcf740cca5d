"""The copy of a policy plays as the original does by hand, or a warning says why it cannot."""

import pickle
import threading

import numpy as np
import pytest

from agents import Policy
from agents.benchmark import play
from hypercube_env.messages import Notice
from hypercube_env.wrappers import ContinuousActions
from tests.agents.test_policy import by_hand
from tests.agents.test_policy_kinds import GAME, SEEDS, Net, compared, parametrised
from tests.helpers import make, replay

torch = pytest.importorskip("torch")
pytestmark = pytest.mark.filterwarnings("ignore:.*torch.jit.*", "ignore:.*weight_norm.*")

NET = RNG = None


def agent_of(function, **options):
    return Policy(make(**GAME), function, wrappers=[ContinuousActions], **options)


def regrets_by_hand(new_function):
    env, regrets = ContinuousActions(make(**GAME)), []
    for seed in range(SEEDS):
        function = new_function()
        if isinstance(function, torch.nn.Module):
            function = lambda obs, net=function: net(torch.tensor(obs)).detach().numpy()  # noqa: E731
        regrets.append(by_hand(env, function, seed))
    return regrets


def assert_as_by_hand(function, new_function):
    agent, expected = agent_of(function), regrets_by_hand(new_function)
    assert compared(agent) == expected
    assert compared(pickle.loads(pickle.dumps(agent))) == expected


class ThroughAGlobal:
    def __call__(self, obs):
        return NET(torch.as_tensor(obs))


class DrawsFromAGlobal:
    def __call__(self, obs):
        return RNG.normal(size=obs.shape)


@pytest.mark.parametrize("batched", [False, True])
@pytest.mark.parametrize("build", [Net, lambda: Net().eval(), lambda: torch.jit.script(Net())])
def test_a_module_beyond_the_copy_plays_without_dropout_and_with_a_warning(
    build, batched, monkeypatch
):
    monkeypatch.setitem(globals(), "NET", build())
    modes = [each.training for each in NET.modules()]
    with pytest.warns(Notice, match="calls a torch module .* that is not copied"):
        regrets = compared(agent_of(ThroughAGlobal(), batched=batched))
    assert regrets == regrets_by_hand(lambda: Net().eval())
    assert [each.training for each in NET.modules()] == modes


@pytest.mark.filterwarnings("ignore:.*when there are global hooks")
def test_a_compiled_module_beyond_the_copy_is_compiled_once(monkeypatch):
    graphs = []
    net = torch.compile(Net(), backend=lambda graph, _: graphs.append(graph) or graph.forward)
    monkeypatch.setitem(globals(), "NET", net)
    torch.compiler.reset()
    with pytest.warns(Notice, match="calls a torch module .* that is not copied"):
        assert compared(agent_of(ThroughAGlobal())) == regrets_by_hand(lambda: Net().eval())
    assert len(graphs) == 1


def test_a_module_that_another_thread_trains_is_left_alone():
    class Threaded:
        def __call__(self, obs):
            thread = threading.Thread(target=lambda: sums.append(dropout(torch.ones(3)).sum()))
            thread.start()
            thread.join()
            return -obs

    dropout, sums = torch.nn.Dropout(1.0), []
    play(make(**GAME), agent_of(Threaded()))
    assert sums == [0] * GAME["horizon"]


def test_a_layer_made_in_the_call_and_dropout_that_it_turns_on_draw_no_warning():
    dropout = torch.nn.Dropout(1.0)

    def function(obs):
        return dropout.train()(torch.nn.Tanh()(torch.tensor(obs))).numpy() - 0.01

    assert_as_by_hand(function, lambda: lambda obs: -np.ones(3))


@pytest.mark.parametrize("batched", [False, True])
def test_a_sweep_warns_of_a_seed_that_does_not_repeat(batched, monkeypatch):
    monkeypatch.setitem(globals(), "RNG", np.random.default_rng(0))
    with pytest.warns(Notice) as warned:
        compared(agent_of(DrawsFromAGlobal(), batched=batched))
    assert "a generator or a memory that is not copied" in str(warned[-1].message)


class Explores(Net):
    sign = -1

    def train(self, mode=True):
        self.sign = self.sign if mode else -self.sign  # so a second call would show too
        return super().train(mode)

    def forward(self, obs):
        return self.sign * super().forward(obs)


class KeepsDropout(Net):
    def train(self, mode=True):
        super().train(mode)
        self.dropout.p, self.dropout.training = 1.0, True
        return self

    def forward(self, obs):
        return super().forward(obs) - 0.01


class TrainsOnData(Net):
    def train(self, data, epochs):
        raise AssertionError


@pytest.mark.parametrize("kind", [Explores, KeepsDropout])
def test_a_modules_own_train_method_runs(kind):
    assert_as_by_hand(torch.nn.Sequential(kind()), lambda: kind().eval())


def test_a_module_whose_eval_fails_still_loses_its_dropout():
    assert_as_by_hand(TrainsOnData(), lambda: Net().eval())


class Viewing:
    """Adds to its memory through one name, and reads it through another."""

    def __init__(self, memory, written, read):
        self.written, self.read = written(memory), read(memory)

    def __call__(self, obs):
        self.written += torch.tensor(obs) if torch.is_tensor(self.written) else obs
        return -np.array(self.read.tolist())


VIEWS = {
    "tensor": lambda: Viewing(torch.zeros(2, 3), lambda m: m[1], lambda m: m.view(6)[3:]),
    "parameter": lambda: Viewing(
        torch.nn.Parameter(torch.zeros(3), False), lambda m: m, lambda m: m.data
    ),
    "array": lambda: Viewing(np.zeros((4, 2)), lambda m: m[1:, 1], lambda m: m.T[1, 1:]),
    "reversed": lambda: Viewing(np.zeros(5), lambda m: m[:3], lambda m: m[2::-1]),
    "from_numpy": lambda: Viewing(np.zeros(5), lambda m: m[2:], lambda m: torch.from_numpy(m)[2:]),
    "to numpy": lambda: Viewing(torch.zeros(5), lambda m: m[2:], lambda m: m.numpy()[2:]),
}


@pytest.mark.parametrize("name", VIEWS)
def test_a_view_stays_with_its_memory(name):
    policy = VIEWS[name]()
    assert_as_by_hand(policy, VIEWS[name])
    assert not policy.read.any()


class CountsSteps(Net):
    def __init__(self, dtype):
        super().__init__()
        self.steps = torch.nn.Parameter(torch.zeros(1, dtype=dtype), requires_grad=False)


@pytest.mark.parametrize("dtype", [torch.int64, torch.bool])
def test_observations_are_not_rounded_for_a_parameter_of_whole_numbers(dtype):
    bare = torch.nn.Identity()
    bare.steps = CountsSteps(dtype).steps
    assert_as_by_hand(bare, lambda: bare)
    assert_as_by_hand(CountsSteps(dtype).double(), lambda: Net().eval())


@pytest.mark.parametrize("batched", [False, True])
@pytest.mark.parametrize("algorithm", ["PPO", "SAC"])
def test_a_model_with_gsde_has_new_noise_for_each_seed(algorithm, batched):
    sb3 = pytest.importorskip("stable_baselines3")
    table = np.random.default_rng(0).uniform(-1, 1, (20, 6))
    env = ContinuousActions(replay(table))
    small = {"buffer_size": 10} if algorithm == "SAC" else {}
    options = {"use_sde": True, "policy_kwargs": {"net_arch": [8], "log_std_init": 0}, **small}
    model = getattr(sb3, algorithm)("MlpPolicy", env, seed=0, device="cpu", **options)
    agent = Policy(env, lambda obs: model.predict(obs)[0], batched=batched)
    regrets = [play(env, agent, seed).regret for seed in (0, 1, 16, 0)]
    assert len(set(regrets)) == 3
    assert regrets[0] == regrets[-1]


def test_an_exported_module_is_frozen_and_its_refusal_of_workers_names_a_fix():
    module = torch.export.export(Net().eval(), (torch.zeros(3),)).module()
    agent = agent_of(module)
    for weights in module.parameters():
        weights.data *= 0
    assert compared(agent) == regrets_by_hand(lambda: Net().eval())
    with pytest.raises(ValueError, match=r"lambda env: Policy\(env, load\(path\)\)"):
        compared(agent, workers=2)


def old_weight_norm(net):
    torch.nn.utils.weight_norm(net.layer)
    return net


def test_torchscript_and_weight_norm_reach_the_workers():
    kinds = [torch.jit.script, parametrised, old_weight_norm]
    agents = {str(at): agent_of(kind(Net())) for at, kind in enumerate(kinds)}
    assert compared(agents, workers=2) == regrets_by_hand(lambda: Net().eval()) * len(kinds)
