# Each target sets up .venv first, so a fresh clone needs only Python 3.11, 3.12 or 3.13.
# Flags go in ARGS: make run ARGS="--port 9000"

SUPPORTED := import sys; sys.exit(not (3, 11) <= sys.version_info[:2] <= (3, 13))
PYTHON ?= $(shell for each in python3 python3.13 python3.12 python3.11; do \
	$$each -c '$(SUPPORTED)' 2>/dev/null && echo $$each && break; done)
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check
# pip does this for a wheel. Where Python may not write bytecode, it spares each start 0.2 s.
COMPILE := $(BIN)/python -m compileall -q sandbox migrations

.PHONY: run demo test lint bench

run: .venv/has-run
	$(BIN)/iso-sandbox serve $(ARGS)

demo: .venv/has-run
	$(BIN)/iso-sandbox demo $(ARGS)

test: .venv/has-test
	$(BIN)/python -m pytest -n auto --maxprocesses 4 $(ARGS)

lint: .venv/has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: .venv/has-test
	$(BIN)/python -m benchmarks $(ARGS)

$(BIN)/python:
	@test -n "$(PYTHON)" || { echo "iso-sandbox needs Python 3.11, 3.12 or 3.13" >&2; exit 1; }
	$(PYTHON) -m venv .venv || { rm -rf .venv; exit 1; }

.venv/has-run: pyproject.toml | $(BIN)/python
	$(INSTALL) --editable .
	$(COMPILE)
	@touch $@

.venv/has-test .venv/has-lint: .venv/has-%: pyproject.toml | $(BIN)/python
	$(INSTALL) --editable '.[$*]'
	$(COMPILE)
	@touch $@ .venv/has-run
