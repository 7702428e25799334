PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt -e
# pip compiles no editable package, and where Python may not store bytecode, each process would compile flexsym again.
COMPILE := $(BIN)/python -m compileall -q flexsym derivations

.PHONY: audit test lint lab notebooks errata benchmarks

audit: .venv/.base
	@$(BIN)/flexsym audit

test: .venv/.test
	$(BIN)/python -m pytest -n 2

lint: .venv/.test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

lab: .venv/.notebooks
	$(BIN)/jupyter lab notebooks/tour.ipynb

notebooks: .venv/.notebooks
	$(BIN)/python scripts/refresh_notebooks.py

errata: .venv/.base
	for paper in short-season rework batch-sizing lead-time stock-dependent; do \
		$(BIN)/flexsym audit $$paper --markdown docs/errata/$$paper.md > /dev/null || exit 1; done

benchmarks: .venv/.base
	$(BIN)/python -m pip install --quiet --no-deps -c constraints.txt stockpyl
	$(BIN)/python -m pip install --quiet typer  # for the first release, which is a peer
	for name in checker audits waiting solvers optimising recomputing slips scaling fuzzing; do \
		$(BIN)/python -m benchmarks.$$name || exit 1; done

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.base: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) .
	$(COMPILE)
	@touch $@

.venv/.%: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) ".[$*]"
	$(COMPILE)
	@touch $@ .venv/.base
