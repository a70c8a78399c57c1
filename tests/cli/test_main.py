import subprocess
import sys

import pytest

from shortrad import __version__, formats
from shortrad.cli.output import print_table
from shortrad.errors import InputError, InstrumentError

# The public interface: none of these may ever go.
COMMANDS = (
    "run", "resume", "report", "measure", "fit", "correct", "convert", "simulate", "field",
    "plan", "emulate", "instruments",
)  # fmt: skip


def test_no_arguments_list_every_command(shortrad):
    result = shortrad()
    listed = {line.split()[0] for line in result.out.splitlines() if line.strip()}
    assert (result.status, set(COMMANDS) - listed) == (0, set())


@pytest.mark.parametrize("command", COMMANDS)
def test_every_command_has_help(shortrad, command):
    result = shortrad(command, "-h")
    assert (result.status, f"shortrad {command}" in result.out) == (0, True)


def test_version(shortrad):
    assert shortrad("--version").out == f"shortrad {__version__}\n"


@pytest.mark.parametrize(
    ("arguments", "help_command"),
    [
        (["convrt"], "shortrad --help"),
        (["convert"], "shortrad convert --help"),
        (["convert", "a", "-o", "b", "--port", "one"], "shortrad convert --help"),
    ],
)
def test_wrong_usage_is_one_line_that_points_to_the_help(shortrad, arguments, help_command):
    result = shortrad(*arguments)
    assert (result.status, result.out, result.err.count("\n")) == (2, "", 1)
    assert result.err.endswith(f"See: {help_command}\n")


@pytest.mark.parametrize(
    ("error", "status"), [(InputError, 2), (InstrumentError, 1), (PermissionError, 1)]
)
def test_a_failure_is_one_line_and_its_status(shortrad, monkeypatch, error, status):
    def fail(*arguments, **options):
        raise error("The cause,\nand the remedy")

    monkeypatch.setattr(formats, "read_sweep", fail)
    result = shortrad("convert", "a.csv", "-o", "a.s1p")
    assert (result.status, result.out, result.err.count("\n")) == (status, "", 1)
    assert result.err.startswith("error: The cause, and the remedy")


def test_ctrl_c_is_one_line(shortrad, monkeypatch):
    def interrupt(*arguments, **options):
        raise KeyboardInterrupt

    monkeypatch.setattr(formats, "read_sweep", interrupt)
    result = shortrad("convert", "a.csv", "-o", "a.s1p")
    assert (result.status, result.err.count("\n")) == (1, 1) and "Ctrl-C" in result.err


def test_a_narrow_terminal_gets_a_table_of_numbers_in_parts(capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "60")
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    cells = [f"{number}.000 ± 0.001 Ω extrapolated" for number in range(3)]
    print_table(["Name", "A", "B", "C"], [["rod", *cells]])
    lines = [line.split(maxsplit=1) for line in capsys.readouterr().out.splitlines()]
    assert [line[1] for line in lines if line[:1] == ["rod"]] == cells


def test_help_imports_nothing_heavy():
    heavy = {"numpy", "pydantic", "pandas", "scipy", "matplotlib", "pyvisa", "skrf"}
    script = f"import sys, shortrad.cli as c; c.main(['--help']); print({heavy} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", script]).splitlines()[-1] == b"set()"
