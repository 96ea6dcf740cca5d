"""Keeps old import paths working. Pickles need them too, as they name a class by its module."""

import functools
import pkgutil
import sys
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

# From an old path to a module, or to "module:name". It has each module that held a public name or
# a class that gets pickled. An old name is listed under the module that now answers for it.
MOVED = {
    "agents.base": "agents.core.agent",
    "agents.baselines": "agents",
    "agents.benchmark.analysis.records.Match": "hypercube_env.legacy.results:FlatProblem",
    "agents.benchmark.analysis.regrets.Score": "agents.benchmark.analysis.regrets:CellRegrets",
    "agents.benchmark.analysis.regrets.Scoreboard": "agents.benchmark.analysis.regrets:RegretBoard",
    "agents.benchmark.records": "agents.benchmark.analysis.records",
    "agents.benchmark.results.Score": "agents.benchmark.analysis.regrets:CellRegrets",
    "agents.benchmark.scores": "agents.benchmark.analysis.regrets",
    "agents.benchmark.scoring.playing": "agents.benchmark.scoring.run",
    "agents.benchmark.store": "agents.benchmark.sweep.store",
    "agents.benchmark.sweep.compare": "agents.benchmark:compare",
    "agents.benchmark.terminal": "agents.benchmark.cli.terminal",
    "agents.checks": "agents.core.checks",
    "agents.core.base": "agents.core.agent",
    "agents.core.batching": "agents.core.copies.batching",
    "agents.core.copies.batching.Member": "agents.core.copies.batching:Clones",
    "agents.core.copies.predict.Seat": "types:SimpleNamespace",
    "agents.core.decision": "agents.core.rounds.decision",
    "agents.core.environment": "agents.core.games.environment",
    "agents.core.frozen.policy._Frozen": "agents.core.frozen.function:FrozenFunction",
    "agents.core.games.environment.Home": "agents.core.games.environment:EnvInfo",
    "agents.core.frozen.references.StandIn": "agents.core.frozen.references:MissingLayer",
    "agents.core.inner": "agents.core.bases.inner",
    "agents.core.isolation": "agents.core.frozen.global_generators",
    "agents.core.labels": "agents.core.specs.labels",
    "agents.core.late": "agents.core.rounds.late",
    "agents.core.leader": "agents.core.bases.leader",
    "agents.core.members": "agents.core.copies.batching",
    "agents.core.outfit": "agents.core.games.environment",
    "agents.core.predict": "agents.core.copies.predict",
    "agents.core.ranged_learner": "agents.core.bases.ranged_learner",
    "agents.core.registry": "agents.core.specs.registry",
    "agents.core.regularizers": "agents.core.bases.regularizers",
    "agents.core.rounds.late.Record": "agents.core.rounds.late:PendingRound",
    "agents.core.rows": "agents.core.copies.predict",
    "agents.core.supports": "agents.core.games.supports",
    "agents.core.tracking.fallback": "agents.core.fallbacks.full",
    "agents.core.tracking.model.Turn": "agents.core.tracking.model:Forecast",
    "agents.core.tuned": "agents.core.bases.tuned_learner",
    "agents.core.tuned_learner": "agents.core.bases.tuned_learner",
    "agents.core.worst": "agents.core.maths.worst_case",
    "agents.estimators": "agents.core.maths.estimators",
    "agents.learner": "agents.core.learner",
    "agents.maths": "agents.core.maths",
    "agents.policy": "agents.core.frozen.policy",
    "agents.randomness": "hypercube_env.runs",
    "agents.registry": "agents.core.specs.registry",
    "agents.regularizers": "agents.core.bases.regularizers",
    "agents.rows": "agents.core.copies.predict",
    "agents.sb3.isolation": "agents.core.frozen.global_generators",
    "agents.sb3.live.StandIn": "agents.sb3.live:RelayEnv",
    "agents.sb3.wrapped": "agents.sb3.agent",
    "agents.shield._ShieldGuards": "agents.core.guards:Guards",
    "agents.tuned": "agents.core.bases.tuned_learner",
    "agents.worst": "agents.core.maths.worst_case",
    "hypercube_env.adversaries.feed": "hypercube_env.adversaries.loss_feed",
    "hypercube_env.adversaries.traps": "hypercube_env.adversaries.deterministic",
    "hypercube_env.checks.check_adversary": "hypercube_env:check_adversary",
    "hypercube_env.options.Notice": "hypercube_env.messages:Notice",
    "hypercube_env.rendering.Recording": "hypercube_env.rendering.recording:Recording",
    "hypercube_env.runs.RowGenerators": "hypercube_env.runs:RunGenerators",
    "hypercube_env.spaces": "hypercube_env.subsets.spaces",
    "hypercube_env.subsets.Slice": "hypercube_env.subsets:KSubsets",
    "hypercube_env.subsets.paths.Grid": "hypercube_env.subsets.grid:Grid",
    "hypercube_env.summary": "hypercube_env.wrappers.summary",
}
_RULES = (
    "BLOCK_CELLS", "allowed_losses", "edge_length", "feedback_kind", "picks_one", "block_rounds",
    "observation_size", "observation_reach", "observation_space", "is_observation_space",
    "read_action", "point_of", "feedback_of", "paid_for", "best_loss",
)  # fmt: skip
MOVED |= {f"hypercube_env.game.{name}": f"hypercube_env.rules:{name}" for name in _RULES}


def keep_old_paths(package: str) -> None:
    """Each package calls this for itself, as the name ``agents`` may be another library's."""
    if "." not in package:
        sys.meta_path.append(_Forwarder(package))
    for name in {old.rpartition(".")[0] for old in MOVED if old.startswith(f"{package}.")}:
        if name in sys.modules:
            _answer_old_names(sys.modules[name])


class _Forwarder(MetaPathFinder, Loader):
    def __init__(self, package: str) -> None:
        self.prefix = f"{package}."

    def find_spec(self, name: str, path: Any, target: Any = None) -> ModuleSpec | None:
        is_module = name.startswith(self.prefix) and ":" not in MOVED.get(name, ":")
        return ModuleSpec(name, self) if is_module else None

    def exec_module(self, module: ModuleType) -> None:
        # An import returns whatever it finds under the name afterwards.
        sys.modules[module.__name__] = new = pkgutil.resolve_name(MOVED[module.__name__])
        _answer_old_names(new)


def _answer_old_names(module: ModuleType) -> None:
    vars(module)["__getattr__"] = functools.partial(_old_name, module.__name__)


def _old_name(module: str, name: str) -> Any:
    if f"{module}.{name}" not in MOVED:
        raise AttributeError(f"module {module!r} has no attribute {name!r}")
    return pkgutil.resolve_name(MOVED[f"{module}.{name}"])
