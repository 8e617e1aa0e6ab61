PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/pip --quiet --disable-pip-version-check

.PHONY: run test lint format wheel test-wheel test-install test-image simulate crash failover fuzz bench bench-engine docs clean

run: .venv/installed  ## Start the demo venue; ARGS passes flags to `parkett serve`
	@$(BIN)/parkett serve $(ARGS)

test: .venv/dev-installed  ## ARGS='-m long' runs the few that this leaves out
	$(BIN)/pytest -n 4 --dist worksteal -m 'not long' $(ARGS)

lint: .venv/dev-installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

format: .venv/dev-installed
	$(BIN)/ruff check --fix-only .
	$(BIN)/ruff format .

wheel: .venv/installed  ## The mypyc-compiled wheel, in dist/
	rm -rf build dist
	$(PIP) wheel --no-deps --wheel-dir dist .

test-wheel: wheel  ## Every test, on the wheel installed outside the checkout
	PYTHON=$(PYTHON) bash .ci/test-wheel dist/*.whl

test-install:  ## Wheel, sdist and git URL, with a compiler and without; ARGS takes --python, --way and --compiler
	$(PYTHON) -m tests.installs $(ARGS)

test-image: .venv/dev-installed  ## As root: builds the images with buildah, and runs the compose file's services in them
	$(BIN)/python -m tests.deploy $(ARGS)

crash: .venv/dev-installed  ## 200 rounds of kill -9 under load; ARGS takes --rounds and --seed
	$(BIN)/python -m tests.crashes $(ARGS)

failover: .venv/dev-installed  ## Takeovers and lost JetStream servers under load; ARGS takes --rounds and --seed
	$(BIN)/python -m tests.crashes.failover $(ARGS)

fuzz: .venv/dev-installed  ## Ten minutes on each target; ARGS takes --seconds, --target, --seed and --replay
	$(BIN)/python -m tests.fuzz $(ARGS)

bench: .venv/dev-installed  ## The wheel against QuickFIX C++; ARGS picks rows, repeats and scale
	$(BIN)/python -m tests.benchmarks --check
	$(MAKE) wheel
	$(PYTHON) -m venv --clear .bench/env
	.bench/env/bin/python -I -m pip --quiet --disable-pip-version-check install --constraint requirements-dev.txt \
		"$$(echo dist/*.whl)[jetstream]"
	$(BIN)/python -m tests.benchmarks $(ARGS)

bench-engine: .venv/dev-installed  ## Auctions, stop cascades and cancels at scale
	$(BIN)/python -m tests.benchmarks.engine

simulate: .venv/dev-installed  ## 2,000 seeds of crashes and broken connections; ARGS='--seed 7' replays one
	$(BIN)/python -m tests.simulation $(ARGS)

docs: .venv/dev-installed  ## Redraw the parts of the manual that come from the product
	$(BIN)/python -m tests.support.manual

clean:
	rm -rf .venv .bench build dist *.egg-info

.venv/installed: pyproject.toml setup.py requirements-dev.txt
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("Parkett needs Python 3.11 or later: set PYTHON")'
	$(PYTHON) -m venv .venv
	$(PIP) install --constraint requirements-dev.txt --editable .
	@touch $@

.venv/dev-installed: .venv/installed
	$(PIP) install --requirement requirements-dev.txt
	@touch $@
