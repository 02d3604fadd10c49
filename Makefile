PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
CHROMIUM := chromium chromium-browser google-chrome google-chrome-stable

.PHONY: run test test-install lint bench load chromium

# Serves the app, without the training libraries. ARGS goes to `pcgweb serve`.
run: $(VENV)/.has-app
	$(BIN)/pcgweb serve $(ARGS)

# ARGS goes to pytest.
test: $(VENV)/.has-dev chromium
	$(BIN)/python -m pytest $(ARGS)

# Tries requirements.txt, the wheel and a git URL in a clean environment.
test-install: $(VENV)/.has-dev chromium
	$(BIN)/python -m pytest -m install $(ARGS)

lint: $(VENV)/.has-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Every benchmark runs, and the status tells whether all their targets held.
bench: $(VENV)/.has-bench chromium
	@status=0; for file in benchmarks/bench_*.py; do \
		$(BIN)/python -m benchmarks.$$(basename $$file .py) || status=1; echo; \
	done; exit $$status

load: $(VENV)/.has-dev
	$(BIN)/python -m benchmarks.load
	$(BIN)/python -m benchmarks.churn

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
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit( \
	"pcgweb needs Python 3.11 or later. Name one, as in: make run PYTHON=python3.12")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.has-app: TARGET = .
$(VENV)/.has-dev: TARGET = .[train,dev]
$(VENV)/.has-bench: TARGET = .[dev,bench]
$(VENV)/.has-app $(VENV)/.has-dev $(VENV)/.has-bench: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --editable '$(TARGET)'
	@touch $@

.DELETE_ON_ERROR:
