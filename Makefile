PYTHON ?= python3
VENV ?= .venv
CONFIG ?= configs/quickstart.yaml
BIN = $(VENV)/bin

.PHONY: run test test-oldest lint docs bench

run: $(VENV)/.core
	$(BIN)/moea run $(CONFIG)

test: $(VENV)/.dev
	$(BIN)/pytest -q -n auto --dist worksteal

# The tests, with the oldest version that pyproject.toml allows of each dependency.
test-oldest:
	$(PYTHON) -m venv $(VENV)-oldest
	$(PYTHON) .ci/oldest.py > $(VENV)-oldest/constraints.txt
	$(VENV)-oldest/bin/python -m pip install -q -c $(VENV)-oldest/constraints.txt -e ".[dev,dask]"
	$(VENV)-oldest/bin/pytest -q -n auto --dist worksteal

docs: $(VENV)/.docs
	$(BIN)/mkdocs build --strict

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy -p moea

bench: $(VENV)/.bench
	for name in speed scaling rivals sorting sorting_papers tables quality real_world noise tuning overlap algorithm_speed page choosing; do $(BIN)/python -m benchmarks.$$name || exit; done

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.core: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install -q -e .
	touch $@

$(VENV)/.dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install -q -e ".[dev,dask]"
	touch $@ $(VENV)/.core

$(VENV)/.docs: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install -q -e ".[docs]"
	touch $@ $(VENV)/.core

$(VENV)/.bench: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install -q -e ".[bench]"
	touch $@ $(VENV)/.core
