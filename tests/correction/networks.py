"""Raw sweeps made with scikit-rf's own cascades and lines, apart from the code under test."""

import numpy as np
import skrf

from shortrad.correction import Calibration
from shortrad.sweep import Origin, Sweep

FREQUENCY = np.linspace(50e6, 700e6, 131)


def two_port(s11, s21, s22, frequency=FREQUENCY, z0=50):
    s = np.empty((frequency.size, 2, 2), complex)
    s[:, 0, 0], s[:, 0, 1], s[:, 1, 0], s[:, 1, 1] = s11, s21, s21, s22
    return skrf.Network(frequency=skrf.Frequency.from_f(frequency, unit="Hz"), s=s, z0=z0)


def behind(network, reflection):
    reflection = np.broadcast_to(reflection, network.f.shape).astype(complex)
    end = skrf.Network(frequency=network.frequency, s=reflection, z0=network.z0[0, 0])
    return (network**end).s[:, 0, 0]


def raw(reflection, frequency=FREQUENCY, z0=50, **origin):
    """What an analyser with a 2 ns cable reads."""
    turn = -2j * np.pi * frequency
    errors = two_port(
        0.05 * np.exp(turn * 0.3e-9),
        0.9 * np.exp(turn * 2e-9),
        0.1j * np.exp(turn * 4e-9),
        frequency,
    )
    return Sweep(frequency, behind(errors, reflection), z0, Origin(**origin))


def calibration(**options):
    return Calibration.from_standards(*(raw(ideal, **options) for ideal in (1, -1, 0)))


def reflection_of(impedance, z0=50):
    return (impedance - z0) / (impedance + z0)


def capacitor(capacitance, frequency=FREQUENCY):
    return 1 / (2j * np.pi * frequency * capacitance)


def delayed(reflection, delay, frequency=FREQUENCY):
    return reflection * np.exp(-4j * np.pi * frequency * delay)


def short_rod(frequency):
    """Γ of a lumped stand-in for the 100 mm rod."""
    impedance = capacitor(1.75e-12, frequency) + 2j * np.pi * frequency * 28e-9
    return reflection_of(impedance + 3.8 * (frequency / 3e8) ** 2)
