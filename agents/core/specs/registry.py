"""The agents' names, and how any way of naming an agent becomes one."""

import copy
import inspect
import pkgutil
import traceback
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

from agents.core.agent import FOR_POLICIES, Agent, env_info
from agents.core.specs.labels import label_of, labelled
from hypercube_env.adversaries import is_pair
from hypercube_env.game import UnplayableError, game_of
from hypercube_env.legacy.classes import LATER_AGENTS
from hypercube_env.messages import listing
from hypercube_env.options import check_call
from hypercube_env.registry import Registry, is_ours, name_of
from hypercube_env.seeding import Seed

T = TypeVar("T")

AGENTS = Registry(
    "agent",
    {
        "polyexp": "agents:PolyExp",
        "exp2": "agents:Exp2",
        "omd": "agents:OMD",
        "ftrl": "agents:FTRL",
        "ftpl": "agents:FTPL",
        "uniform": "agents:Uniform",
        "ftl": "agents:FTL",
        "minimax": "agents:Minimax",
        "adahedge": "agents:AdaHedge",
        "fixed-share": "agents:FixedShare",
        "tsallis": "agents:Tsallis",
        "thompson": "agents:Thompson",
        "blend": "agents:Blend",
        "tsallis-inf": "agents:TsallisINF",
        "hybrid": "agents:Hybrid",
        "comb-ucb": "agents:CombUCB",
        "tracker": "agents:Tracker",
        "sw-klucb": "agents:SlidingWindowKLUCB",
        "glr-klucb": "agents:GLRKLUCB",
        "bold": "agents:BOLD",
        "blocks": "agents:Blocks",
        "shield": "agents:Shield",
        "lin-ucb": "agents:LinUCB",
        "d-lints": "agents:DiscountedLinTS",
        "tuner": "agents:Tuner",
        "ppo": "agents.core.specs.registry:ppo",
        "a2c": "agents.core.specs.registry:a2c",
        "dqn": "agents.core.specs.registry:dqn",
        "sac": "agents.core.specs.registry:sac",
        "td3": "agents.core.specs.registry:td3",
    },
    replaceable=LATER_AGENTS,
)


def register_agent(name: str) -> Callable[[T], T]:
    """A decorator that names a subclass of ``Agent``, or a function from ``env`` to an agent.

    Benchmarks then find the agent by that name, also with options, as in ``"mine(eta=0.1)"``.

    Args:
        name: Letters, digits, "-", "_" and ".". Choose one that no built-in agent has. A name that
            you gave to something else before is replaced, with a warning.

    Returns:
        The decorator, which hands back its class or function unchanged.

    >>> from agents import PolyExp, Shield
    >>> from hypercube_env import Game
    >>> @register_agent("hasty")
    ... def hasty(env):
    ...     return PolyExp(env, eta=1.0)
    >>> shield = Shield(Game(n=1), seed=0, of="hasty")
    >>> shield.update([0], [0.5], 0.0)
    >>> shield.probabilities.round(3)
    array([0.378])
    """
    return AGENTS.register(name)


def _baseline(algorithm: str) -> Callable[..., Agent]:
    """torch loads when the agent is built, and not when it is named."""

    def build(env: Any, seed: Seed = None, **options: Any) -> Agent:
        return pkgutil.resolve_name("agents.sb3:SB3Agent")(env, algorithm, seed, **options)

    build.__name__ = build.__qualname__ = algorithm
    build.__doc__ = f"Stable-Baselines3's {algorithm.upper()}, from the extra rl."
    return build


ppo, a2c, dqn, sac, td3 = map(_baseline, ("ppo", "a2c", "dqn", "sac", "td3"))


@dataclass(frozen=True)
class Recipe:
    """Builds agents of one kind. It holds objects, not names, so it can go to other processes."""

    source: Any
    options: dict[str, Any]

    @property
    def is_class(self) -> bool:
        return isinstance(getattr(self.source, "func", self.source), type)

    @property
    def is_users_code(self) -> bool:
        """Whether building it runs a user's class or function, also as the agent inside ours."""
        if not (isinstance(self.source, Agent) or is_ours(self.source)):
            return True
        return "of" in self.options and make_recipe(self.options["of"]).is_users_code

    def build(self, env: Any, seed: Seed) -> Agent:
        if isinstance(self.source, Agent):
            if self.source.game != game_of(env):
                raise UnplayableError(
                    f"This instance was built for {self.source.game}, and plays no other game. "
                    "Pass its class, or a function such as lambda env: Policy(env, ...) or lambda "
                    "env: SB3Agent.from_model(model, env)."
                )
            if not (info := env_info(self.source)).own_spaces:
                raise ValueError(
                    f"This instance was built behind {listing(info.wrappers)}, which a benchmark "
                    "would drop. Pass a function that builds it: lambda env: Mine(Wrapper(env))."
                )
            return copy.deepcopy(self.source)
        try:
            agent = self.source(env, **_seed_option(self.source, seed), **self.options)
        except Exception as error:
            *_, (raiser, _) = traceback.walk_tb(error.__traceback__)
            if not (self.is_class or is_ours(self.source) or is_ours(raiser.f_code.co_filename)):
                error.add_note(f"{name_of(self.source)} was called with an env. {FOR_POLICIES}")
            raise
        if not isinstance(agent, Agent):
            raise ValueError(
                f"{name_of(self.source)} must return an Agent, not {agent!r:.60}. {FOR_POLICIES}"
            )
        if not hasattr(agent, "game"):
            raise ValueError(f"{name_of(agent)}.__init__ must call super().__init__(env, seed).")
        return agent


def make_recipe(spec: Any) -> Recipe:
    source, options = AGENTS.resolve(spec[0] if is_pair(spec) else spec)
    options |= spec[1] if is_pair(spec) else {}
    name = label_of(spec)
    if "seed" in options:
        raise ValueError(f"{name}: each run has its own seed. Set the benchmark's seed instead.")
    if isinstance(source, Agent):
        if options:
            raise ValueError(f"{name} is already built: pass the options to its constructor.")
        return Recipe(source, options)
    is_module = hasattr(source, "state_dict")  # torch's are callable
    if (
        is_module
        or not callable(source)
        or (isinstance(source, type) and not issubclass(source, Agent))
    ):
        raise ValueError(
            f"{name} is no agent. Give a name, a subclass or instance of agents.Agent, or a "
            f"function from env to an agent. {FOR_POLICIES}"
        )
    if missing := getattr(source, "__abstractmethods__", None):
        raise ValueError(f"{name} must define {' and '.join(sorted(missing))}.")
    check_call(name, source, 1, options | _seed_option(source, 0))
    if is_ours(source) and "of" in options and (inner := make_recipe(options["of"])).is_users_code:
        options["of"] = inner.source, inner.options  # as other processes lack a user's names
    return Recipe(source, options)


def recipes_for(agents: Any) -> dict[str, Recipe]:
    return {label: make_recipe(spec) for label, spec in labelled("agent", agents)}


def with_shields(specs: dict[str, Any]) -> dict[str, Any]:
    """These agents by their labels, and then each of them behind the shield."""
    if not specs:
        raise ValueError("shield=True (--shield) plays the agents that you name. Name one.")
    shield, shielded = AGENTS.load("shield"), {}
    for label, recipe in recipes_for(specs).items():
        if recipe.source is not shield:
            shielded[f"shield(of={label!r})"] = shield, {"of": specs[label]}
    return specs | {label: spec for label, spec in shielded.items() if label not in specs}


def _seed_option(source: Any, seed: Seed) -> dict[str, Seed]:
    """Every agent is reset with its seed before it plays, so a constructor need not take one."""
    return {"seed": seed} if "seed" in inspect.signature(source).parameters else {}
