import numpy as np
import pytest

from shortrad.antenna import Antenna
from shortrad.field import model_for
from shortrad.sweep import Sweep

TENTH = 299_792_458.0  # h/λ = 0.1 for a 100 mm rod
FREQUENCY = np.linspace(0.1, 2.5, 241) * TENTH


class Rod:
    """rod-37: its solved sweep, and the reference values at h/λ = 0.1."""

    antenna = Antenna(height=0.1, diameter=0.1 / 37)
    frequency, tenth = FREQUENCY, TENTH
    c, rs, rs0 = 1.7521e-12, 3.8082, 30.32

    def s11(self, antenna=None):
        return model_for(antenna or self.antenna, FREQUENCY[-1]).solve(FREQUENCY).sweep().s11

    def sweep(self, s11=None, noise=3e-4, seed=0):
        real, imaginary = np.random.default_rng(seed).normal(size=(2, FREQUENCY.size))
        return Sweep(
            FREQUENCY, (self.s11() if s11 is None else s11) + noise * (real + 1j * imaginary)
        )


@pytest.fixture(scope="session")
def rod():
    return Rod()
