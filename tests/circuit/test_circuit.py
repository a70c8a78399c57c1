import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from shortrad import circuit
from shortrad.circuit import Circuit

# The reference rod with h/d = 37 at h/λ = 0.1, where λ = 1 m.
F, Z, C, RS0 = 299_792_458.0, 3.8082 - 257.87j, 1.752e-12, 30.32
OMEGA = 2 * np.pi * F


def close(expected, rel):
    return pytest.approx(expected, rel=rel, abs=0)


def reference_circuit():
    c1, c2 = circuit.dead_capacitance(C, Z.real, RS0), circuit.space_capacitance(C, Z.real, RS0)
    return Circuit(c1, c2, RS0, *circuit.inductances(Z, F, c1, c2, RS0))


def test_the_reference_rod_divides_as_computed_independently():
    found = reference_circuit()
    assert (found.c1, found.c2) == close((1.131e-12, 0.621e-12), 1e-3)
    assert (found.l1, found.l2) == close((23.98e-9, 0.184e-9), 5e-3)
    assert circuit.invert_without_inductance(Z, F, RS0) == close((1.329e-12, 0.730e-12), 1e-3)


def test_the_papers_printed_coefficients():
    assert circuit.hertz_resistance(1.0, F) == close(160 * np.pi**2, 1e-3)
    assert circuit.approximate_effective_height(1.0, 1.0, 30, F) == close(0.138, 2e-3)
    assert circuit.approximate_capacitance_ratio(1.0, 30, F) == close(7.26, 2e-3)
    assert circuit.source_voltage(1.0, F, 30) == close(0.138, 2e-3)


def test_the_approximations_miss_by_the_stated_factor():
    c1, c2, excess = 3e-12, 1e-12, 4 / 3
    exact = circuit.divided_radiation_resistance(c1, c2, 30)
    assert exact == close(circuit.divided_impedance(1e5, c1, c2, 30).real, 1e-6)
    assert circuit.approximate_radiation_resistance(c1, c2, 30) == close(exact * excess**2, 1e-12)
    terminal = abs(circuit.open_voltage(1.0, Circuit(c1, c2, 30), 1e5))
    assert circuit.approximate_open_voltage(1.0, c1, c2) == close(terminal * excess, 1e-6)
    assert circuit.approximate_source_voltage(terminal, c1, c2) == close(1 / excess, 1e-6)


def test_currents_and_energy_agree_with_a_nodal_solution():
    c1, c2, frequency, voltage = 3e-12, 1e-12, 1e6, 2.0
    impedance = circuit.divided_impedance(frequency, c1, c2, 30)
    feed = voltage / abs(impedance)
    space = voltage / abs(30 + 1 / (2j * np.pi * frequency * c2))
    assert circuit.space_current(voltage, c2, frequency) == close(space, 1e-6)
    assert circuit.capacitance_from_current(space, voltage, frequency) == close(c2, 1e-6)
    assert circuit.space_resistance_from_currents(impedance.real, feed, space) == close(30, 1e-9)
    assert circuit.radiated_power(space, 30) == close((voltage**2 / impedance).real / 2, 1e-9)
    assert circuit.capacitance_from_energy(6e-12, voltage) == close(c1, 1e-12)


@given(st.floats(1e-3, 25), st.floats(-5e3, -40), st.floats(0.3e-12, 3e-12))
def test_both_inversions_give_the_impedance_back(resistance, reactance, capacitance):
    impedance = complex(resistance, reactance)
    c2 = circuit.space_capacitance(capacitance, resistance, 30)
    c1 = capacitance - c2
    for found in (
        Circuit(c1, c2, 30, *circuit.inductances(impedance, F, c1, c2, 30)),
        Circuit(*circuit.invert_without_inductance(impedance, F, 30), 30),
    ):
        back = found.impedance(F)
        assert (back.real, back.imag) == close((resistance, reactance), 1e-7)


@pytest.mark.filterwarnings("error")
def test_what_does_not_exist_is_nan_without_a_warning():
    resistance = np.array([-1.0, 3.0])
    for values in (
        circuit.space_capacitance(C, resistance, 30),
        circuit.effective_height(resistance, F),
        *circuit.inductances(resistance - 250j, F, 1e-12, 0.5e-12, 30),
        *circuit.invert_without_inductance(resistance - 250j, F, 30),
    ):
        assert np.isnan(values).tolist() == [True, False]
    assert np.isnan(circuit.inductances(30 + 0j, F, 0.0, C, 30)).all()


def test_the_receiving_circuit_is_the_antennas_thevenin_source():
    found = reference_circuit()
    source = circuit.source_voltage(1.0, F, RS0)
    height = circuit.effective_height(Z.real, F)
    assert abs(circuit.open_voltage(source, found, F)) == close(height, 1e-9)
    matched = abs(circuit.load_voltage(source, found, F, Z.conjugate()) / Z) ** 2 * Z.real / 2
    assert matched == close(circuit.power_density(1.0) * circuit.effective_area(F), 1e-9)
    assert circuit.available_power(source, RS0) == close(matched, 1e-9)
    assert circuit.antenna_factor(found, F) == close(abs(Z + 50) / (50 * height), 1e-9)


def test_a_dipole_has_twice_the_impedance():
    assert reference_circuit().as_dipole().impedance(F) == close(2 * Z, 1e-9)
    assert circuit.series_impedance(F, C, 3.0) == close(3 - 1j / (OMEGA * C), 1e-12)
