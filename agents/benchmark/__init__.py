"""Play one game, compare many, and open stored results. pandas and matplotlib load on first use."""

from agents.benchmark.loop import Run, play
from agents.benchmark.results import Results
from agents.benchmark.store import load_results
from agents.benchmark.sweep import compare

__all__ = ["Results", "Run", "compare", "load_results", "play"]
