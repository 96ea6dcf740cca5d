"""Play one game, compare many, score on the suite, find a worst case, and open stored results."""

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
