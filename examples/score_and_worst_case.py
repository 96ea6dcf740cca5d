"""Draws each agent's score on the suite against the worst regret that a search found for it.

Usage: python examples/score_and_worst_case.py FOLDER. For each feedback, FOLDER/FEEDBACK holds the
folders that `hypercube-olo suite --out` and `hypercube-olo attack --out` wrote.
"""

import sys
from pathlib import Path

import matplotlib.pyplot as plt
import pandas as pd

FOLDER, FEEDBACKS = Path(sys.argv[1]), ["full", "semi-bandit", "bandit"]
STYLES = {True: ("#0072B2", "o", "a proven bound"), False: ("#D55E00", "s", "no bound")}


def read(feedback, name):
    return pd.concat(map(pd.read_csv, sorted(FOLDER.glob(f"{feedback}/*/{name}"))))


figure, panels = plt.subplots(1, 3, figsize=(12, 4.2), sharey=True, layout="constrained")
for axes, feedback in zip(panels, FEEDBACKS, strict=True):
    scores = read(feedback, "scores.csv").query("scenario == 'overall'").drop_duplicates("agent")
    agents = scores.merge(read(feedback, "worst.csv"), on="agent").set_index("agent")
    print(feedback, agents[["score", "regret_mean", "bound"]].round(2), sep="\n")
    for is_proven, group in agents.groupby(agents.bound.notna()):
        colour, marker, label = STYLES[is_proven]
        axes.scatter(group.regret_mean, group.score, color=colour, marker=marker, label=label)
    for name, row in agents.iterrows():
        point, bare = (row.regret_mean, row.score), name.removeprefix("shield(of='")[:-2]
        if bare in agents.index:
            start = agents.regret_mean[bare], agents.score[bare]
            axes.annotate("", point, start, arrowprops={"arrowstyle": "->", "color": "grey"})
        else:
            level = agents[abs(agents.score - row.score) < 0.03].regret_mean / row.regret_mean
            side = -1 if level.between(1.1, 3).any() else 1  # away from a neighbour
            place = {"textcoords": "offset points", "ha": "left" if side > 0 else "right"}
            axes.annotate(name.replace(".zip", " policy"), point, (7 * side, -3), **place)
    axes.set(title=f"{feedback} feedback", xscale="log", xlim=(7, 5000), ylim=(-0.04, 1.04))
    axes.set_xticks([10, 100, 1000], ["10", "100", "1,000"])
    axes.spines[["top", "right"]].set_visible(False)
panels[0].set_ylabel("score on the suite (higher is better)")
panels[0].legend(loc="lower left", title="An arrow leads to the shielded agent.", frameon=False)
figure.supxlabel("the worst regret that was found (lower is better)", size="medium")
figure.savefig("worst_cases.png", dpi=130)
