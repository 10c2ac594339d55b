# `make help` lists the targets. Each one sets up what it needs.

PYTHON ?= python3
SECONDS_EACH ?= 60
TESTS ?= notebooks tests README.md docs ksub

# These would give Python other packages than the environment's, or change how it runs ours.
unexport PYTHONHOME PYTHONPATH PYTHONSAFEPATH PYTHONINSPECT PYTHONOPTIMIZE

# An active conda or Binder environment is used if it has the project; otherwise .venv is built.
ACTIVE := $(or $(CONDA_PREFIX),$(NB_PYTHON_PREFIX))
HAS_PROJECT := from importlib.metadata import version as v; v('ksubmodular'), v('papermill'), v('nbval')
ifeq ($(if $(ACTIVE),$(shell "$(ACTIVE)/bin/python" -E -c "$(HAS_PROJECT)" 2>/dev/null && echo yes)),yes)
PY := "$(ACTIVE)/bin/python"
READY :=
else
PY := .venv/bin/python
READY := .venv/ready
endif

# .venv is built anew if it was made in another folder, whose code it would still run, if its
# Python is gone, or if PYTHON is given and is another version.
STALE := $(shell grep -s '^command = ' .venv/pyvenv.cfg | grep -qvF " $$(pwd -P)/.venv" && echo moved)
STALE += $(shell test -e .venv/pyvenv.cfg && test ! -x .venv/bin/python && echo gone)
ifneq ($(origin PYTHON),file)
STALE += $(filter-out $(shell .venv/bin/python -V 2>/dev/null),$(shell $(PYTHON) -V))
endif
STALE := $(strip $(STALE))
.PHONY: $(if $(STALE),.venv/ready)

# Paths reach the command unexpanded, through the environment, so any sign in them is safe.
override OUT := $(value OUT)
override GRAPH := $(value GRAPH)
override ELEMENTS := $(value ELEMENTS)
SETTINGS := $(foreach p,$(value PARAMS),'$(subst ','\'',$(p))')
export OUT GRAPH ELEMENTS
RUN := exec $(PY) -m ksub reproduce
INSTALL := $(PY) -I scripts/install.py

.PHONY: help reproduce notebook own test proofs lint lab refresh search bench peers binder lock

help: ## List the targets
	@sed -n 's/^\([a-z]*\):.*## /\1|/p' Makefile | awk -F'|' '{ printf "  make %-10s %s\n", $$1, $$2 }'

reproduce: $(READY) ## Regenerate all results, the figures and the report [OUT=folder PARAMS="seed=1 ks=[2,3]"]
	@$(RUN) --out "$${OUT:-.}" $(SETTINGS)

notebook: $(READY) ## Run one notebook: NAME=applications OUT=folder [PARAMS="..."]
	@$(RUN) --out "$${OUT:-.}" --only "$(NAME)" $(SETTINGS)

own: $(READY) ## Solve your problem: GRAPH=file [ELEMENTS=file OUT=folder PARAMS="k=3 limit=20"]
	@test -n "$$GRAPH" || { echo "Name your graph file: make own GRAPH=edges.csv"; exit 2; }
	@$(RUN) --out "$${OUT:-out}" --only your_data "graph_file=$$GRAPH" "elements_file=$$ELEMENTS" $(SETTINGS)

test: $(READY) ## Run the unit, property and doc tests, and nbval on every notebook [TESTS=paths]
	$(PY) -m pytest -q -n 2 --dist loadscope --no-loadscope-reorder --nbval $(TESTS)

proofs: ## Have Coq check docs/formal, and compare its algorithms with the library's (needs Coq)
	@$(PYTHON) -m scripts.check_proofs
	@$(MAKE) --no-print-directory test TESTS=tests/formal

lint: $(READY) ## Run ruff on everything and mypy on the source
	$(PY) -m ruff check .
	$(PY) -m ruff format --check .
	$(PY) -m mypy

# JupyterLab keeps the user's settings, but gets this environment, this clone and its pictures.
lab: export JUPYTER_PREFER_ENV_PATH := 1
lab: export PYTHONPATH := $(CURDIR)$(if $(value PYTHONPATH),:$(value PYTHONPATH))
lab: export MPLBACKEND :=
lab: $(READY) ## Open the notebooks in JupyterLab
	$(PY) -m jupyterlab notebooks/00_overview.ipynb --ServerApp.root_dir=. $(ARGS)

refresh: $(READY) ## Rerun the notebooks in place, to refresh their stored outputs [NAME=matroid]
	@$(RUN) --refresh $(if $(NAME),--only "$(NAME)")

search: $(READY) ## Search for worse instances than the stored ones [SECONDS_EACH=60 NAME=greedy]
	$(PY) -m scripts.search_worst_cases --seconds $(SECONDS_EACH) --only "$(NAME)"

bench: $(READY) ## Measure speed [ENRON=file FACEBOOK=file G14=file G22=file]
	$(PY) -m benchmarks --enron "$(ENRON)" --facebook "$(FACEBOOK)" --g14 "$(G14)" --g22 "$(G22)"

peers: $(READY) ## Install submodlib, apricot and dwave-samplers, for make bench to compare with
	$(INSTALL) -c requirements.txt -e ".[peers]"

binder: ## Print the Binder link for this clone's git remote
	@$(PYTHON) -m scripts.binder_link

lock: ## Rewrite requirements.txt and the versions in environment.yml, and check the wheels (needs uv)
	$(PYTHON) -m scripts.lock

# Only an environment that this rule has built is ever emptied or changed.
.venv/ready: requirements.txt pyproject.toml
	@$(PYTHON) -c "import sys; sys.version_info >= (3, 11) or sys.exit('ksub runs on Python 3.11 to 3.15; try make PYTHON=python3.12')"
	@$(PYTHON) -c "import sys; sys.platform != 'win32' or sys.exit('On Windows, use ksub reproduce in place of make; see README.md')"
	@test ! -L .venv || { echo ".venv is a link, and make would change what it leads to. Remove the link."; exit 2; }
	@test ! -e .venv || test -e .venv/begun || test -e $@ || { echo "make did not build .venv, and would change its packages. Rename or remove it."; exit 2; }
	@echo "Installing the packages into .venv. This takes a minute or two, once."
	$(PYTHON) -m venv $(if $(STALE),--clear) .venv
	@touch .venv/begun
	$(INSTALL) -r requirements.txt
	$(INSTALL) --no-deps -e .
	@touch $@
