import json

import numpy as np
import pytest

from shortrad.correction import Bench, Calibration, Kit
from shortrad.datafile import bundled_names
from shortrad.errors import InputError
from shortrad.formats import write_touchstone
from shortrad.sweep import Sweep
from tests.correction.networks import FREQUENCY, delayed, raw, reflection_of, two_port


def offset_model(termination, delay, loss, frequency):
    """The makers' first-order formulas for a termination in Ω behind a 50 Ω offset."""
    root = np.sqrt(frequency / 1e9)
    attenuation = loss * delay / 100 * root
    line = 50 + (1 - 1j) * loss / (4 * np.pi * frequency) * root
    tangent = np.tanh(attenuation + 1j * (2 * np.pi * frequency * delay + attenuation))
    return reflection_of(line * (termination + line * tangent) / (line + termination * tangent))


def test_the_coefficient_model_meets_the_makers_formulas():
    f = np.linspace(50e6, 9e9, 50)
    fringe = np.polyval([-0.15966e-45, 23.168e-36, -310.13e-27, 49.433e-15], f)
    inductance = np.polyval([-0.01e-42, 2.1705e-33, -108.54e-24, 2.0765e-12], f)
    # Their formulas drop the square of the loss, which reaches 1.1e-5 for the short at 50 MHz.
    kit = Kit.load("lab")
    expected = offset_model(1 / (2j * np.pi * f * fringe), 29.243e-12, 2.2e9, f)
    assert kit.open.reflection(f, 50) == pytest.approx(expected, abs=2e-5)
    expected = offset_model(2j * np.pi * f * inductance, 31.785e-12, 2.36e9, f)
    assert kit.short.reflection(f, 50) == pytest.approx(expected, abs=2e-5)


def test_an_offset_of_another_impedance_transforms_the_load():
    load = {"resistance": "50 ohm", "delay": "250 ps", "impedance": "100 ohm"}
    standard = Kit.from_table({"load": load}, "kit").match
    assert standard.reflection(np.array([0, 1e9]), 50) == pytest.approx([0, reflection_of(200)])


@pytest.fixture
def measured_kit(tmp_path):
    """A kit of Touchstone files on a grid of their own, with the open's at 75 Ω."""
    frequency = np.linspace(10e6, 1e9, 23)
    for name, end, z0 in (("open", 1, 75), ("short", -1, 50), ("load", 0.02, 50)):
        sweep = Sweep(frequency, delayed(end, 60e-12, frequency)).renormalised(z0)
        write_touchstone(tmp_path / "kit" / f"{name}.s1p", sweep)
    tables = [f'[{name}]\nfile = "{name}.s1p"\n' for name in ("open", "short", "load")]
    (tmp_path / "kit" / "kit.toml").write_text("".join(tables), encoding="utf-8")
    return tmp_path / "kit" / "kit.toml"


def test_standards_defined_by_files(measured_kit):
    kit = Kit.load(measured_kit)
    standards = [raw(delayed(end, 60e-12)) for end in (1, -1, 0.02)]
    assert Calibration.from_standards(*standards, kit).apply(raw(0.7j)).s11 == pytest.approx(0.7j)
    with pytest.raises(InputError, match="outside the band of the kit's open"):
        Calibration.from_standards(*(raw(end, FREQUENCY * 2) for end in (1, -1, 0)), kit)


def test_a_bench_is_stored_whole(measured_kit, tmp_path):
    two_port(0.01, 0.9, 0.02).write_touchstone(tmp_path / "flange.s2p")
    (tmp_path / "mine.toml").write_text("noise = 1e-3", encoding="utf-8")
    (tmp_path / "bench.toml").write_text(
        'resource = "COM3"\nkit = "kit/kit.toml"\naccuracy = "mine.toml"\n'
        '[fixture]\nfile = "flange.s2p"\n',
        encoding="utf-8",
    )
    bench = Bench.load(tmp_path / "bench.toml")
    stored = json.dumps(bench.to_table())
    assert ".s1p" not in stored and ".s2p" not in stored
    assert Bench.from_table(json.loads(stored), "run") == bench
    assert (bench.kit, bench.accuracy.noise) == (Kit.load(measured_kit), 1e-3)


@pytest.mark.parametrize(("kind", "folder"), [(Kit, "kits"), (Bench, "benches")])
def test_the_bundled_files_round_trip(kind, folder):
    for name in bundled_names(f"instruments/{folder}"):
        loaded = kind.load(name)
        assert kind.from_table(loaded.to_table(), name) == loaded


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[open]\ndelay = 33", "open.delay: '33' has no unit"),
        ("[open]\nc1 = -310.13", "not in SI units"),
        ('[load]\nresistance = "-50 ohm"', "load.resistance"),
        ('[short]\nc0 = "1 fF"', "unknown key 'short.c0'"),
        ('[thru]\ndelay = "0 ps"', "unknown key 'thru'"),
        ('[open]\nfile = "open.s1p"\ndelay = "1 ps"', "Remove 'delay' or 'file'"),
        ('[open]\nfile = "lost.s1p"', "lost.s1p does not exist"),
        ('[open]\nfile = "open.s1p"\ntolerance = { c0 = "1 fF" }', "only 'delay' and"),
        ("[open]\nfile = 3", "must name a file"),
    ],
)
def test_a_faulty_kit_file_is_refused_by_key(measured_kit, text, message):
    measured_kit.write_text(text, encoding="utf-8")
    with pytest.raises(InputError, match=message):
        Kit.load(measured_kit)
