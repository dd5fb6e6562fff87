# Both targets make .venv, and install into it again only when the requirements have changed.
PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt --editable
# The demo has a database of its own, whatever the environment says.
DEMO_DATA := --data .venv/demo-data --database sqlite:///.venv/demo-data/windlabel.db

.PHONY: demo test lint

demo: .venv/.installed
	$(BIN)/windlabel label examples/reports.csv --text text --out .venv/demo.csv
	@$(BIN)/python examples/show.py .venv/demo.csv
	@rm -rf .venv/demo-data
	@$(BIN)/windlabel projects configure audit_share=0 $(DEMO_DATA) > /dev/null
	$(BIN)/windlabel import reports examples/labelled-reports.csv --text text --id id --turbine turbine --date date $(DEMO_DATA)
	$(BIN)/windlabel serve --port 0 $(DEMO_DATA)

test: .venv/.installed-all
	$(BIN)/python -m pytest --numprocesses 2 --dist loadfile $(ARGS)

lint: .venv/.installed-all
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "windlabel needs Python 3.11 or later. Try: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml constraints.txt | $(BIN)/python
	@echo "Installing windlabel into .venv. This takes a minute."
	$(INSTALL) .
	@touch $@

.venv/.installed-all: pyproject.toml constraints.txt | $(BIN)/python
	@echo "Installing windlabel, its transformer extra and the test tools into .venv. This takes a few minutes."
	$(INSTALL) '.[transformer,dev]'
	@touch $@ .venv/.installed
