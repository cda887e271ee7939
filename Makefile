# `make` builds .venv when needed and runs the workflow. Snakemake's options go in ARGS:
#   make ARGS="--config seeds=3"
PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.installed
PIP := $(BIN)/pip install --quiet --quiet --disable-pip-version-check
PYTEST := $(BIN)/pytest --numprocesses auto --dist loadgroup
# The folders of tests/ that need neither a database nor the workflow.
QUICK := core filling bound strategies ids tables inputs

.PHONY: all install test quick lint bench lock clean

all: $(READY)
	@$(BIN)/fairseat reproduce . $(ARGS)

install: $(READY)

test: $(READY)
	$(PYTEST) $(ARGS)

quick: $(READY)
	$(PYTEST) $(addprefix tests/,$(QUICK)) $(ARGS)

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/snakefmt --check Snakefile workflow/Snakefile workflow/rules
	$(BIN)/snakemake --lint

bench: $(READY)
	$(BIN)/python -m benchmarks $(ARGS)

lock:
	$(PYTHON) -m venv --clear .venv
	$(BIN)/pip install --editable ".[dev,postgres,slurm]"
	head -n 1 envs/requirements.txt > .venv/pins
	$(BIN)/pip freeze --exclude-editable >> .venv/pins
	mv .venv/pins envs/requirements.txt

# Keeps downloads/, and the number of your Zenodo draft.
clean:
	find results -mindepth 1 -maxdepth 1 ! -name README.md -exec rm -rf {} +

# Says where the pinned packages have no wheels, so that pip would have to compile them.
define PLATFORM_NOTE
import platform, sys
if sys.version_info < (3, 11):
    sys.exit("Python 3.11 or later is needed: make PYTHON=python3.11")
if (platform.system(), platform.machine()) == ("Darwin", "x86_64"):
    print("Intel macOS: Numba and Surprise have no wheels, and building Numba needs LLVM.")
    print("A Linux container is the easier way.")
elif sys.version_info >= (3, 14):
    print("Python 3.14 and later: some pinned packages have no wheels, so pip needs a C compiler.")
    print("Python 3.11 to 3.13 need none: rm -rf .venv && make PYTHON=python3.13")
endef
export PLATFORM_NOTE

$(READY): envs/requirements.txt pyproject.toml
	@$(PYTHON) -c "$$PLATFORM_NOTE"
	@echo "Installing the pinned packages into .venv. The first time, this takes a few minutes."
	@$(PYTHON) -m venv .venv
	@$(PIP) --requirement envs/requirements.txt || { $(PYTHON) -c "$$PLATFORM_NOTE"; exit 1; }
	@$(PIP) --no-deps --no-build-isolation --editable .
	@touch $@
	@echo "Installed."
