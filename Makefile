PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin
# The matrices are small, and BLAS threads only slow them down.
export OPENBLAS_NUM_THREADS ?= 1
export PATH := $(CURDIR)/$(BIN):$(PATH)

.PHONY: demo lab test latest lock minimum lint drift wheel-check notebooks data studies replication docs docs-check gate accuracy rivals specialists bench

# Each job has an environment of its own, with the extras that it needs.
.venv/installed .venv-latest/installed: EXTRAS = [dev]
.venv-lab/installed: EXTRAS = [notebooks]
.venv-docs/installed: EXTRAS = [docs]
.venv-bench/installed: EXTRAS = [bench]
.venv/installed .venv-demo/installed: LOCK = --constraint requirements.lock
# setuptools comes first, since pip's isolated build would take its newest release.
%/installed: settings.ini setup.py requirements.lock
	$(PYTHON) -m venv $*
	$*/bin/pip install --quiet $(LOCK) --upgrade setuptools
	$*/bin/pip install --quiet $(LOCK) --no-build-isolation --editable '.$(EXTRAS)'
	touch $@

demo: .venv-demo/installed
	.venv-demo/bin/scbands mean motorcycle --x times --y accel --plot band.png
	@echo "Wrote band.png"

lab: .venv-lab/installed
	.venv-lab/bin/jupyter lab --ServerApp.root_dir=. nbs/index.ipynb $(LAB_OPTIONS)

test: $(VENV)/installed
	$(BIN)/python -m tests.notebooks
	$(BIN)/pytest -q -rs -n auto --maxprocesses 4 $(PYTEST_OPTIONS)

latest:
	rm -rf .venv-latest
	$(MAKE) test VENV=.venv-latest

# LOCK_OPTIONS=--upgrade takes the newest releases; without it, only what settings.ini needs moves.
lock:
	$(PYTHON) -m venv .venv-lock
	.venv-lock/bin/pip install --quiet uv
	.venv-lock/bin/uv pip compile setup.py --extra dev --universal --python-version 3.11 --quiet \
		--no-annotate --custom-compile-command 'make lock' --output-file requirements.lock $(LOCK_OPTIONS)

minimum:
	PYTHON=$(PYTHON) bash .ci/minimum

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
	$(BIN)/python -m tests.notebooks --save
	$(BIN)/nbdev-clean

data: .venv-lab/installed
	.venv-lab/bin/scbands fetch

studies: .venv/installed
	$(BIN)/scbands fetch
	$(BIN)/nbdev-test --file-re '^1[0-3]_' --save
	$(BIN)/nbdev-clean

replication: .venv/installed
	SCBANDS_REPLICATE=full $(BIN)/nbdev-test nbs/20_replication.ipynb --save --n-workers 0 --cell-timeout 0
	$(BIN)/nbdev-clean

docs: .venv-docs/installed
	.venv-docs/bin/python docs/build.py
	@echo "Open site/index.html"

docs-check: docs
	.venv-docs/bin/python docs/check.py

gate: .venv/installed
	$(BIN)/python -m benchmarks.accuracy $(OPTIONS) --gate

accuracy: .venv/installed
	$(BIN)/python -m benchmarks.accuracy $(OPTIONS) --held-out --store

rivals: .venv-bench/installed
	.venv-bench/bin/python -m benchmarks.accuracy $(OPTIONS) --held-out --store --rivals

specialists: .venv-bench/installed
	.venv-bench/bin/python -m benchmarks.specialists

# Users seldom limit BLAS threads, so the timings do not.
# lifelines asks for an older pandas than it needs.
bench: .venv-bench/installed
	.venv-bench/bin/pip install --quiet --no-deps lifelines==0.30.3
	env -u OPENBLAS_NUM_THREADS .venv-bench/bin/python -m benchmarks.speed
	env -u OPENBLAS_NUM_THREADS .venv-bench/bin/python -m benchmarks.calls
	.venv-bench/bin/python -m benchmarks.files
	.venv-bench/bin/python -m benchmarks.partitioned
	.venv-bench/bin/python -m benchmarks.billion
