"""Emulators of the analysers' wire protocols, each in front of a source of sweeps.

They are written from the makers' documents and firmware, and share no code with the drivers.
None has been compared with real hardware.
"""

from shortrad.simulation.emulators.families import FAMILIES
from shortrad.simulation.emulators.faults import FAULTS
from shortrad.simulation.emulators.registry import RunningEmulator, find_emulator
from shortrad.simulation.emulators.serving import Emulator, serve
from shortrad.simulation.emulators.settings import Source

# The models or firmwares that each emulator can be. The first is its default.
VARIANTS = {name: family.variants for name, family in FAMILIES.items()}

__all__ = ["FAULTS", "VARIANTS", "Emulator", "RunningEmulator", "Source", "find_emulator", "serve"]
