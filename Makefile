PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
CHROMIUM := chromium chromium-browser google-chrome google-chrome-stable

# Each test process keeps to one core. A browser test mostly waits, so there is one process more than there are cores.
WORKERS ?= $(shell $(PYTHON) -c 'import os; print(min(os.cpu_count() + 1, 8))')
PYTEST := OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest
PARALLEL = -n $(WORKERS) --dist worksteal
ON_REQUEST := firefox or install or released or webkit

.PHONY: run test test-slow test-browsers test-training test-install test-released lint catalogues bench load chromium

# Serves the app, without the training libraries. ARGS goes to `pcgweb serve`.
run: $(VENV)/.has-app
	$(BIN)/pcgweb serve $(ARGS)

# For every test target, ARGS goes to pytest.
test: $(VENV)/.has-dev chromium
	$(PYTEST) $(PARALLEL) --ignore tests/training -m 'not (slow or $(ON_REQUEST))' $(ARGS)

# Most of these record in real time, and a starved browser drops sound: hence no more processes than cores.
test-slow: WORKERS = 2
test-slow: $(VENV)/.has-dev chromium
	$(PYTEST) $(PARALLEL) --ignore tests/training -m 'slow and not ($(ON_REQUEST))' $(ARGS)

test-browsers: $(VENV)/.has-dev
	$(PYTEST) tests/browser -m 'firefox or webkit' $(ARGS)

test-training: WORKERS = 2
test-training: $(VENV)/.has-dev $(VENV)/.has-train chromium
	$(PYTEST) $(PARALLEL) tests/training $(ARGS)

# Tries requirements.txt, `make run`, the wheel and a git URL in clean environments.
test-install: $(VENV)/.has-dev chromium
	$(PYTEST) tests/install -m install $(ARGS)

test-released: $(VENV)/.has-dev
	$(PYTEST) tests/test_released.py -m released $(ARGS)

# mypy follows training's imports, so it needs those libraries too.
lint: $(VENV)/.has-dev $(VENV)/.has-train
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports
	$(BIN)/mypy

# Brings the translations' catalogues up to date with the source. NEW=CODE starts one for another language.
catalogues: $(VENV)/.has-app
	$(BIN)/python -m pcgweb.language.extraction $(NEW)

# Every benchmark runs, and the status tells whether all their targets held.
bench: $(VENV)/.has-bench chromium
	@status=0; for file in benchmarks/bench_*.py; do \
		$(BIN)/python -m benchmarks.$$(basename $$file .py) || status=1; echo; \
	done; exit $$status

load: $(VENV)/.has-dev
	@status=0; for name in load load_replicas churn; do \
		$(BIN)/python -m benchmarks.$$name || status=1; echo; \
	done; exit $$status

requirements.txt: pyproject.toml
	$(PYTHON) -c 'import tomllib; \
	print("# Made from pyproject.toml by `make requirements.txt`."); \
	print(*tomllib.load(open("$<", "rb"))["project"]["dependencies"], sep="\n")' > $@

chromium:
	@for name in $(CHROMIUM); do command -v $$name > /dev/null && exit 0; done; \
	if [ "$$(id -u)" = 0 ] && grep -qsx ID=debian /etc/os-release; then \
		apt-get update && apt-get install -y --no-install-recommends chromium; \
	else \
		$(BIN)/playwright install chromium; \
	fi

$(BIN)/python:
	@$(PYTHON) -c 'import sys; (3, 11) <= sys.version_info < (3, 15) or sys.exit( \
	"pcgweb needs Python 3.11 to 3.14. Name one, as in: make run PYTHON=python3.12")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.has-app: TARGET = .
$(VENV)/.has-dev: TARGET = .[dev]
$(VENV)/.has-train: TARGET = .[train]
$(VENV)/.has-bench: TARGET = .[dev,bench]
$(VENV)/.has-app $(VENV)/.has-dev $(VENV)/.has-train $(VENV)/.has-bench: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --editable '$(TARGET)'
	@touch $@

# On Linux, a plain `torch` is the CUDA build, of several GB. The CPU build is asked for by name, and first.
TORCH = $(shell grep -o 'torch==[0-9.]*' pyproject.toml)$(if $(filter Linux,$(shell uname)),+cpu)
$(VENV)/.has-train: $(VENV)/.has-torch
$(VENV)/.has-torch: pyproject.toml | $(BIN)/python
	@$(BIN)/python -m pip install '$(TORCH)' || { echo "pip could not install $(TORCH). Set PIP_EXTRA_INDEX_URL" \
	"to the address that PyTorch's installation guide gives for its CPU builds." >&2; exit 1; }
	@touch $@

.DELETE_ON_ERROR:
