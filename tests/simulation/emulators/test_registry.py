import json
import os
import tempfile

import pytest

from shortrad.antenna import Antenna
from shortrad.errors import InputError, ShortradError
from shortrad.simulation.emulators import find_emulator
from shortrad.simulation.emulators.registry import SharedBench

RESOURCE = "TCPIP0::127.0.0.1::5025::SOCKET"  # only a name here: nothing is opened
ROD = Antenna(height=0.1, diameter=0.002)


class Recorder:
    seed = 7

    def connect(self, thing, **numbers):
        self.connected = (thing, numbers)

    def measure(self, *_):
        return self.connected


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    return tmp_path


@pytest.fixture
def shared():
    source = SharedBench(Recorder(), ROD)
    with source.announced(RESOURCE, "pna", "sim"):
        yield source


def test_it_is_found_under_each_spelling_and_no_other(shared):
    for name in (RESOURCE, "tcpip::localhost::5025::socket", "127.0.0.1:5025"):
        found = find_emulator(name)
        assert (found.name, found.bench, found.seed) == ("pna", "sim", 7)
    for name in ("127.0.0.1:5026", "bench-pc:5025", "/dev/5025", "COM3", "../5025", ""):
        assert find_emulator(name) is None


def test_another_process_changes_what_is_connected(shared):
    found, taller = find_emulator(RESOURCE), Antenna(height=0.2, diameter=0.002)
    found.connect("short", connection=3, sweep=1)
    assert shared.measure(None, 0, False) == ("short", {"connection": 3, "sweep": 1})
    found.connect(taller)
    assert shared.measure(None, 0, False)[0] == taller
    found.reset()
    assert shared.measure(None, 0, False)[0] == ROD


def test_the_files_of_a_killed_emulator_are_not_believed(folder):
    with SharedBench(Recorder(), ROD).announced(RESOURCE, "pna", "sim"):
        [description] = folder.glob("*/*.json")
        content = description.read_bytes()
    assert list(folder.glob("*/*")) == []
    description.write_bytes(content)
    assert find_emulator(RESOURCE) is None


def test_format_1_is_read_and_a_newer_one_refused(shared, folder):
    [description] = folder.glob("*/*.json")
    description.write_text('{"format": 1, "name": "ena", "bench": "sim", "seed": 1}', "utf-8")
    assert find_emulator(RESOURCE).name == "ena"
    description.write_text(json.dumps({"format": 2}), "utf-8")
    with pytest.raises(InputError, match="Another version"):
        find_emulator(RESOURCE)


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX permissions")
def test_a_folder_that_others_can_write_is_not_used(shared, folder):
    [registry] = folder.iterdir()
    registry.chmod(0o777)
    assert find_emulator(RESOURCE) is None
    with pytest.raises(ShortradError, match="TMPDIR"):
        shared.announced("127.0.0.1:1", "pna", "sim").__enter__()
