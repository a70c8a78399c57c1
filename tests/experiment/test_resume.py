import errno
import json
import os
import subprocess
import sys

import pytest

from shortrad.errors import InstrumentError
from shortrad.experiment import reopen_run, start_run
from shortrad.experiment.station import Station
from tests.experiment.runs_support import QUICK_FLAGS, measure_all, quick, raw_files, record_in

# Runs a command, and dies without any clean-up at one moment of writing the named file.
DYING = """
import os, pathlib, sys
from shortrad.cli import main

moment, name, *arguments = sys.argv[1:]
replace = pathlib.Path.replace

def dying_replace(partial, target):
    if target.name != name:
        return replace(partial, target)
    if moment == "during":
        partial.write_bytes(partial.read_bytes()[:500])
    else:
        replace(partial, target)
    os.kill(os.getpid(), 9)

pathlib.Path.replace = dying_replace
main(arguments)
"""


@pytest.fixture(scope="module")
def unbroken(tmp_path_factory):
    folder = tmp_path_factory.mktemp("unbroken")
    measure_all(quick("monopole"), folder)
    return raw_files(folder)


def test_a_run_that_is_killed_again_and_again_loses_and_doubles_nothing(
    tmp_path, shortrad, unbroken
):
    folder = tmp_path / "run"
    start = ["run", "monopole", *QUICK_FLAGS, "--seed", "1", "--out", folder]
    kills = [
        ("during", "02-short-2.s1p", start, 3),
        ("after", "05-air-1.s1p", ["resume", folder], 9),  # on disk, but not yet in run.json
        ("during", "05-air.s1p", ["resume", folder], 12),  # in the analysis
    ]
    written = {}
    for moment, name, command, count in kills:
        process = subprocess.run(
            [sys.executable, "-c", DYING, moment, name, *command], capture_output=True, timeout=300
        )
        assert process.returncode and b"error" not in process.stderr.lower(), process.stderr
        found = raw_files(folder)
        assert len(found) == count and found.items() <= unbroken.items()
        for path in (folder / "raw").glob("*.s1p"):
            assert written.setdefault(path, path.stat().st_mtime_ns) == path.stat().st_mtime_ns

    result = json.loads(shortrad("resume", folder, "--json").out)
    assert result["complete"] and pytest.approx(result["C"]["value"], rel=0.03) == 1.752e-12
    assert [gap["step"] for gap in result["gaps"]] == ["short", "air"]
    assert raw_files(folder) == unbroken and not list(folder.rglob("*.partial"))
    assert all(len(step["sweeps"]) == 2 for step in record_in(folder)["steps"])
    assert "the process died" in (folder / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("owner", "method", "failure", "words"),
    [
        (Station, "sweep", KeyboardInterrupt(), "Stopped."),
        (Station, "sweep", InstrumentError("The analyser went silent."), "went silent"),
        (os, "fsync", OSError(errno.ENOSPC, "No space left on device"), "No space left"),
    ],
)
def test_a_failure_says_how_to_go_on(
    tmp_path, shortrad, monkeypatch, unbroken, owner, method, failure, words
):
    real = getattr(owner, method)

    def failing(*arguments, **options):
        if len(raw_files(tmp_path)) >= 5:
            raise failure
        return real(*arguments, **options)

    with monkeypatch.context() as patch:
        patch.setattr(owner, method, failing)
        outcome = shortrad("run", "monopole", *QUICK_FLAGS, "--seed", 1, "--out", tmp_path)
    last = outcome.err.splitlines()[-1]
    assert outcome.status == 1 and words in last and f"shortrad resume {tmp_path}" in last
    assert "no calibrated sweep" in shortrad("report", tmp_path).err

    with reopen_run(tmp_path) as run:
        while step := run.next_step:
            run.measure(step)
    record = record_in(tmp_path)
    assert raw_files(tmp_path) == unbroken and record["finished"]
    assert [gap["step"] for gap in record["gaps"]] == ["load"]


def test_a_second_process_cannot_write_a_run(tmp_path):
    with start_run(quick("monopole"), out=tmp_path):
        command = [sys.executable, "-m", "shortrad", "resume", tmp_path]
        process = subprocess.run(command, capture_output=True, text=True, timeout=300)
    assert process.returncode == 1 and "Another shortrad process" in process.stderr
    assert not raw_files(tmp_path)
