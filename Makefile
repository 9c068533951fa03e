PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/$(if $(filter Windows_NT,$(OS)),Scripts,bin)

run: $(VENV)/installed
	@$(BIN)/psmp run hasebe

test: lint pytest

lint: $(VENV)/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

pytest: $(VENV)/installed
	$(BIN)/pytest -q -n auto --dist worksteal $(ARGS)

format: $(VENV)/installed
	$(BIN)/ruff check --fix-only --quiet .
	$(BIN)/ruff format --quiet .

# Compiled code cannot be traced, so the kernels' own tests run a second time as plain Python.
coverage: $(VENV)/installed
	$(BIN)/pytest -q -n auto --cov --cov-report=
	NUMBA_DISABLE_JIT=1 $(BIN)/pytest -q -o "python_files=test_kernel*.py" --cov --cov-append --cov-report=term --cov-report=html

$(VENV)/installed: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --editable ".[dev]"
	@touch $@

.PHONY: run test lint pytest format coverage
