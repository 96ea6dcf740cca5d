"""Regret against the delay of the feedback, and a ranking on stock prices against the fee.

Usage: python examples/delay_and_fees.py [HORIZON]
"""

import sys

import pandas as pd
from matplotlib import cbook

from agents.benchmark import compare

horizon = int(sys.argv[1]) if len(sys.argv) > 1 else 2000

late = compare(
    ["tracker", "thompson", "tsallis-inf", "polyexp", "bold"],
    feedback="semi-bandit",
    horizon=horizon,
    delay=[0, horizon // 20, horizon // 10, horizon // 5],
    seeds=16,
    measure="pseudo",
)
late.plot(x="delay").savefig("delay.png", dpi=130)

# With scale=1 the losses are minus the log returns, so a cost of 0.001 is ten basis points.
file = cbook.get_sample_data("Stocks.csv", asfileobj=False)
stocks = pd.read_csv(file, comment="#", index_col="Date")[
    ["IBM", "AAPL", "MSFT", "XRX", "ADBE"]
].dropna()
prices = {"stocks": ("replay", {"source": stocks, "kind": "prices", "scale": 1})}
fees = compare(["tracker", "blend", "ftl", "polyexp"], prices, switch_cost=[0, 0.01, 0.03, 0.1])
fees.plot(x="switch_cost").savefig("fees.png", dpi=130)

regrets = fees.summary().pivot(index="switch_cost", columns="agent", values="regret_mean")
print("The rank of each agent, by the fee:", regrets.rank(axis=1).astype(int), sep="\n")
