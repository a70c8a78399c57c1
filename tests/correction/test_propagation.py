"""The error model against closed forms. Its agreement with random benches is tested with them."""

import numpy as np
import pytest

from shortrad.accuracy import Accuracy
from shortrad.constants import COVERAGE_FACTOR
from shortrad.correction import Calibration, Correction, Fixture, Kit
from shortrad.correction.error_terms import error_at
from tests.correction.networks import FREQUENCY, calibration, delayed, raw

OMEGA = 2 * np.pi * FREQUENCY


def limit(correction, reflection, accuracy=None):
    """The 95 % limit of the error in Γ, from all sources."""
    model = correction.error_model(accuracy or Accuracy(), FREQUENCY[-1])
    errors = [error_at(source.terms(FREQUENCY), reflection) for source in model.sources]
    return COVERAGE_FACTOR * np.linalg.norm(np.concatenate(errors), axis=0)


def calibrated_with(**tolerances):
    kit = Kit.from_table({name: {"tolerance": each} for name, each in tolerances.items()}, "kit")
    return Calibration.from_standards(raw(1), raw(-1), raw(0), kit)


def test_an_exact_bench_has_no_sources():
    correction = Correction(calibration(), Fixture(delay=1e-10))
    assert correction.error_model(Accuracy.load("exact"), 7e8).sources == ()


def test_the_loads_resistance_scales_every_impedance():
    correction = Correction(calibrated_with(load={"resistance": "0.5 ohm"}))
    # ΔZ/Z = 1 %, and ΔΓ = (1 - Γ²)/2 · ΔZ/Z.
    assert limit(correction, 0.6j) == pytest.approx(1.36 / 2 * 0.01, rel=1e-3)


def test_the_opens_capacitance_is_added_to_an_open_like_load():
    correction = Correction(calibrated_with(open={"c0": "10 fF"}))
    assert limit(correction, 1) == pytest.approx(2 * OMEGA * 10e-15 * 50, rel=1e-3)
    assert limit(correction, -1) == pytest.approx(0, abs=1e-12)


def test_the_plate_trades_the_fixtures_delay_for_the_shorts():
    fixture = Fixture.from_table({"tolerance": {"delay": "20 ps"}}, "fixture")
    calibrated = calibrated_with(short={"delay": "1 ps"})
    without, with_plate = (Correction(calibrated, fixture, plate=p) for p in (None, raw(-1)))
    assert limit(without, 1) == pytest.approx(2 * OMEGA * 20e-12, rel=1e-3)
    assert limit(with_plate, 1) == pytest.approx(2 * OMEGA * 1e-12, rel=1e-3)


def test_the_plate_cancels_a_drift_of_delay():
    accuracy = Accuracy(drift_phase_per_ghz=0.01, temperature_change=1)
    without = Correction(calibration(), Fixture(delay=1e-10))
    assert limit(without, 1, accuracy) == pytest.approx(0.01 * FREQUENCY / 1e9)
    with_plate = Correction(calibration(), plate=raw(delayed(-1, 1e-10)))
    assert limit(with_plate, 1, accuracy).max() < 1e-5


def test_a_kit_with_no_tolerances_is_as_good_as_the_accuracy_class():
    accuracy = Accuracy(directivity=0.01)
    # The 95 % radius of a complex error is 2.448 σ of one part, and its rms is √2 σ.
    expected = 0.01 / 2.4477 * np.sqrt(2) * COVERAGE_FACTOR
    for correction in (Correction(calibration()), Correction()):
        assert limit(correction, 0, accuracy) == pytest.approx(expected, rel=2e-3)
