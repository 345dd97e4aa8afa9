PYTHON ?= python3
BIN := .venv/bin
PYTEST := $(BIN)/python -m compileall -q scripts/gridstake && $(BIN)/pytest --numprocesses auto --maxprocesses 4

.PHONY: run test test-workflow lint docs benchmark wheel

run: .venv/.run
	$(BIN)/gridstake run

test: .venv/.test
	$(PYTEST) -m 'not workflow' --dist loadfile

test-workflow: .venv/.test
	$(PYTEST) -m workflow --dist worksteal

lint: .venv/.lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check scripts tests
	$(BIN)/mypy
	PATH="$(CURDIR)/$(BIN):$$PATH" snakefmt --check Snakefile rules
	$(BIN)/lint-imports

docs: .venv/.run
	$(BIN)/python -m tests.references

benchmark: .venv/.test
	$(BIN)/python -m compileall -q scripts/gridstake
	$(BIN)/python -m tests.benchmarks $(ONLY)

wheel: .venv/.run
	$(BIN)/pip wheel --quiet --no-deps --wheel-dir dist .

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "gridstake needs Python 3.11 or newer: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/.run: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable .
	@touch $@

# The name lists the extras, as in .venv/.test,lint.
.venv/.%: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable '.[$*]'
	@touch .venv/.run $$(echo '.venv/.$*' | sed 's|,| .venv/.|g')
