PYTHON ?= python3
BIN := .venv/bin

.PHONY: papers test test-long lint bench lab generated

papers: .venv/with-plot
	$(BIN)/symrel-papers --out build/papers

test: .venv/with-dev
	$(BIN)/pytest -n auto -m "not long"

test-long: .venv/with-dev .venv/with-peers
	$(BIN)/pytest -n auto -m long

lint: .venv/with-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: .venv/with-dev .venv/with-peers
	$(BIN)/python -m benchmarks

lab: .venv/with-notebooks
	$(BIN)/jupyter lab notebooks

# The committed output, after a change that alters it.
generated: .venv/with-dev
	$(BIN)/symrel-papers --out derivations/generated

$(BIN)/python:
	$(PYTHON) -m venv .venv

# One stamp for each extra, so that a target installs only what it needs.
.venv/with-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable ".[$*]"
	touch $@
