PYTHON ?= $(shell command -v python3.11 || command -v python3)
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --no-compile --disable-pip-version-check -c constraints.txt

# Modules are compiled as they are first used, and kept: the tests start many processes.
unexport PYTHONDONTWRITEBYTECODE

PYTEST := OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q -n auto --dist worksteal

.PHONY: demo test quick bench

demo: .venv/installed
	$(BIN)/catalog demo

test: .venv/installed-dev
	$(BIN)/python -m scripts.postgres
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(PYTEST)

quick: .venv/installed-dev
	$(BIN)/ruff check .
	$(PYTEST) -m 'not slow' -k 'not postgresql'

bench: .venv/installed-dev
	$(BIN)/python -m scripts.postgres
	$(INSTALL) -e '.[bench]'
	$(BIN)/python -m benchmarks

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) -e .
	touch $@

.venv/installed-dev: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) -e '.[dev]'
	touch .venv/installed $@
