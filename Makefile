# Every target does its own set-up, and needs only Python 3.11 or later.
PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/pip install --quiet --disable-pip-version-check

.PHONY: run ui test lint docs clean

run: .venv/runtime
	@$(BIN)/herijk run

ui: .venv/runtime
	@$(BIN)/herijk ui

test: lint
	$(BIN)/pytest -n auto --dist loadfile

lint: .venv/development
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: .venv/runtime
	$(BIN)/python docs/generate.py

clean:
	rm -rf .venv dist .*_cache .hypothesis

.venv/runtime: pyproject.toml constraints.txt
	$(call install,.)
	@touch $@

# The tests also open the output with an old DuckDB, which lives in a folder of its own.
.venv/development: pyproject.toml constraints.txt
	$(call install,.[dev])
	@$(INSTALL) --no-deps --upgrade --target .venv/duckdb-1.1 duckdb==1.1.3
	@touch .venv/runtime $@

# Without bytecode every start takes twice as long. pip would compile it on one core only.
define install
	@echo "Installing into .venv. This takes a minute or two, once."
	@test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	@$(INSTALL) --no-compile -c constraints.txt -e '$(1)'
	@$(BIN)/python -m compileall -qq -j 0 -x /tests/ .venv/lib assets herijk pipelines schemas || true
endef
