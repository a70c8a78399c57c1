"""The manual's examples run, and its links lead somewhere.

Each page gets an empty folder with a copy of examples/. Its ```sh blocks run there line by line,
and each ```python block as a script. Anything else, such as ```text, is only shown.
"""

import os
import re
import shutil
import subprocess
import sys
import sysconfig
import textwrap
from pathlib import Path
from urllib.parse import unquote

import pytest

ROOT = Path(__file__).parents[1]
PAGES = [*ROOT.glob("README.md"), *sorted(ROOT.glob("docs/*.md"))]
BLOCK = re.compile(r"^ *```(\w*)[^\n]*\n(.*?)^ *```", re.MULTILINE | re.DOTALL)
# Installing and developing need the checkout. CI does those itself.
NEEDS_CHECKOUT = re.compile(
    r"(\S*/)?(make|git|pytest|pip3?|pipx|ruff|mypy|lint-imports)( |$)"
    r"|.* -m (venv|pip|pytest)|.*/activate$|cd shortrad$|bash \.ci/"
)


def examples(page):
    """Each is a line for the shell, or the arguments that run a Python script."""
    for language, block in BLOCK.findall(page.read_text(encoding="utf-8")):
        if language == "python":
            yield [sys.executable, "-c", textwrap.dedent(block)]
        elif language == "sh":
            for line in block.replace("\\\n", " ").splitlines():
                command = re.sub(r"(^|\s)# .*", "", line).strip()
                if command and not NEEDS_CHECKOUT.match(command):
                    yield command.replace(".venv/bin/", "")


@pytest.mark.parametrize("page", [p for p in PAGES if any(examples(p))], ids=lambda p: p.name)
def test_examples_run(page, tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    path = os.pathsep.join([sysconfig.get_path("scripts"), os.environ["PATH"]])
    for example in examples(page):
        result = subprocess.run(
            example,
            shell=isinstance(example, str),
            cwd=tmp_path,
            env={**os.environ, "PATH": path, "MPLBACKEND": "Agg", "PYTHONUTF8": "1"},
            stdin=subprocess.DEVNULL,
            capture_output=True,
            encoding="utf-8",
            timeout=600,
        )
        assert result.returncode == 0, f"{example}\n{result.stdout}\n{result.stderr}"


def prose(page):
    return BLOCK.sub("", page.read_text(encoding="utf-8"))


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_resolve(page):
    text = re.sub(r"`[^`]*`", "", prose(page))
    for link in re.findall(r'(?:\]\(|\b(?:src|href)=")([^)"\s]+)', text):
        if re.match(r"[a-z]+:", link):
            continue
        name, _, anchor = unquote(link).partition("#")
        target = page.parent / name if name else page
        assert target.exists(), link
        if anchor and target.suffix == ".md":
            assert anchor in anchors(target), link
