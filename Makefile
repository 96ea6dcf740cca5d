# Each target makes .venv and installs into it first, so any of them works on a fresh clone.
PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --constraint constraints.txt --editable
STOCKS = $$($(BIN)/python -c 'import matplotlib; print(matplotlib.get_data_path())')/sample_data/Stocks.csv

.PHONY: demo test quick clients lint speed

demo: .venv/demo
	rm -rf results/demo
	$(BIN)/hypercube-olo bench \
	    --agent tracker --agent blend --agent polyexp --agent exp2 --agent omd --agent ftrl --agent ftpl \
	    --agent adahedge --agent uniform --agent ppo \
	    --adversary stochastic --adversary anti-leader --adversary reactive \
	    --table "$(STOCKS)" --kind prices --measure expected \
	    --seeds 16 --workers 2 --out results/demo
	$(BIN)/hypercube-olo bench \
	    --agent tracker --agent tsallis --agent thompson --agent polyexp --agent uniform \
	    --adversary 'switching(gap=0.4)' --feedback bandit --horizon 5000 --measure dynamic \
	    --seeds 16 --out results/demo/bandit

test: .venv/dev
	$(BIN)/python -m compileall -q agents hypercube_env  # once, for the many tests that start Python
	$(BIN)/pytest --quiet --numprocesses auto --maxprocesses 4 --dist loadgroup

clients: .venv/clients
	$(BIN)/pytest --quiet tests/clients

lint: .venv/dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

speed: .venv/dev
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
