import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from shortrad.errors import InputError, ShortradError
from shortrad.runs import Record, RunFolder, StepRecord, SweepRecord, file_stem, utc_now
from shortrad.sweep import Sweep

SWEEP = Sweep(np.array([123456789.0, 2e8]), np.array([0.99999987, 0.5 - 0.25j]))


def record():
    return Record(name="trial", steps=[StepRecord(name="../up"), StepRecord(name="eps2.1")])


def test_a_sweep_comes_back_with_every_digit(tmp_path):
    with RunFolder.create(tmp_path / "run", record()) as folder:
        for step in folder.record.steps:
            folder.add_sweep(step, SWEEP, {})
    with RunFolder.open(tmp_path / "run") as folder:
        [sweep] = folder.read_sweeps(folder.record.steps[1])
        assert not folder.changed_files()
    assert np.array_equal(sweep.s11, SWEEP.s11) and np.array_equal(sweep.frequency, SWEEP.frequency)
    assert sorted(p.name for p in tmp_path.rglob("*.s1p")) == ["01-up-1.s1p", "02-eps2.1-1.s1p"]


@given(st.text())
def test_any_name_gives_a_file_that_the_record_accepts(name):
    entry = SweepRecord(file=f"01-{file_stem(name)}-1.s1p", sha256="", time=utc_now())
    assert len(entry.file) < 80 and ".." not in entry.file


def test_default_folders_never_collide(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with RunFolder.create(None, record()) as first, RunFolder.create(None, record()) as second:
        assert first.path != second.path and first.path.parent.name == "results"


def test_nothing_is_overwritten(tmp_path):
    with RunFolder.create(tmp_path / "run", record()):
        pass
    for out, reason in [
        ("run", "already holds a run"),
        (".", "not empty"),
        ("run/run.json", "file"),
    ]:
        with pytest.raises(InputError, match=reason), RunFolder.create(tmp_path / out, record()):
            pass
    assert [path.name for path in tmp_path.iterdir()] == ["run"]


def test_one_writer_at_a_time(tmp_path):
    with (
        RunFolder.create(tmp_path, record()),
        pytest.raises(ShortradError, match="Another shortrad process"),
        RunFolder.open(tmp_path),
    ):
        pass


def test_an_edited_sweep_is_noticed_but_other_line_ends_are_not(tmp_path):
    with RunFolder.create(tmp_path, record()) as folder:
        folder.add_sweep(folder.record.steps[0], SWEEP, {})
        path = tmp_path / "raw" / "01-up-1.s1p"
        path.write_bytes(path.read_bytes().replace(b"\n", b"\r\n"))
        assert not folder.changed_files()
        path.write_bytes(path.read_bytes().replace(b"0.25", b"0.26"))
        assert folder.changed_files() == ["raw/01-up-1.s1p"]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda text: text.replace('"format_version": 1', '"format_version": 2'), "Upgrade"),
        (lambda text: text[:100], "damaged"),
        (lambda text: json.dumps([1]), "damaged"),
        (lambda text: text.replace("01-up-1.s1p", "../../other.s1p"), "file"),
    ],
)
def test_a_record_that_cannot_be_trusted_is_refused(tmp_path, change, message):
    with RunFolder.create(tmp_path, record()) as folder:
        folder.add_sweep(folder.record.steps[0], SWEEP, {})
    path = tmp_path / "run.json"
    path.write_text(change(path.read_text(encoding="utf-8")), encoding="utf-8")
    with pytest.raises(InputError, match=message), RunFolder.open(tmp_path):
        pass
