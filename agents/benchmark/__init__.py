"""Measure agents: in one game, in a grid of games, on the suite, and in their worst case.

- ``play`` plays one game. It returns a ``Run``, which may have a ``Trace`` of every round.
- ``compare`` plays a grid of games, and returns ``Results``. ``vary`` adds an option's values to
  the grid, and ``load_results`` opens stored results.
- ``suite`` scores agents on eleven fixed scenarios, and returns a ``Card``.
- ``attack`` searches for the losses on which an agent does worst, and returns ``Findings``.
"""

from agents.benchmark.loop import play
from agents.benchmark.results import Results
from agents.benchmark.scorekeeper import Run
from agents.benchmark.scoring.card import Card
from agents.benchmark.scoring.run import suite
from agents.benchmark.sweep.run import compare
from agents.benchmark.sweep.store import load_results
from agents.benchmark.trace import Trace
from agents.benchmark.worst.findings import Findings
from agents.benchmark.worst.run import attack
from agents.core.specs.labels import vary
from hypercube_env.legacy.paths import keep_old_paths

__all__ = [
    "Card",
    "Findings",
    "Results",
    "Run",
    "Trace",
    "attack",
    "compare",
    "load_results",
    "play",
    "suite",
    "vary",
]

keep_old_paths(__name__)
