# `make help` lists the targets. Each one sets up what it needs.

PYTHON ?= python3
SECONDS_EACH ?= 60

# An active conda or Binder environment is used if it has the project; otherwise .venv is built.
ACTIVE := $(or $(CONDA_PREFIX),$(NB_PYTHON_PREFIX))
HAS_PROJECT := from importlib.metadata import version as v; v('ksubmodular'), v('papermill'), v('nbval')
ifeq ($(if $(ACTIVE),$(shell "$(ACTIVE)/bin/python" -c "$(HAS_PROJECT)" 2>/dev/null && echo yes)),yes)
PY := "$(ACTIVE)/bin/python"
READY :=
else
PY := .venv/bin/python
READY := .venv/ready
endif

# Paths reach the command unexpanded, through the environment, so any sign in them is safe.
override OUT := $(value OUT)
override GRAPH := $(value GRAPH)
override ELEMENTS := $(value ELEMENTS)
SETTINGS := $(foreach p,$(value PARAMS),'$(subst ','\'',$(p))')
export OUT GRAPH ELEMENTS
export JUPYTER_PREFER_ENV_PATH := 1
RUN := exec $(PY) -m ksub reproduce

.PHONY: help reproduce notebook own test lint lab refresh search bench peers binder lock

help: ## List the targets
	@sed -n 's/^\([a-z]*\):.*## /\1|/p' Makefile | awk -F'|' '{ printf "  make %-10s %s\n", $$1, $$2 }'

reproduce: $(READY) ## Regenerate all results and figures [OUT=folder PARAMS="seed=1 ks=[2,3]"]
	@$(RUN) --out "$${OUT:-.}" $(SETTINGS)

notebook: $(READY) ## Run one notebook: NAME=applications OUT=folder [PARAMS="..."]
	@$(RUN) --out "$${OUT:-.}" --only "$(NAME)" $(SETTINGS)

own: $(READY) ## Solve your problem: GRAPH=file [ELEMENTS=file OUT=folder PARAMS="k=3 limit=20"]
	@test -n "$$GRAPH" || { echo "Name your graph file: make own GRAPH=edges.csv"; exit 2; }
	@$(RUN) --out "$${OUT:-out}" --only your_data "graph_file=$$GRAPH" "elements_file=$$ELEMENTS" $(SETTINGS)

test: $(READY) ## Run the unit, property and doc tests, and nbval on every notebook
	$(PY) -m pytest -q -n 2 --dist loadscope --no-loadscope-reorder --nbval --nbval-current-env \
		notebooks tests README.md docs ksub

lint: $(READY) ## Run ruff on everything and mypy on the source
	$(PY) -m ruff check .
	$(PY) -m ruff format --check .
	$(PY) -m mypy

lab: $(READY) ## Open the notebooks in JupyterLab
	$(PY) -m jupyterlab notebooks/00_overview.ipynb --ServerApp.root_dir=. $(ARGS)

refresh: $(READY) ## Rerun the notebooks in place, to refresh their stored outputs [NAME=matroid]
	@$(RUN) --refresh $(if $(NAME),--only "$(NAME)")

search: $(READY) ## Search for worse instances than the stored ones [SECONDS_EACH=60 NAME=greedy]
	$(PY) -m scripts.search_worst_cases --seconds $(SECONDS_EACH) --only "$(NAME)"

bench: $(READY) ## Measure speed [ENRON=file FACEBOOK=file G14=file G22=file]
	$(PY) -m benchmarks --enron "$(ENRON)" --facebook "$(FACEBOOK)" --g14 "$(G14)" --g22 "$(G22)"

peers: $(READY) ## Install submodlib, apricot and dwave-samplers, for make bench to compare with
	$(PY) -m pip install -q -c requirements.txt -e ".[peers]"

binder: ## Print the Binder link for this clone's git remote
	@$(PYTHON) -m scripts.binder_link

lock: ## Rewrite requirements.txt from pyproject.toml, and check its wheels (needs uv)
	uv pip compile -q --universal --python-version 3.11 --extra notebooks --extra test \
		--no-annotate --custom-compile-command "make lock" pyproject.toml -o requirements.txt
	@for system in linux aarch64-apple-darwin x86_64-apple-darwin windows; do for python in 3.11 3.12 3.13; do \
		MACOSX_DEPLOYMENT_TARGET=14.0 uv pip compile -q --only-binary :all: --python-platform $$system \
			--python-version $$python requirements.txt >/dev/null || exit 1; done; done

.venv/ready: requirements.txt pyproject.toml
	@$(PYTHON) -c "import sys; sys.version_info >= (3, 11) or sys.exit('ksub needs Python 3.11 or later; try make PYTHON=python3.12')"
	$(PYTHON) -m venv .venv
	$(PY) -m pip install -q -r requirements.txt
	$(PY) -m pip install -q --no-deps -e .
	@touch $@
