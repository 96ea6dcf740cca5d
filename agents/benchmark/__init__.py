from agents.benchmark.loop import play
