PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/pip install --quiet --constraint constraints.txt --editable

.PHONY: demo test lint compile

demo: .venv/.train
	$(BIN)/l2o stage all --profile quick
	$(BIN)/l2o plan --orders examples/orders.csv --rates examples/rates.csv \
		--method learned --model runs/quick/model --report runs/report.html
	$(BIN)/l2o stage forecast --profile quick
	$(BIN)/l2o schedule --orders examples/history.csv --rates examples/rates.csv --from 2026-09-28 \
		--holidays DE --calendar examples/calendar.csv --known examples/known.csv \
		--model runs/quick/forecast/model --report runs/schedule.html
	@echo
	@echo "The reports are runs/report.html and runs/schedule.html. To open the MLflow UI, at http://127.0.0.1:5000, run:"
	@echo "  MLFLOW_DISABLE_TELEMETRY=true $(BIN)/mlflow ui --backend-store-uri $${MLFLOW_TRACKING_URI:-sqlite:///runs/mlflow.db}"

# Linting and compiling each take a core for about a minute, so they run side by side.
test: .venv/.dev
	$(MAKE) --no-print-directory --jobs 2 lint compile
	OMP_NUM_THREADS=1 $(BIN)/pytest --quiet --numprocesses 2 --dist loadfile

lint: .venv/.dev
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports

compile: .venv/.dev
	$(BIN)/python -m compileall -q l2o
	$(BIN)/python -c "from l2o.planning.warm_up import warm_up_all; warm_up_all()"

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/.train: pyproject.toml constraints.txt | $(BIN)/pip
	$(INSTALL) ".[train]"
	touch $@

.venv/.dev: pyproject.toml constraints.txt | $(BIN)/pip
	$(INSTALL) ".[train,benchmark,city,cluster,dev]"
	touch $@ .venv/.train
