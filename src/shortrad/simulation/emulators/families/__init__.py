"""One emulator for each family of analysers, under the name of its driver."""

from shortrad.simulation.emulators.families.pna import Pna
from shortrad.simulation.emulators.instrument import Instrument

FAMILIES: dict[str, type[Instrument]] = {
    "pna": Pna,
}
