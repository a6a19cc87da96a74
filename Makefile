PYTHON ?= python3
BIN := .venv/bin
# The matrices are small, and BLAS threads only slow them down.
export OPENBLAS_NUM_THREADS ?= 1
export PATH := $(CURDIR)/$(BIN):$(PATH)

.PHONY: demo test lint drift notebooks wheel-check

.venv/installed: settings.ini setup.py
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable '.[dev]'
	touch $@

.venv-demo/installed: settings.ini setup.py
	$(PYTHON) -m venv .venv-demo
	.venv-demo/bin/pip install --quiet --editable .
	touch $@

demo: .venv-demo/installed
	.venv-demo/bin/scbands mean motorcycle --x times --y accel --plot band.png
	@echo "Wrote band.png"

test: .venv/installed
	$(BIN)/nbdev-test
	$(BIN)/pytest -q $(PYTEST_OPTIONS)

lint: .venv/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

drift: .venv/installed
	bash .ci/drift

wheel-check: .venv/installed
	bash .ci/wheel-check

# After editing a notebook: export the modules and refresh the stored outputs.
notebooks: .venv/installed
	$(BIN)/ruff format --quiet nbs
	$(BIN)/nbdev-export
	$(BIN)/nbdev-test --save
	$(BIN)/nbdev-clean
