"""Sweeps with no error, against the reference table and closed forms."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from shortrad.antenna import Antenna
from shortrad.circuit import divided_impedance
from shortrad.constants import SPEED_OF_LIGHT
from shortrad.field import Model
from shortrad.fit import fit_sweep
from shortrad.formats import read_sweep
from shortrad.sweep import Sweep


@pytest.mark.parametrize("name", ["rod-37", "rod-130"])
@pytest.mark.parametrize("with_geometry", [True, False])
def test_reference_sweeps_give_the_reference_values(reference, name, with_geometry):
    rows = pd.read_csv(reference / "values.csv").query("antenna == @name")
    lowest = rows.iloc[0]
    rows = rows[rows.h_over_lambda.between(0.02, 0.2)]
    result = fit_sweep(
        reference / f"{name}.s1p",
        antenna=reference / f"{name}.toml" if with_geometry else None,
        accuracy="exact",
        at=rows.frequency_hz,
    )
    static = -1 / (2 * np.pi * lowest.frequency_hz * lowest.x_ohm)
    assert result.capacitance.value == pytest.approx(static, rel=0.002, abs=0)
    for point, row in zip(result.points, rows.itertuples(), strict=True):
        assert point.resolved
        assert point.rs.value == pytest.approx(row.r_ohm, rel=0.001)
        assert point.rs0_from == ("field" if with_geometry else "assumed")
        assert point.rs0.value == pytest.approx(row.rs0_ohm if with_geometry else 30, rel=0.002)


def test_the_division_and_its_circuit_give_the_impedance_back(reference, rod):
    result = fit_sweep(reference / "rod-37.s1p", antenna=rod.antenna, accuracy="exact")
    point = result.at(rod.tenth)
    values = [point.c1, point.c2, point.c1_no_inductance, point.c2_no_inductance]
    assert [q.value * 1e12 for q in values] == pytest.approx(
        [1.131, 0.621, 1.329, 0.730], abs=0.002
    )
    assert [point.l1.value * 1e9, point.l2.value * 1e9] == pytest.approx([23.98, 0.184], abs=0.005)
    impedance = divided_impedance(
        rod.tenth,
        point.c1.value,
        point.c2.value,
        point.rs0.value,
        l1=point.l1.value,
        l2=point.l2.value,
    )
    assert impedance == pytest.approx(3.8082 - 257.87j, abs=0.01)


@settings(max_examples=6)
@given(height=st.floats(0.01, 2), slenderness=st.floats(5, 1000), points=st.integers(21, 400))
def test_any_rod_is_fitted(height, slenderness, points):
    antenna = Antenna(height=height, diameter=height / slenderness)
    frequency = np.linspace(0.01, 0.25, points) * SPEED_OF_LIGHT / height
    at = np.array([0.02, 0.1, 0.2]) * SPEED_OF_LIGHT / height
    truth = Model(antenna, frequency[-1], refinement=1)
    result = fit_sweep(truth.solve(frequency).sweep(), antenna=antenna, accuracy="exact", at=at)
    assert truth.solve(at).static_capacitance in result.capacitance
    assert result.capacitance.relative_half_width < 0.002
    found = np.array([(point.rs.value, point.rs0.value) for point in result.points]).T
    assert found[0] == pytest.approx(truth.solve(at).impedance.real, rel=0.01)
    assert found[1] == pytest.approx(truth.division(at).space_resistance, rel=0.01)


@given(capacitance=st.floats(-13, -10).map(lambda x: 10**x), z0=st.sampled_from([50, 75]))
@settings(max_examples=10)
def test_any_capacitance_needs_no_guess(capacitance, z0):
    frequency = np.linspace(1e6, 3e8, 101)
    impedance = 1 / (2j * np.pi * frequency * capacitance) + 2 * (frequency / 3e8) ** 2
    sweep = Sweep(frequency, (impedance - z0) / (impedance + z0), z0)
    result = fit_sweep(sweep, accuracy="exact", at=[1.5e8])
    assert result.capacitance.value == pytest.approx(capacitance, rel=1e-3, abs=0)
    assert result.points[0].rs.value == pytest.approx(0.5, rel=0.01)


def test_stray_capacitance_at_the_feed_adds_to_c_and_leaves_rs0(rod):
    admittance = (1 - rod.s11()) / (1 + rod.s11()) + 2j * np.pi * rod.frequency * 50 * 1e-12
    sweep = Sweep(rod.frequency, (1 - admittance) / (1 + admittance))
    result = fit_sweep(sweep, antenna=rod.antenna, accuracy="exact", at=[rod.tenth])
    assert rod.c + 1e-12 in result.capacitance
    assert result.points[0].rs0.value == pytest.approx(rod.rs0, abs=0.05)
    assert any("stray capacitance" in warning for warning in result.warnings)


def test_a_network_a_path_and_a_sweep_agree(reference):
    path = reference / "rod-37.s1p"
    sweep = read_sweep(path)
    results = [fit_sweep(given).capacitance for given in (str(path), sweep, sweep.to_network())]
    assert results[0] == results[1] == results[2]


def test_above_resonance_nothing_is_divided(reference, rod):
    at = [7.2e8, 2e9]
    result = fit_sweep(reference / "rod-37.s1p", antenna=rod.antenna, accuracy="exact", at=at)
    above, outside = result.points
    assert above.resolved and above.c1 is above.c2 is above.rs0 is None
    assert outside.status == "outside" and outside.rs is None


def test_the_band_can_be_set_and_the_law_is_carried_beyond_it(reference, rod):
    result = fit_sweep(
        reference / "rod-37.s1p", accuracy="exact", band=(5e7, 2e8), at=[3e7, rod.tenth]
    )
    assert result.band == pytest.approx((5e7, 2e8), rel=0.03)
    assert [point.status for point in result.points] == ["extrapolated"] * 2
    assert rod.rs in result.points[1].rs
    assert result.resonance is None


def test_asking_far_above_a_low_band_keeps_the_geometry(reference, rod):
    hat = Antenna.from_file(reference / "hat.toml")
    sweep = Sweep(rod.frequency, rod.s11(hat))
    at = [rod.tenth / 2, 1e10]
    result = fit_sweep(sweep, antenna=hat, accuracy="exact", band=(None, 1.6e8), at=at)
    assert result.points[0].rs0.value == pytest.approx(30.09, abs=0.05)
    assert result.points[1].status == "outside"
