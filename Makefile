PYTHON ?= python3
BIN := .venv/bin
SOURCE := app analysis optimise scenarios simulate
# The install links each file, so it is renewed when a folder gains or loses one.
FOLDERS := $(shell find $(SOURCE) -type d -not -name __pycache__)
INSTALL := $(BIN)/uv pip install --quiet --python $(BIN)/python --constraints constraints.txt \
	--compile-bytecode --reinstall-package cellwright --config-settings-package cellwright:editable_mode=strict
# Compiled once here, every command starts quickly even where Python may not write bytecode.
COMPILE := $(BIN)/python -m compileall -q build

.PHONY: run test lint docs-test reference install dev pin

run: install
	@$(BIN)/cellwright run machine-shop

# Each process takes whole runs of tests, so that a module's fixtures (a cluster, a browser) start once.
test: dev
	$(BIN)/pytest -q -n 2 --dist worksteal

lint: dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy -p cellwright
	$(BIN)/lint-imports

docs-test: dev
	$(BIN)/pytest -q docs/test_docs.py

reference: install
	$(BIN)/python docs/reference.py

install: .venv/installed

dev: .venv/installed-dev

pin: $(BIN)/uv
	$(BIN)/uv pip compile --quiet --universal --upgrade --no-header --no-annotate --python-version 3.11 \
		--all-extras --group dev pyproject.toml --output-file constraints.txt

$(BIN)/uv:
	@echo "Setting up a local environment in .venv" >&2
	@$(PYTHON) -m venv .venv
	@$(BIN)/python -m pip install --quiet --disable-pip-version-check uv

.venv/installed: pyproject.toml constraints.txt $(FOLDERS) | $(BIN)/uv
	@$(INSTALL) --editable .
	@$(COMPILE)
	@touch $@

.venv/installed-dev: pyproject.toml constraints.txt $(FOLDERS) | $(BIN)/uv
	@$(INSTALL) --editable '.[dask]' --group dev
	@$(COMPILE)
	@touch $@ .venv/installed
