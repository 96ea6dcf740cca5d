# Each target makes .venv and installs into it first, so any of them works on a fresh clone.
PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --constraint constraints.txt --editable
STOCKS = $$($(BIN)/python -c 'import matplotlib; print(matplotlib.get_data_path())')/sample_data/Stocks.csv

.PHONY: demo test quick clients lint docs speed

demo: .venv/demo
	rm -rf results/demo
	$(BIN)/hypercube-olo bench \
	    --agent tracker --agent polyexp --agent exp2 --agent omd --agent ftpl --agent uniform --agent ppo \
	    --adversary stochastic --table "$(STOCKS)" --kind prices --measure expected \
	    --seeds 8 --workers 2 --out results/demo
	$(BIN)/hypercube-olo attack --agent tracker --shield --feedback semi-bandit --n 1 \
	    --generations 8 --runs 256 --workers 2 --out results/demo/attack
	$(BIN)/hypercube-olo bench --agent tuner --agent tracker --agent uniform \
	    --adversary 'landscape(drift=1)' --n 10 --horizon 300 --seeds 16 --out results/demo/tuning

test: .venv/dev
	$(BIN)/python -m compileall -q agents hypercube_env  # once, for the many tests that start Python
	$(BIN)/pytest --quiet --numprocesses auto --maxprocesses 4 --dist loadgroup

quick: .venv/dev
	$(BIN)/pytest --quiet --numprocesses auto --maxprocesses 4 -k 'not passes_the_check' \
	    tests/env tests/agents/core tests/agents/shield/test_accounts.py \
	    $(foreach name,conformance equivalence formulas published_baselines comband,tests/agents/test_$(name).py)

clients: .venv/clients
	$(BIN)/pytest --quiet tests/clients

lint: .venv/dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

docs: .venv/dev
	$(BIN)/sphinx-build --quiet --fresh-env --fail-on-warning docs build/docs

speed: .venv/clients
	$(BIN)/python perf/speed.py

.venv/demo: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) ".[rl]"
	touch $@

.venv/dev: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) ".[rl,cluster,multiagent,parquet,dev]"
	touch $@

.venv/clients: .venv/dev
	$(INSTALL) ".[clients]"
	touch $@

$(BIN)/python:
	$(PYTHON) -m venv .venv
