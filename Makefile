# `make` builds .venv when needed and runs the workflow. Snakemake's options go in ARGS:
#   make ARGS="--config seeds=3"
PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.installed

.PHONY: all install test lint bench lock clean

all: $(READY)
	$(BIN)/snakemake --cores all --rerun-incomplete $(ARGS)

install: $(READY)

test: $(READY)
	$(BIN)/pytest --numprocesses auto --dist loadgroup $(ARGS)

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/snakefmt --check Snakefile workflow/rules

bench: $(READY)
	$(BIN)/python -m benchmarks $(ARGS)

lock:
	$(PYTHON) -m venv --clear .venv
	$(BIN)/pip install --editable ".[dev,slurm]"
	head -n 1 envs/requirements.txt > .venv/pins
	$(BIN)/pip freeze --exclude-editable >> .venv/pins
	mv .venv/pins envs/requirements.txt

# Keeps downloads/, and the number of your Zenodo draft.
clean:
	find results -mindepth 1 -maxdepth 1 ! -name README.md -exec rm -rf {} +

$(READY): envs/requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --requirement envs/requirements.txt
	$(BIN)/pip install --quiet --no-deps --no-build-isolation --editable .
	touch $@
