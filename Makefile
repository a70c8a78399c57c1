# Both targets need only Python 3.11 or later. Choose one with: make PYTHON=python3.13 demo

NEW_ENOUGH := import sys; sys.exit(sys.version_info < (3, 11))
PYTHON ?= $(shell for name in python3 python python3.14 python3.13 python3.12 python3.11; do \
	$$name -c '$(NEW_ENOUGH)' >/dev/null 2>&1 && echo $$name && break; done)
VENV_PYTHON := .venv/$(if $(filter Windows_NT,$(OS)),Scripts,bin)/python
INSTALL := $(VENV_PYTHON) -m pip install --quiet --disable-pip-version-check --editable

.PHONY: demo test dev

demo: .venv/installed
	$(VENV_PYTHON) -m shortrad run dielectric

test: dev
	$(VENV_PYTHON) -m pytest -q --numprocesses auto --maxprocesses 4 --dist worksteal

dev: .venv/installed-dev

.venv/installed: pyproject.toml
	@"$(PYTHON)" -c '$(NEW_ENOUGH)' >/dev/null 2>&1 || { \
		echo "shortrad needs Python 3.11 or later. Install it, or name it: make PYTHON=/path/to/python3" >&2; \
		exit 1; }
	@echo "Setting up .venv. This takes a minute or two, once."
	@# If .venv is active, PYTHON is its own, which must outlive the clearing.
	@"$$("$(PYTHON)" -c 'import sys; print(sys._base_executable)')" -m venv --clear .venv
	$(INSTALL) .
	@touch $@

.venv/installed-dev: .venv/installed
	$(INSTALL) '.[dev]'
	@touch $@
