PYTHON ?= $(shell command -v python3.11 || command -v python3)
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --no-compile --disable-pip-version-check -c constraints.txt
# uv installs several times as fast. pip stands by, since only it reads pip's settings.
install = ($(PIP) uv && $(BIN)/uv pip install --quiet --python $(BIN)/python -c constraints.txt $(1)) || $(PIP) $(1)

# Modules are compiled as they are first used, and kept: the tests start many processes.
unexport PYTHONDONTWRITEBYTECODE

# The last two keep glibc from returning each test's arrays to the system, to fault them in anew.
PYTEST := OPENBLAS_NUM_THREADS=1 MALLOC_MMAP_THRESHOLD_=33554432 MALLOC_TRIM_THRESHOLD_=134217728 \
	$(BIN)/pytest -q -n auto --dist worksteal

FUZZ_SECONDS ?= 300
FUZZED := .venv/fuzzing

.PHONY: demo test lint pytest quick thorough fuzz bench

demo: .venv/installed
	$(BIN)/catalog demo

test: .venv/installed-dev
	$(BIN)/python -m scripts.postgres
	$(BIN)/python -m scripts.pgbouncer
	$(MAKE) --no-print-directory -j2 lint pytest

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports
	$(BIN)/mypy

pytest: .venv/installed-dev
	$(PYTEST)

quick: .venv/installed-dev
	$(BIN)/ruff check .
	$(PYTEST) -m 'not slow' -k 'not postgresql'

thorough: .venv/installed-dev
	$(BIN)/python -m scripts.postgres
	$(BIN)/python -m scripts.pgbouncer
	CATALOG_THOROUGH=1 $(PYTEST) -o faulthandler_timeout=1500
	$(MAKE) --no-print-directory fuzz

fuzz: .venv/installed-dev
	$(call install,-e '.[fuzz]')
	rm -rf $(FUZZED)/finds
	$(BIN)/python -m tests.readers.fuzz_seeds $(FUZZED)/seeds
	$(BIN)/python -m scripts.fuzz_readers $(FUZZED)/seeds $(FUZZED)/finds \
		-max_total_time=$(FUZZ_SECONDS) -verbosity=0 -print_final_stats=1
	@! find $(FUZZED)/finds -type f | grep . || { echo "The fuzzer found the faults above."; false; }

bench: .venv/installed-dev
	$(BIN)/python -m scripts.postgres
	$(call install,-e '.[bench]')
	$(BIN)/python -m benchmarks

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml constraints.txt | $(BIN)/python
	$(call install,-e .)
	touch $@

.venv/installed-dev: pyproject.toml constraints.txt | $(BIN)/python
	$(call install,-e '.[dev]')
	touch .venv/installed $@
