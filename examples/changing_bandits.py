"""Three problems from Besson's thesis on bandits whose rewards change, beside its figures."""

import sys

import matplotlib.pyplot as plt

from agents.benchmark import compare

horizon = int(sys.argv[1]) if len(sys.argv) > 1 else 5000
fifths, halves = [0, 0.2, 0.4, 0.6, 0.8], [0, 0.5, 0.625, 0.75, 0.875]
tables = {
    "Problem 1": (fifths, [(3, 5, 9), (3, 2, 9), (3, 2, 1), (7, 2, 1), (7, 5, 1)]),
    "Problem 2": (fifths, [(4, 5, 9), (5, 4, 7), (6, 3, 5), (7, 2, 3), (8, 1, 1)]),
    "Problem 4": (halves, [(1, 5, 9), (3, 4, 1), (5, 3, 2), (7, 4, 3), (1, 5, 2)]),
}
problems = {}
for name, (shares, tenths) in tables.items():
    rewards = [[tenth / 10 for tenth in row] for row in tenths]
    starts = [round(share * horizon) for share in shares]
    problems[name] = "piecewise", {"rewards": rewards, "starts": starts}
# Mean regrets over 1,000 runs with a horizon of 5,000, from chapter 6.
published = {"sw-klucb": (177, 182, 202), "glr-klucb(bonus=3)": (74, 113, 99)}

agents = ["tracker", "shield", "glr-klucb", "glr-klucb(bonus=3)", "sw-klucb"]
game = {"k": 1, "horizon": horizon, "feedback": "bandit", "measure": "dynamic"}
summary = compare(agents, problems, seeds=256, **game).summary()
print(summary[["adversary", "agent", "regret_mean", "ci_low", "ci_high"]].round(1))

figure, panels = plt.subplots(
    1, 3, figsize=(9, 2.6), sharex=True, sharey=True, layout="constrained"
)
for at, (axes, (name, rows)) in enumerate(zip(panels, summary.groupby("adversary"), strict=True)):
    errors = rows.ci_high - rows.regret_mean
    ours = axes.barh(agents, rows.regret_mean, xerr=errors, color="#56B4E9")
    (theirs,) = axes.plot([each[at] for each in published.values()], list(published), "kD")
    axes.set(title=name, xlabel="dynamic regret", ylim=(4.6, -0.6))
figure.legend([ours, theirs], ["measured", "published"], loc="outside right center", frameon=False)
figure.savefig("changing_bandits.png", dpi=130)
