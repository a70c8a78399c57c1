import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from shortrad.correction import Calibration, Correction, Fixture, Kit, check_standards
from shortrad.errors import InputError
from shortrad.sweep import Sweep
from tests.correction.networks import (
    FREQUENCY,
    behind,
    calibration,
    capacitor,
    raw,
    reflection_of,
    short_rod,
    two_port,
)

SAMPLES = Path(__file__).parent / "samples"


def noisy(sweep, seed, size=2e-3):
    noise = np.random.default_rng(seed).normal(size=(len(sweep), 2)) @ [size, 1j * size]
    return replace(sweep, s11=sweep.s11 + noise)


def reflections(low, high):
    return st.complex_numbers(min_magnitude=low, max_magnitude=high)


@given(reflections(0, 0.3), reflections(0.4, 1), reflections(0, 0.6), reflections(0, 1.05))
def test_any_error_box_is_undone(directivity, transmission, match, load):
    frequency = FREQUENCY[:3]
    errors = two_port(directivity, transmission, match, frequency)
    *standards, device = (Sweep(frequency, behind(errors, each)) for each in (1, -1, 0, load))
    corrected = Calibration.from_standards(*standards).apply(device)
    assert corrected.s11 == pytest.approx(load, abs=1e-9)


def test_without_a_kit_the_standards_are_said_to_be_ideal():
    assert "taken as ideal" in calibration().apply(raw(0.5)).notes[0]


@pytest.mark.parametrize(
    ("connected", "pair"),
    [
        ((1, 1, 0), "open and the short"),
        ((1, -1, -1), "short and the load"),
        ((0, -1, 0), "open and the load"),
    ],
)
def test_a_standard_left_on_is_refused_by_pair(connected, pair):
    sweeps = [noisy(raw(each), seed) for seed, each in enumerate(connected)]
    with pytest.raises(InputError, match=f"The {pair} read alike"):
        Calibration.from_standards(*sweeps)


def test_the_open_left_on_is_caught_before_the_load_is_measured():
    assert check_standards({"open": raw(1), "short": raw(-1)}) == []
    with pytest.raises(InputError, match="open and the short read alike"):
        check_standards({"open": noisy(raw(1), 0), "short": noisy(raw(1), 1)})


@pytest.mark.parametrize("connected", [1, 0])
def test_one_standard_for_all_steps_is_refused(connected):
    with pytest.raises(InputError, match="all read the same"):
        Calibration.from_standards(*(noisy(raw(connected), seed, 3e-4) for seed in range(3)))


def test_a_load_exchanged_with_the_open_is_refused():
    with pytest.raises(InputError, match="exchanged"):
        Calibration.from_standards(raw(0), raw(-1), raw(1))


def test_a_glitch_in_one_standard_is_named_but_not_refused():
    short = raw(-1)
    short.s11[10] = raw(1).s11[10] + 0.01
    notes = Calibration.from_standards(raw(1), short, raw(0)).notes
    assert "1 of 131 points (100 MHz" in notes[0]


def test_repeats_are_averaged_and_must_agree():
    opens = [raw(1.01), raw(0.99)]
    averaged = Calibration.from_standards(opens, raw(-1), raw(0))
    assert averaged.apply(raw(1)).s11 == pytest.approx(1, abs=2e-5)
    with pytest.raises(InputError, match="repeated sweeps of the short"):
        Calibration.from_standards(opens, [raw(-1), raw(1)], raw(0))


def test_standards_on_different_grids_are_refused():
    with pytest.raises(InputError, match=r"open has 131 points.*load has 130"):
        Calibration.from_standards(raw(1), raw(-1), raw(0, FREQUENCY[1:]))


@pytest.mark.parametrize("references", [(75, 75, 75, 75), (75, 75, 75, 50), (75, 75, 50, 100)])
def test_a_75_ohm_system_gives_the_right_capacitance(references):
    loads = (1, -1, 0, reflection_of(capacitor(1.75e-12), 75))
    *standards, antenna = (
        raw(load, z0=75).renormalised(z0) for load, z0 in zip(loads, references, strict=True)
    )
    impedance = Calibration.from_standards(*standards).apply(antenna).impedance
    assert impedance == pytest.approx(capacitor(1.75e-12), rel=1e-9)


def test_a_stated_load_holds_whatever_the_files_are_referred_to():
    kit = Kit.from_table({"load": {"resistance": "50 ohm", "delay": "30 ps"}}, "kit")
    *standards, device = (raw(load).renormalised(75) for load in (1, -1, 0, 0.5))
    assert Calibration.from_standards(*standards, kit).apply(device).impedance == pytest.approx(150)


@pytest.mark.parametrize("frequency", [FREQUENCY - 1e3, FREQUENCY + 1e3, FREQUENCY * 20])
def test_a_sweep_outside_the_band_is_refused(frequency):
    with pytest.raises(InputError, match="outside the band of the calibration, 50 MHz to 700 MHz"):
        calibration().apply(raw(0.5, frequency))


def test_other_frequencies_inside_the_band_are_interpolated_with_a_note():
    frequency = np.linspace(51e6, 699e6, 77)
    corrected = calibration().apply(raw(short_rod(frequency), frequency))
    assert corrected.s11 == pytest.approx(short_rod(frequency), abs=1e-9)
    assert "interpolated" in corrected.notes[-1]


def test_a_part_of_the_calibrated_points_needs_no_interpolation():
    corrected = calibration().apply(raw(0.5, FREQUENCY[3:90:2] + 0.4))
    assert corrected.s11 == pytest.approx(0.5, abs=1e-7)
    assert not any("interpolated" in note for note in corrected.notes)


def test_a_grid_too_coarse_to_interpolate_is_refused():
    def with_echo(load, frequency):
        sweep = raw(load, frequency)
        return replace(sweep, s11=sweep.s11 + 0.05 * np.exp(-2j * np.pi * frequency * 12e-9))

    coarse = Calibration.from_standards(*(with_echo(each, FREQUENCY[::10]) for each in (1, -1, 0)))
    with pytest.raises(InputError, match="too far apart"):
        coarse.apply(with_echo(0.5, FREQUENCY))


@pytest.mark.parametrize(
    ("before", "after"), [("off", "on"), ("on", "off"), ("on", "interpolated")]
)
def test_a_change_of_the_analysers_own_correction_is_caught(before, after):
    with pytest.raises(InputError, match=f"was {before} for the calibration but {after}"):
        calibration(instrument_correction=before).apply(raw(0.5, instrument_correction=after))
    with pytest.raises(InputError, match=f"was {before} for the short but {after} for the load"):
        Calibration.from_standards(
            raw(1), raw(-1, instrument_correction=before), raw(0, instrument_correction=after)
        )


def test_nothing_is_corrected_twice():
    fixture = Fixture(delay=1e-10)
    calibrated = Correction(calibration()).apply(raw(0.5))
    at_aperture = Correction(None, fixture).apply(calibrated)
    with pytest.raises(InputError, match="already corrected"):
        Correction(calibration()).apply(calibrated)
    with pytest.raises(InputError, match="fixture twice"):
        Correction(None, fixture).apply(at_aperture)
    with pytest.raises(InputError, match="load's sweep is already corrected"):
        Calibration.from_standards(raw(1), raw(-1), calibrated)


def test_the_analysers_own_calibration_must_have_been_on():
    sweep = raw(0.5, instrument_correction="on")
    assert Correction().apply(sweep).s11 == pytest.approx(sweep.s11)
    with pytest.raises(InputError, match="sweep is raw"):
        Correction().apply(raw(0.5, instrument_correction="off"))


def test_another_analyser_is_pointed_out():
    corrected = calibration(instrument="A").apply(raw(0.5, instrument="B"))
    assert "from 'A' but the sweep is from 'B'" in corrected.notes[-1]


def test_a_saved_calibration_corrects_to_the_last_digit(tmp_path):
    standards = [
        raw(each, z0=75, instrument_correction="off", simulated=True) for each in (1, -1, 0)
    ]
    kit = Kit.from_table({"open": {"c0": "50 fF", "tolerance": {"delay": "1 ps"}}}, "kit")
    original = Calibration.from_standards(*standards, kit)
    original.save(tmp_path / "cal.json")
    restored = Calibration.load(tmp_path / "cal.json")
    assert (restored.kit, restored.origin) == (kit, original.origin)
    assert restored.label == original.label
    assert (restored.apply(raw(0.3)).s11 == original.apply(raw(0.3)).s11).all()


def test_a_version_1_file_still_opens():
    stored = Calibration.load(SAMPLES / "calibration-1.json")
    # Its analyser reads 0.1 + Γ/2, and its load has 75 Ω: Γ = 0.2.
    assert stored.apply(Sweep([1e8, 2e8], [0.35, 0.35])).impedance == pytest.approx(150)
    assert stored.origin.instrument_correction == "off"


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format": 2}, "newer shortrad"),
        ({"kind": "run"}, "not a calibration"),
        ({"readings": [[1e8, 0.5]]}, "7 numbers"),
        ({"readings": []}, "7 numbers"),
    ],
)
def test_a_foreign_or_damaged_file_is_refused(tmp_path, change, message):
    table = json.loads((SAMPLES / "calibration-1.json").read_text(encoding="utf-8"))
    (tmp_path / "cal").write_text(json.dumps(table | change), encoding="utf-8")
    with pytest.raises(InputError, match=message):
        Calibration.load(tmp_path / "cal")


@given(
    st.sampled_from(["calibration-1.json", "saver.cal"]), st.integers(0, 400), st.binary(max_size=2)
)
def test_damage_gives_only_the_products_own_error(tmp_path_factory, name, position, junk):
    content = (SAMPLES / name).read_bytes()
    path = tmp_path_factory.getbasetemp() / "damaged"
    path.write_bytes(content[:position] + junk + content[position + 2 :])
    try:
        loaded = Calibration.load(path)
    except InputError as error:
        assert "\n" not in str(error)
    else:
        assert np.isfinite(loaded.errors.tracking).all()


def test_nanovna_saver_columns_are_short_open_load():
    stored = Calibration.load(SAMPLES / "saver.cal")
    assert stored.apply(Sweep([1e8, 2e8], [0.35, 0.1 + 0.5j])).s11 == pytest.approx([0.5, 1j])


def test_a_nanovna_saver_row_cut_short_is_named(tmp_path):
    (tmp_path / "cut.cal").write_bytes((SAMPLES / "saver.cal").read_bytes()[:-7])
    with pytest.raises(InputError, match="line 5"):
        Calibration.load(tmp_path / "cut.cal")


def test_a_real_nanovna_saver_file(outside_data):
    stored = Calibration.load(outside_data / "calibration" / "nanovna-saver-sol.cal")
    assert (stored.frequency.size, stored.frequency[0]) == (101, 27e6)
    assert stored.apply(Sweep([27e6], [0.948987136 - 0.423713696j])).s11 == pytest.approx(-1)
    assert stored.apply(Sweep([27e6], [-0.862881088 + 0.584374208j])).s11 == pytest.approx(1)
    assert len(stored.notes) == 1
