PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test lint samples animation bench bench-browser

run: .venv/.app
	$(BIN)/streamlit run app.py $(FLAGS)

test: .venv/.dev
	$(BIN)/pytest $(FLAGS)

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

samples: .venv/.app
	$(BIN)/python -m amcore.files.samples

animation: .venv/.dev
	$(BIN)/python -m scripts.record_animation

bench: .venv/.dev
	for name in search_speed offline policies scale; do $(BIN)/python -m benchmarks.$$name || exit 1; done

bench-browser: .venv/.dev
	$(BIN)/python -m benchmarks.browser $(FLAGS)

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/.app: requirements.txt pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable .
	touch $@

.venv/.dev: requirements.txt pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable '.[dev]' $(PIP_FLAGS)
	touch $@ .venv/.app
