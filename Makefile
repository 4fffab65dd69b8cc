PYTHON ?= python3.11
BIN := .venv/bin
READY := .venv/.ready

.PHONY: book test site wheel notebooks bench data clean

book: data  ## Execute the chapters and build the HTML
	$(BIN)/jupyter-book build . --all --warningiserror --keep-going

test: data  ## Lint, check types, and run the unit tests, the doctests and nbval
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/pytest --nbval --nbval-current-env tsnotes tests book

site: data  ## Check the built pages in Chromium, and rerun the downloaded notebooks
	$(BIN)/pytest tests/site/pages.py tests/site/downloads.py

wheel: data  ## Install a wheel, or SOURCE, into a clean environment and run every command
	$(BIN)/python -m tests.installed $(SOURCE)

notebooks: data  ## Sync each pair and re-execute it; ONLY=predictor picks one
	$(BIN)/python -m tests.book.refresh $(ONLY)

bench: $(READY)  ## Measure the speed targets; RECORD=1 also rewrites the book's tables
	$(BIN)/python -m tests.benchmarks $(if $(RECORD),--record) $(ONLY)

data: $(READY)  ## Download the market data, so that no chapter prints the download's notice
	$(BIN)/python -m tsnotes.datasets

clean:
	rm -rf _build

$(READY): requirements.txt pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --requirement requirements.txt
	$(BIN)/python -m pip install --quiet --no-deps --editable .
	$(BIN)/python -c "import matplotlib.font_manager"  # builds its cache now, not inside a chapter
	touch $@
