PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --constraint requirements.lock --editable

.PHONY: demo test test-slow test-minimums lint benchmark lock

demo: .venv/demo.stamp
	$(BIN)/explorer demo

test: .venv/dev.stamp
	$(BIN)/pytest --numprocesses 2 -m "not slow"

test-slow: .venv/dev.stamp
	$(BIN)/pytest --numprocesses 2 -m slow

# Every direct dependency at the lowest version that pyproject.toml allows, in an environment of its own.
test-minimums: $(BIN)/python
	$(BIN)/python -m venv --clear .venv/minimums
	grep -oE '"[][a-z0-9-]+>=[0-9.]+' pyproject.toml | sed -E 's/"|\[.*\]//g; s/>=/==/' > .venv/minimums/pins.txt
	.venv/minimums/bin/python -m pip install --quiet --constraint .venv/minimums/pins.txt --editable ".[dev]"
	.venv/minimums/bin/pytest --numprocesses 2 --ignore tests/test_installation.py

lint: .venv/dev.stamp
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

benchmark: .venv/demo.stamp
	$(BIN)/python -m pip install --quiet --constraint requirements.lock --requirement benchmarks/requirements.txt
	$(BIN)/python benchmarks/peers.py
	$(BIN)/python benchmarks/cyclic.py
	$(BIN)/python benchmarks/questions_of_roads.py
	$(BIN)/python benchmarks/adbs.py
	$(BIN)/python benchmarks/alternatives.py
	$(BIN)/python benchmarks/rules.py
	$(BIN)/python benchmarks/for_branching.py
	$(BIN)/python benchmarks/ideas.py
	$(BIN)/python benchmarks/overheads.py

lock: $(BIN)/python
	$(BIN)/python -m pip install --quiet uv
	$(BIN)/uv pip compile --quiet --universal --python-version 3.11 --extra dev --no-header --no-annotate \
		pyproject.toml --output-file requirements.lock

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/demo.stamp: pyproject.toml requirements.lock | $(BIN)/python
	$(INSTALL) ".[report]"
	touch $@

.venv/dev.stamp: pyproject.toml requirements.lock | $(BIN)/python
	$(INSTALL) ".[dev]"
	touch $@
