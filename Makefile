# Empty, it is the first suitable Python on the PATH.
export PYTHON
BIN := .venv/bin
INSTALL := sh .ci/install
PARALLEL := --numprocesses auto --maxprocesses 8 --dist loadgroup

.PHONY: install run test lint bench

install: .venv/.app

run: .venv/.app
	$(BIN)/seqe app $(ARGS)

test: .venv/.dev
	$(BIN)/python -m pytest $(PARALLEL) $(ARGS)

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: .venv/.bench
	$(BIN)/python -m benchmarks.speed
	$(BIN)/python -m benchmarks.dashboard

.venv/.app: pyproject.toml requirements.txt $(BIN)/python
	@$(INSTALL) .venv --editable .
	@touch $@

.venv/.dev .venv/.bench: .venv/.%: .venv/.app
	@$(INSTALL) .venv --editable ".[$*]"
	@touch $@

# The link leads nowhere once its Python is removed; the environment is then made anew.
$(BIN)/python:
