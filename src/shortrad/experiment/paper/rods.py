"""The bare rods of the paper's Fig. 7, solved over the band below their resonance."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from shortrad import circuit
from shortrad.antenna import Antenna
from shortrad.arrays import FloatArray
from shortrad.constants import SPEED_OF_LIGHT
from shortrad.field import model_for
from shortrad.field.regions import NearField, Regions

# Only ratios matter in a field without loss, so one height serves for all.
HEIGHT = 0.1
# The values of h/λ at which every claim is tested.
SIZES = np.array([0.002, 0.01, 0.02, 0.03, 0.05, 0.075, 0.1, 0.125, 0.15, 0.175, 0.2, 0.22])
_LARGEST_SIZE = 0.26
_JSON_CURVES = {
    "Rs": "radiation_resistance",
    "Rs0": "space_resistance",
    "h2_over_h": "point_a",
    "line_length_over_lambda": "line_length",
    "C1": "c1",
    "C2": "c2",
    "C1_by_energy": "c1_by_energy",
    "U0_over_E_lambda": "source_voltage",
}


def rod(slenderness: float) -> Antenna:
    """The rod with this h/d."""
    return Antenna(height=HEIGHT, diameter=HEIGHT / slenderness)


def frequency_at(size: float) -> float:
    """The frequency at which h/λ is `size`."""
    return size * SPEED_OF_LIGHT / HEIGHT


@dataclass(frozen=True, eq=False)
class RodCurves:
    """Arrays along SIZES. Resistances are in Ω and capacitances in F."""

    radiation_resistance: FloatArray
    space_resistance: FloatArray
    point_a: FloatArray  # h2/h
    point_a_for_30_ohm: FloatArray  # h2/h by Eq. (7)
    line_length: FloatArray  # over λ
    c1: FloatArray
    c2: FloatArray
    c1_by_energy: FloatArray  # Eq. (2)
    c1_without_inductance: FloatArray  # Fig. 5b
    c2_by_current: FloatArray  # Eq. (6)
    open_voltage: FloatArray  # U_A over E·h
    source_voltage: FloatArray  # U0 over E·λ


@dataclass(frozen=True, eq=False)
class Rod:
    slenderness: float  # h/d
    capacitance: float
    resonant_size: float  # h/λ
    resonant_resistance: float
    vanishing_size: float  # the h/λ at which point A reaches the feed
    curves: RodCurves

    def to_json(self) -> dict[str, object]:
        return {
            "h_over_d": self.slenderness,
            "C": self.capacitance,
            "resonance": {"h_over_lambda": self.resonant_size, "R": self.resonant_resistance},
            "h_over_lambda": SIZES.tolist(),
            **{key: getattr(self.curves, name).tolist() for key, name in _JSON_CURVES.items()},
        }


def study_rod(slenderness: float) -> Rod:
    antenna, top = rod(slenderness), frequency_at(_LARGEST_SIZE)
    model = model_for(antenna, top)
    size = brentq(lambda x: model.solve(frequency_at(x)).impedance[0].imag, 0.15, _LARGEST_SIZE)
    resonance = model.solve(frequency_at(size))
    sizes = np.linspace(0.2, _LARGEST_SIZE, 241)
    divided = np.isfinite(model.division(sizes * frequency_at(1)).point_a_height)
    rows = [_at_one_size(NearField(antenna, frequency_at(x), band_top=top)) for x in SIZES]
    return Rod(
        slenderness,
        resonance.static_capacitance,
        size,
        float(resonance.impedance[0].real),
        float(sizes[divided][-1]),
        RodCurves(**{name: np.array([row[name] for row in rows]) for name in rows[0]}),
    )


def space_resistances(slenderness: float) -> FloatArray:
    """Rs0 in Ω along SIZES; NaN above resonance."""
    model = model_for(rod(slenderness), frequency_at(_LARGEST_SIZE))
    return model.division(SIZES * frequency_at(1)).space_resistance


def _at_one_size(near_field: NearField) -> dict[str, float | FloatArray]:
    frequency, wavelength = near_field.frequency, near_field.wavelength
    radiation, space = near_field.impedance.real, near_field.division.space_resistance[0]
    division = near_field.solution.static_capacitance, radiation, space
    regions = Regions(near_field)
    open_voltage = _open_voltage(near_field)
    return {
        "radiation_resistance": radiation,
        "space_resistance": space,
        "point_a": near_field.division.point_a_height[0] / HEIGHT,
        "point_a_for_30_ohm": _point_a_for_30_ohm(near_field),
        "line_length": regions.limiting_line_length / wavelength,
        "c1": circuit.dead_capacitance(*division),
        "c2": circuit.space_capacitance(*division),
        "c1_by_energy": circuit.capacitance_from_energy(regions.energy(regions.area("I"))[0], 1.0),
        "c1_without_inductance": circuit.invert_without_inductance(
            near_field.impedance, frequency, space
        )[0],
        "c2_by_current": circuit.capacitance_from_current(
            near_field.limiting_current, 1.0, frequency
        ),
        "open_voltage": open_voltage / HEIGHT,
        # Eq. (12): both sources can give the same power.
        "source_voltage": open_voltage / circuit.current_ratio(radiation, space) / wavelength,
    }


def _open_voltage(near_field: NearField) -> float:
    """U_A in V for 1 V/m along the plane, by reciprocity: far out on it, |I| = k·I1·U_A/E."""
    wavelength = near_field.wavelength
    far = abs(complex(near_field.field.current(1e4 * wavelength, 0.0)))
    return far / near_field.feed_current * wavelength / (2 * np.pi)


def _point_a_for_30_ohm(near_field: NearField) -> float:
    """h2/h where the rod's current has fallen to the I2 of Eq. (7), if it ever gets so high."""
    share = circuit.current_ratio(near_field.impedance.real, circuit.PAPER_SPACE_RESISTANCE)
    heights = np.linspace(0, 1, 1001)[1:-1]
    surface = near_field.antenna.diameter / 2 * (1 + 1e-6)
    current = np.abs(near_field.field.current(surface, heights * HEIGHT))
    return float(heights[current >= share * near_field.feed_current].max(initial=0))
