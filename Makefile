# Empty, it is the first suitable Python on the PATH.
export PYTHON
BIN := .venv/bin
INSTALL := sh .ci/install
PARALLEL := --numprocesses auto --maxprocesses 8 --dist loadgroup
FLOORS := .venv/floors
# Quick ones, and those that lean most on pandas and pyarrow.
CORE_TESTS := analysis cli io project/test_release.py sets stats/test_guard.py

.PHONY: install run test test-floors lint bench

install: .venv/.app

run: .venv/.app
	$(BIN)/seqe app $(ARGS)

test: .venv/.dev
	$(BIN)/python -m pytest $(PARALLEL) $(ARGS)

test-floors: $(FLOORS)/.dev
	$(FLOORS)/bin/python -m pytest $(PARALLEL) $(CORE_TESTS:%=tests/%) $(ARGS)

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: .venv/.bench
	$(BIN)/python -m benchmarks.speed
	$(BIN)/python -m benchmarks.monitor
	$(BIN)/python -m benchmarks.dashboard

.venv/.app: pyproject.toml requirements.txt $(BIN)/python
	@$(INSTALL) .venv --editable .
	@touch $@

.venv/.dev .venv/.bench: .venv/.%: .venv/.app
	@$(INSTALL) .venv --editable ".[$*]"
	@touch $@

# The oldest versions that requirements.txt allows.
$(FLOORS)/.dev: .venv/.app
	@sed 's/>=/==/' requirements.txt > $(FLOORS).txt
	@$(INSTALL) $(FLOORS) --no-compile --constraint $(FLOORS).txt --editable ".[dev]"
	@touch $@

# The link leads nowhere once its Python is removed; the environment is then made anew.
$(BIN)/python:
