import errno
import json
import os
import subprocess
import sys

import numpy as np
import pytest

from shortrad.correction import Bench, Calibration
from shortrad.errors import InstrumentError
from shortrad.experiment import reopen_run, start_run
from shortrad.experiment.station import Station
from shortrad.runs import RunFolder
from shortrad.simulation import SimulatedBench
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


@pytest.mark.parametrize("moment", ["before", "after"])
def test_a_death_at_the_first_run_json_loses_no_saved_calibration(tmp_path, monkeypatch, moment):
    earlier, folder = tmp_path / "earlier", tmp_path / "run"
    source, frequency = SimulatedBench(Bench.load("sim"), 1), np.linspace(30e6, 750e6, 61)
    standards = [source.sweeps(name, frequency) for name in ("open", "short", "load")]
    Calibration.from_standards(*standards, source.bench.kit).save(earlier / "calibration.json")
    options, save = {"out": folder, "calibration": earlier, "seed": 1}, RunFolder.save

    def dying(self):
        if moment == "after":
            save(self)
        raise SystemExit

    with monkeypatch.context() as patch, pytest.raises(SystemExit):
        patch.setattr(RunFolder, "save", dying)
        with start_run(quick("monopole"), **options):
            pass
    again = reopen_run(folder) if moment == "after" else start_run(quick("monopole"), **options)
    with again as run:
        assert [run.measure(step) for step in run.steps] == [None] * 3
    assert (folder / "calibration.json").read_bytes() == (earlier / "calibration.json").read_bytes()


@pytest.mark.parametrize(
    ("owner", "method", "failure", "words"),
    [
        (
            Station,
            "sweep",
            KeyboardInterrupt(),
            "Stopped by Ctrl-C. Every sweep so far is saved (2 of 6 steps).",
        ),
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
