PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint bench docs fuzz sanitize validate clean

demo: .venv/built
	$(BIN)/wakeframe run --example swift -o build/demo

test: .venv/dev
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist worksteal

lint: .venv/dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: .venv/bench
	$(BIN)/python tests/benchmarks/build_page.py

docs: .venv/dev
	NO_MKDOCS_2_WARNING=1 $(BIN)/mkdocs build --strict

fuzz: .venv/dev
	PYTHONPATH=tests $(BIN)/python tests/trust/fuzz.py

sanitize: .venv/dev
	PYTHONPATH=tests $(BIN)/python tests/trust/sanitize.py

validate: .venv/dev
	PYTHONPATH=tests $(BIN)/python tests/validation/build_page.py

clean:
	rm -rf .venv build dist *.egg-info wakeframe/_ext/*.so

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/built: pyproject.toml setup.py $(wildcard ext/*) | $(BIN)/python
	$(BIN)/pip install --quiet --editable .
	touch $@

# An extra's packages are installed by name, which spares a second build of the kernels.
.venv/dev .venv/bench: .venv/built
	$(BIN)/python -c "import tomllib; print(*tomllib.load(open('pyproject.toml', 'rb')) \
		['project']['optional-dependencies']['$(@F)'], sep='\n')" > $@.txt
	$(BIN)/pip install --quiet --requirement $@.txt
	touch $@
