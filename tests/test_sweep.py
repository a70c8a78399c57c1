import numpy as np
import pytest
import skrf
from numpy.testing import assert_allclose

from shortrad.errors import InputError
from shortrad.sweep import Origin, Sweep

FREQUENCY = np.array([1e8, 2e8])
Z = np.array([0.4 - 900j, 150 + 0j])


def test_impedance_survives_another_reference():
    sweep = Sweep.from_impedance(FREQUENCY, Z, Origin(simulated=True))
    other = sweep.renormalised(75)
    assert_allclose([sweep.s11[1], other.s11[1]], [1 / 2, 1 / 3])
    assert_allclose(other.impedance, Z)
    assert other.origin.simulated


def test_an_open_and_a_short_stay_exact():
    assert Sweep(FREQUENCY, np.array([1, -1])).renormalised(75).s11.tolist() == [1, -1]


@pytest.mark.parametrize(
    ("frequency", "s11", "z0", "cause"),
    [
        ([], [], 50, "at least one point"),
        ([1, 2], [0], 50, "one S11 for each frequency"),
        ([1, 2], [0, np.nan], 50, "not finite"),
        ([2, 1], [0, 0], 50, "must rise"),
        ([1, 1], [0, 0], 50, "must rise"),
        ([-1, 1], [0, 0], 50, "from 0 Hz"),
        ([1, 2], [0, 0], 0, "must be positive"),
    ],
)
def test_impossible_sweeps_are_refused(frequency, s11, z0, cause):
    with pytest.raises(InputError, match=cause):
        Sweep(frequency, s11, z0)


def test_to_a_network_and_back():
    network = Sweep.from_impedance(FREQUENCY, Z).renormalised(75).to_network()
    assert_allclose(network.z[:, 0, 0], Z)
    back = Sweep.from_network(network)
    assert (back.frequency.tolist(), back.z0) == (FREQUENCY.tolist(), 75)
    assert_allclose(back.impedance, Z)


def test_a_network_with_a_complex_reference():
    network = Sweep.from_impedance(FREQUENCY, Z).to_network()
    network.renormalize(30 - 10j)
    assert_allclose(Sweep.from_network(network).impedance, Z)


def test_a_two_port_needs_its_port_named():
    frequency = skrf.Frequency.from_f(FREQUENCY, unit="Hz")
    network = skrf.Network(frequency=frequency, s=np.array([[[0.1, 0], [0, 0.2j]]] * 2), z0=50)
    assert Sweep.from_network(network, port=2).s11[0] == 0.2j
    for port in (None, 0, 3):
        with pytest.raises(InputError, match="Choose"):
            Sweep.from_network(network, port)
