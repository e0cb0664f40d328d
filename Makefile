PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin
# Python compiles the few modules that are used sooner than pip compiles all, if it may keep them.
unexport PYTHONDONTWRITEBYTECODE
INSTALL := $(BIN)/pip install --quiet --disable-pip-version-check --no-compile --constraint constraints.txt
PYTEST := $(BIN)/pytest --dist=loadfile --no-loadscope-reorder

.PHONY: demo test test-all soak lint wheel wheels pin

demo: $(VENV)/.has-arcway
	$(BIN)/arcway demo $(ARGS)

# On two cores, a third process fills the time in which the others wait for servers.
test: $(VENV)/.has-test-quick
	$(PYTEST) --numprocesses=3 -m "not slow" $(ARGS)

test-all: test $(VENV)/.has-test
	$(PYTEST) --numprocesses=2 -m slow $(ARGS)

soak: $(VENV)/.has-test
	ARCWAY_TEST_SOAK=200000 $(BIN)/pytest -k soak

lint: $(VENV)/.has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

wheel: $(VENV)/.has-wheel
	rm -rf build/cache
	ARCWAY_CACHE_DIR=build/cache $(BIN)/python docker/compile_kernels.py
	$(BIN)/python .ci/build_wheel.py build/cache/kernels dist
	@ls dist/*.whl

# Users have no compiler, so all that Arcway needs must come as wheels.
wheels: $(VENV)/.has-wheel
	$(BIN)/python .ci/check_wheels.py

# Pins what is installed now. Upgrade in the venv first.
pin: $(VENV)/.has-test $(VENV)/.has-lint
	$(BIN)/pip list --format=freeze --exclude-editable --exclude pip > constraints.txt

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Arcway needs Python 3.11 or newer. Try: make PYTHON=python3.12")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.has-arcway: pyproject.toml | $(BIN)/pip
	$(INSTALL) --editable .
	@touch $@

$(VENV)/.has-%: pyproject.toml | $(BIN)/pip
	$(INSTALL) --editable '.[$*]'
	@touch $@ $(VENV)/.has-arcway
