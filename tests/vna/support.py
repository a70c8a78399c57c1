"""A device whose S11 is known in closed form, and the ways to reach it."""

from contextlib import contextmanager

import numpy as np

from shortrad.simulation.emulators import serve
from shortrad.vna import Settings, connect
from shortrad.vna.drivers import DRIVERS

BAND = Settings(123_456_789, 876_543_210, 51)
# Replies that never come cost a sixth of the timeout each.
TIMEOUT, SHORT = 1.5, 0.3
# Half a step of each wire format near |S11| = 1, in both parts together.
PRECISION = dict.fromkeys(DRIVERS, 5e-8) | {
    "hp8753": 5e-5,  # 16-bit mantissas
    "librevna": 1e-12,
}


class Device:
    """A reflection behind a delay, with noise if asked."""

    def __init__(self, reflection=0.9, delay=2e-9, noise=0.0):
        self.reflection, self.delay, self.noise = reflection, delay, noise
        self.sweeps = 0
        self._random = np.random.default_rng(1)

    def s11(self, frequency):
        return self.reflection * np.exp(-2j * np.pi * frequency * self.delay)

    def measure(self, frequency, if_bandwidth, corrected):
        self.sweeps += 1
        noise = self._random.normal(size=(len(frequency), 2)) @ [1, 1j]
        return self.s11(frequency) + self.noise / 2**0.5 * noise

    def error(self, measurement):
        return np.abs(measurement.sweep.s11 - self.s11(measurement.sweep.frequency))


@contextmanager
def reached(name, device, *, timeout=TIMEOUT, driver=None, **options):
    """Yields the emulator and the analyser."""
    with (
        serve(name, device, **options) as emulator,
        connect(emulator.resource, driver, timeout=timeout, noise_free=not device.noise) as vna,
    ):
        yield emulator, vna


def changes(name, before, after):
    """The settings that differ, but for those that the protocol gives no way to read."""
    unreadable = {"fieldfox": {"selected"}, "nanovna-v2": {"start", "stop", "points"}}
    return {
        key: (before[key], after[key])
        for key in before.keys() - unreadable.get(name, set())
        if before[key] != after[key]
    }
