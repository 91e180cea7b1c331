# Each target creates the environment if it is missing. `make test PYTHON=python3.13 VENV=.venv313` uses another.
PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin

.PHONY: demo test lint derivations

demo: $(VENV)/.has-symstab
	$(BIN)/symstab analyze luedeker

test: $(VENV)/.has-test
	@command -v pdflatex >/dev/null || echo "pdflatex is not installed, so the tests that compile LaTeX are skipped."
	$(BIN)/python -m compileall -q symstab
	$(BIN)/python -m pytest -n auto --dist loadfile --no-loadscope-reorder

lint: $(VENV)/.has-test $(VENV)/.has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

derivations: $(VENV)/.has-symstab
	$(BIN)/python -m derivations

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.has-symstab: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable .
	@touch $@

$(VENV)/.has-test $(VENV)/.has-lint: $(VENV)/.has-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable ".[$*]"
	@touch $@
