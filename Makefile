PYTHON ?= python3
BIN := .venv/bin
AMCORE_TESTBED ?= ../shared/testbed
BENCHMARKS ?= search_speed offline policies pieces textbook review job_shops rules plans repeatable seeds fleets shop_file weeks own scale meshes

.PHONY: run test quick compile lint samples recording animation cloud bench bench-browser results

run: .venv/.app
	$(BIN)/streamlit run app.py $(FLAGS)

# The browser tests run apart, since a solver would starve them. pytest exits 5 where FLAGS leave a half without tests.
test: compile
	$(BIN)/pytest --numprocesses 2 --dist worksteal --ignore tests/browser $(FLAGS) || [ $$? = 5 -a -n "$(FLAGS)" ]
	$(BIN)/pytest --numprocesses 2 --dist worksteal tests/browser $(FLAGS) || [ $$? = 5 -a -n "$(FLAGS)" ]

# While editing: no browser, what failed last time first, and only up to the first failure.
quick: compile
	$(BIN)/pytest --numprocesses 2 --dist worksteal --ignore tests/browser --failed-first --exitfirst $(FLAGS)

compile: .venv/.dev
	$(BIN)/python -m amcore.server.stages model
	$(BIN)/python -m amcore.server.stages search & $(BIN)/python -m amcore.server.stages localsearch && wait $$!
	$(BIN)/python -m amcore.server.stages lookahead & $(BIN)/python -m amcore.server.stages offline && wait $$!

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

samples: .venv/.app
	$(BIN)/python -m amcore.files.samples

recording: .venv/.app
	$(BIN)/python -m scripts.record_opening

# With libraries of its own, as the server will install them. PYTHON must be the server's version.
cloud:
	$(PYTHON) -m venv --clear dist/cloud-venv
	dist/cloud-venv/bin/pip install --quiet --requirement requirements.txt
	dist/cloud-venv/bin/python scripts/make_cloud.py $(FLAGS)

animation: .venv/.dev
	$(BIN)/python -m scripts.record_animation

bench: .venv/.dev
	missed=0; for name in $(BENCHMARKS); do $(BIN)/python -m benchmarks.$$name $(FLAGS) || missed=1; done; exit $$missed

bench-browser: .venv/.dev
	$(BIN)/pip install --quiet --editable '.[browsers]'
	$(BIN)/python -m benchmarks.browser $(FLAGS)

# One after the other, and on past a missed target, which the tables then show.
results:
	$(MAKE) --jobs 1 --keep-going bench bench-browser FLAGS=--write
	$(BIN)/amcore study $(AMCORE_TESTBED)/Instance_*.txt --preset paper --report dist/report
	cp dist/report/figure-9.svg dist/report/figure-10d.svg docs

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/.app: requirements.txt pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable .
	touch $@

.venv/.dev: requirements.txt pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable '.[dev]' $(PIP_FLAGS)
	touch $@ .venv/.app
