"""Select the features of a small model by its error on random splits.

The data are the monthly prices that ship with Matplotlib. The task is to tell whether IBM rose in a
month from that month's other returns. Each trial has another random split, so its error is noisy.
"""

import numpy as np
import pandas as pd
from matplotlib import cbook

from agents import Experiment

prices = pd.read_csv(cbook.get_sample_data("Stocks.csv", asfileobj=False), comment="#")
returns = prices.drop(columns=["Date", "AMZN", "DELL", "GOOGL"]).dropna().pct_change().dropna()
rose = returns.pop("IBM").to_numpy() > 0
features = returns.join(returns.shift(fill_value=0).add_suffix(" a month before"))
features = (features - features.mean()) / features.std()
rng = np.random.default_rng(0)


def error_rate(chosen):
    """Of a vote among the 15 nearest months in a random half of them."""
    x = features.loc[:, [chosen[name] for name in features]].to_numpy()
    known, asked = np.array_split(rng.permutation(len(x)), 2)
    nearest = np.square(x[asked, None] - x[known]).sum(-1).argsort(1)[:, :15]
    return np.mean((rose[known][nearest].mean(1) > 0.5) != rose[asked])


experiment = Experiment(list(features), "minimize", seed=0, explore=0.5)
for _ in range(300):
    trial = experiment.ask()
    experiment.tell(trial, error_rate(trial.params))

best = experiment.best()
print("Keep:", ", ".join(name for name in best if best[name]))
for label, chosen in [("these", best), ("all", dict.fromkeys(best, True))]:
    print(f"Error with {label}: {np.mean([error_rate(chosen) for _ in range(200)]):.3f}")
print(experiment.effects().round(3))
experiment.plot().savefig("effects.png")
