PYTHON ?= python3
CORES ?= all
BIN := .venv/bin
# On later Pythons, Snakemake's dependency immutables has no wheel.
NEEDED := exactfront needs Python 3.11, 3.12 or 3.13; name one, as in: make PYTHON=python3.13

.PHONY: campaign install test test-slow lint wheels benchmark schema

campaign: install
	$(BIN)/snakemake --cores $(CORES)

install: .venv/.installed

.venv/.installed: pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit(0 if (3, 11) <= sys.version_info < (3, 14) else "$(NEEDED)")'
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --constraint constraints.txt --editable '.[gurobi,rda,dev]'
	$(BIN)/python -m compileall -q src
	$(BIN)/python -m exactfront.runs.compilation
	touch $@

test: install
	$(BIN)/pytest --numprocesses auto -m 'not slow'

test-slow: install
	$(BIN)/pytest --numprocesses auto -m slow

benchmark: install
	$(BIN)/python -m benchmarks $(SUITES)

schema: install
	$(BIN)/python -m exactfront.campaign.schema > config/schema.json

wheels: install
	.ci/wheels $(BIN)

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/snakefmt --check Snakefile rules examples/rules
	$(BIN)/mypy
	$(BIN)/lint-imports
