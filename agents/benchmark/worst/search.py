"""A genetic search, which knows of an agent only what its trials show."""

import math
from collections.abc import Generator

import numpy as np

from agents.benchmark.sweep.grid import benchmark_seeds
from agents.benchmark.worst.genes import joined, offspring, random_genes, simple_games, spelled_out
from agents.benchmark.worst.trial import TIED, Outcome, Trial
from hypercube_env.arrays import Floats
from hypercube_env.game import Game

# The copies that play each candidate. Regret is noisier under partial feedback.
COPIES = {"full": 4, "semi-bandit": 8, "bandit": 8}
# So many candidates of a generation are played again, and the better half of those breed.
SHORTLIST = 16
# So many parents live on unchanged, and so many sequences are kept for the final.
ELITE, FINALISTS = 3, 8
# Candidates are ranked by their mean regret, less so many standard errors.
CAUTION = 1.5
# The search's seeds begin this far above those of the measurement, which are at most a million.
SEEDS_APART = 2**30

# It hands out trials and is sent their outcomes, so that many searches can share the workers.
Steps = Generator[Trial, Outcome, Floats]


class Search:
    """One agent's search. No two of its trials share a seed."""

    def __init__(self, game: Game, generations: int, runs: int, seed: int) -> None:
        self.game, self.generations, self.runs = game, generations, runs
        self.rng = np.random.default_rng(seed)
        self.next_seed = benchmark_seeds(seed, 1)[0] + SEEDS_APART

    def steps(self) -> Steps:
        """Returns the sequence with the most regret."""
        copies, n = COPIES[self.game.feedback], self.game.n
        simple = simple_games(n)
        others = max(self.runs // copies - len(simple.lengths), 0)
        genes = joined(simple, random_genes(others, n, self.rng))
        finalists: list[tuple[float, Floats]] = []
        for _ in range(self.generations):
            first = yield self._trial(*spelled_out(genes, self.game, self.rng), copies)
            if np.ptp(first.regrets, axis=1).max() < TIED and first.regrets.shape[1] > 1:
                copies = 1  # they all play alike, so more candidates fit into a generation
            # Regret may have a heavy tail, so luck would pick the parents from one trial.
            shortlist = np.argsort(-first.regrets.mean(1), kind="stable")[:SHORTLIST]
            second = yield self.replay(first.losses[shortlist], self.runs // 2)
            del first  # or it is held while the next generation plays
            order = np.argsort(-(merits := sure_regrets(second.regrets)), kind="stable")
            finalists.append((merits[order[0]], second.losses[order[0]].copy()))
            finalists = sorted(finalists, key=lambda each: -each[0])[:FINALISTS]
            parents = genes.of(shortlist[order[: SHORTLIST // 2]])
            children = offspring(parents, max(self.runs // copies - ELITE, 1), self.rng)
            genes = joined(parents.of(np.arange(min(ELITE, len(parents.lengths)))), children)
        return (yield from self._final(np.array([losses for _, losses in finalists])))

    def _final(self, sequences: Floats) -> Steps:
        """Successive halving, so that the last two have been played the most."""
        regrets = np.empty((len(sequences), 0))
        while len(sequences) > 1:
            outcome = yield self.replay(sequences, self.runs)
            regrets = np.hstack([regrets, outcome.regrets])
            better = np.argsort(-sure_regrets(regrets), kind="stable")[: len(sequences) // 2]
            sequences, regrets = sequences[better], regrets[better]
        return sequences[0]

    def replay(self, sequences: Floats, runs: int) -> Trial:
        """Fixed sequences, which share so many runs."""
        return self._trial(sequences, None, max(runs // len(sequences), 1))

    def planned_runs(self) -> int:
        """About how many runs ``steps`` plays."""
        halvings = int(math.log2(min(self.generations, FINALISTS)))
        return self.generations * (self.runs + self.runs // 2) + halvings * self.runs

    def _trial(self, losses: Floats, thresholds: Floats | None, copies: int) -> Trial:
        trial = Trial(losses, thresholds, copies, self.next_seed)
        self.next_seed += trial.runs
        return trial


def sure_regrets(regrets: Floats) -> Floats:
    """Each candidate's mean less some standard errors, as the best mean is often a lucky one."""
    errors = regrets.std(1) / math.sqrt(regrets.shape[1])
    return (regrets.mean(1) - CAUTION * errors).round(9)
