"""The equations and circuits of Landstorfer and Meinke, NTZ 26 (1973) 490-495.

Every function takes numbers or arrays that broadcast, in SI units, with peak amplitudes and the
time factor e^{jωt}. Where a result does not exist, such as the root of a resistance that noise
has made negative, it is NaN. Names that begin with `approximate_` are the paper's shortcuts.
"""

from shortrad.circuit.division import (
    PAPER_SPACE_RESISTANCE,
    PAPER_SPACE_RESISTANCE_TOLERANCE,
    approximate_capacitance_ratio,
    approximate_effective_height,
    approximate_radiation_resistance,
    capacitance_from_current,
    capacitance_from_energy,
    current_ratio,
    dead_capacitance,
    divided_radiation_resistance,
    effective_height,
    hertz_resistance,
    radiated_power,
    space_capacitance,
    space_current,
    space_resistance_from_currents,
)
from shortrad.circuit.networks import (
    Circuit,
    divided_impedance,
    inductances,
    invert_without_inductance,
    series_impedance,
)
from shortrad.circuit.receiving import (
    antenna_factor,
    approximate_open_voltage,
    approximate_source_voltage,
    available_power,
    effective_area,
    load_voltage,
    open_voltage,
    power_density,
    source_voltage,
)

__all__ = [
    "PAPER_SPACE_RESISTANCE",
    "PAPER_SPACE_RESISTANCE_TOLERANCE",
    "Circuit",
    "antenna_factor",
    "approximate_capacitance_ratio",
    "approximate_effective_height",
    "approximate_open_voltage",
    "approximate_radiation_resistance",
    "approximate_source_voltage",
    "available_power",
    "capacitance_from_current",
    "capacitance_from_energy",
    "current_ratio",
    "dead_capacitance",
    "divided_impedance",
    "divided_radiation_resistance",
    "effective_area",
    "effective_height",
    "hertz_resistance",
    "inductances",
    "invert_without_inductance",
    "load_voltage",
    "open_voltage",
    "power_density",
    "radiated_power",
    "series_impedance",
    "source_voltage",
    "space_capacitance",
    "space_current",
    "space_resistance_from_currents",
]
