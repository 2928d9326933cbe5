PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test quick check bench drill mutants verification servers pins

demo: .venv/installed
	$(BIN)/steadyrun demo $(ARGS)

test: .venv/installed-dev servers
	$(BIN)/pytest --numprocesses 2 --dist worksteal $(ARGS)

# A test that asks for a server is skipped: see needs_server in tests/support/servers.py.
quick: check
	STEADYRUN_QUICK_TESTS=1 $(BIN)/pytest --numprocesses 2 --dist worksteal -m "not slow" -rfE $(ARGS)

check: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: .venv/installed-dev servers
	$(BIN)/python -m tests.bench $(ARGS)

drill: .venv/installed-dev servers
	$(BIN)/python -m tests.drill $(ARGS)

mutants: .venv/installed-dev
	$(BIN)/python -m tests.mutants $(ARGS)

verification: .venv/installed
	$(BIN)/python -m tests.verification > docs/verification.md

servers:
	sh tests/install-servers.sh

# Needs uv. Its own lock file would record the registry's address, so the pins are kept as requirements.
pins:
	uv pip compile --quiet --universal --python-version 3.11 --generate-hashes --no-header pyproject.toml -o requirements.txt
	uv pip compile --quiet --universal --python-version 3.11 --generate-hashes --no-header --extra dev \
		--constraint requirements.txt pyproject.toml -o requirements-dev.txt

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "steadyrun needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/installed: requirements.txt pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --require-hashes -r requirements.txt
	$(BIN)/pip install --quiet --no-deps --editable .
	touch $@

.venv/installed-dev: requirements-dev.txt .venv/installed
	$(BIN)/pip install --quiet --require-hashes -r requirements-dev.txt
	touch $@
