"""The simulated bench, and emulators of the analysers that stand in front of it."""

from shortrad.simulation.bench import Connectable, SimulatedBench
from shortrad.simulation.rehearsal import Rehearsal

__all__ = ["Connectable", "Rehearsal", "SimulatedBench"]
