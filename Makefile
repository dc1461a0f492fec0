PYTHON ?= python3
BIN := .venv/bin

.PHONY: install run test lint bench

install: .venv/.app

run: .venv/.app
	$(BIN)/seqe app $(ARGS)

test: .venv/.dev
	$(BIN)/python -m pytest $(ARGS)

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: .venv/.bench
	$(BIN)/python -m benchmarks.speed
	$(BIN)/python -m benchmarks.dashboard

.venv/.app: pyproject.toml requirements.txt
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/.dev .venv/.bench: .venv/.%: .venv/.app
	$(BIN)/python -m pip install --quiet --editable ".[$*]"
	touch $@
