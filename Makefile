PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/pip install --quiet --constraint constraints.txt --editable

.PHONY: demo test lint lint-page compile docs

demo: .venv/.train
	@$(BIN)/python examples/demo.py

# Linting and compiling each take a core for about a minute, so they run side by side.
test: .venv/.dev
	$(MAKE) --no-print-directory --jobs 2 lint compile docs
	OMP_NUM_THREADS=1 $(BIN)/pytest --quiet --numprocesses 2 --dist loadfile

lint: .venv/.dev lint-page
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports

# The page's JavaScript: format, lint and types. `npm run format` mends what it can.
lint-page: node_modules/.package-lock.json
	npm run --silent lint

docs: .venv/.dev
	$(BIN)/mkdocs build --strict

compile: .venv/.dev
	$(BIN)/python -m compileall -q l2o
	$(BIN)/l2o compile

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/.train: pyproject.toml constraints.txt | $(BIN)/pip
	$(INSTALL) ".[train]"
	touch $@

.venv/.dev: pyproject.toml constraints.txt | $(BIN)/pip
	$(INSTALL) ".[train,benchmark,city,cluster,dev]"
	touch $@ .venv/.train

node_modules/.package-lock.json: package.json package-lock.json
	npm ci --ignore-scripts --no-audit --no-fund
