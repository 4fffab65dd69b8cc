# The first Python on the path that is new enough, unless PYTHON names one.
NEW_ENOUGH := -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null
PYTHON ?= $(shell for name in python3 python $$(seq -f python3.%g 11 30); do \
	$$name $(NEW_ENOUGH) && echo $$name && break; done)
BIN := .venv/bin
READY := .venv/.ready
LOWEST := .venv/lowest
PRETRAINED := .venv/pretrained
FOLDER := lab
# A worker a core, so one thread each.
PYTEST := OPENBLAS_NUM_THREADS=1 OMP_NUM_THREADS=1 $(BIN)/pytest --numprocesses auto --maxprocesses 8

.PHONY: book pages lab lint quick test reruns site wheel lowest pretrained notebooks bench rules data clean

book: data  ## Execute the chapters and build the HTML
	$(BIN)/jupyter-book build . --all --warningiserror --keep-going

pages: $(READY)  ## Build the HTML from the stored results, with no download
	$(BIN)/tsnotes book . --no-run

lab: $(READY)  ## Write your own copy of the notebooks into FOLDER, and open JupyterLab on it
	$(BIN)/tsnotes lab "$(FOLDER)"

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

quick: lint data  ## Lint, check types, and run the tests that are not marked slow
	$(PYTEST) --dist loadfile -m "not slow"

test: lint data  ## Lint, check types, and run the unit tests, the doctests and nbval
	$(PYTEST) --dist loadfile --no-loadscope-reorder --nbval --nbval-current-env book tests tsnotes

reruns: data  ## Rerun the reader's copies on other settings and made-up files, and one in JupyterLab
	$(PYTEST) tests/lab/reruns.py tests/lab/in_jupyterlab.py

site: data  ## Check the built pages in Chromium, and rerun the downloaded notebooks
	$(PYTEST) tests/site/pages.py tests/site/downloads.py

wheel: data  ## Install a wheel, or SOURCE, into a clean environment and run every command
	$(BIN)/python -m tests.installed $(SOURCE)

lowest: data  ## Run some of the tests with the oldest libraries that pyproject.toml allows
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python $(LOWEST)
	$(BIN)/uv pip install --quiet --python $(LOWEST) --resolution lowest-direct --editable .
	$(BIN)/uv pip install --quiet --python $(LOWEST) pytest pytest-xdist hypothesis openpyxl xlwt
	NUMBA_CACHE_DIR=$(LOWEST)/kernels $(subst $(BIN),$(LOWEST)/bin,$(PYTEST)) --dist loadfile -m "not slow" \
		tests/test_stored.py tests/core tests/reading tests/statistical/test_prophet.py

pretrained: $(READY)  ## Test real Chronos models, in an environment of its own that has torch
	$(BIN)/python -m venv $(PRETRAINED)
	$(PRETRAINED)/bin/pip install --quiet --requirement tests/benchmarks/rivals/pretrained.txt
	$(PRETRAINED)/bin/python -m pytest tests/forecasting/pretrained.py

notebooks: data  ## Sync each pair and re-execute it; ONLY=predictor picks one
	$(BIN)/python -m tests.book.refresh $(ONLY)

bench: $(READY)  ## Measure the speed targets; RECORD=1 also rewrites the book's tables
	$(BIN)/python -m tests.benchmarks $(if $(RECORD),--record) $(ONLY)

rules: $(READY)  ## Fit the detector's rules again; STREAMS and NAB name the data, as for bench
	$(BIN)/python -m tests.benchmarks.rules

data: $(READY)  ## Download the market data, so that no chapter prints the download's notice
	$(BIN)/python -m tsnotes.datasets

clean:
	rm -rf _build

$(READY): requirements.txt pyproject.toml
	@$(or $(PYTHON),false) $(NEW_ENOUGH) || { echo "tsnotes needs Python 3.11 or newer, and \
	$(if $(PYTHON),$(PYTHON) is not that,none is on the path). Install one, or name it: \
	make PYTHON=/path/to/python3" >&2; exit 1; }
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --requirement requirements.txt
	$(BIN)/python -m pip install --quiet --no-deps --editable .
	$(BIN)/python -c "import matplotlib.font_manager"  # builds its cache now, not inside a chapter
	touch $@
