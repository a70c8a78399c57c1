"""Seeded random antennas that can be built, with parts that touch, overlap and all but coincide."""

from dataclasses import replace

import numpy as np

from shortrad.antenna import Antenna
from shortrad.constants import SPEED_OF_LIGHT
from shortrad.errors import InputError
from shortrad.field.level import Level, impedance_of
from shortrad.field.resolution import Resolution

_HEIGHTS_IN_WAVELENGTHS = np.linspace(0.001, 0.3, 60)


def misses(impedance, exact):
    """The relative errors of R and of X at each frequency.

    An X below 60 Ω counts as 60 Ω. An R below 1e-15·|Z|, as of a rod deep in a metal tube, is lost
    in rounding, and counts as that much.
    """
    miss = impedance - exact
    return (
        np.abs(miss.real) / np.maximum(exact.real, 1e-15 * np.abs(exact)),
        np.abs(miss.imag) / np.maximum(np.abs(exact.imag), 60),
    )


def errors(solution, better):
    """The worst relative errors of R, X and C."""
    return (
        *np.max(misses(solution.impedance, better.impedance), axis=1),
        abs(solution.static_capacitance / better.static_capacitance - 1),
    )


def first_level(antenna, frequency):
    """The impedance before any point is refined, and its slope."""
    parts, slope = Level(antenna, max(frequency), Resolution.at(0)).solve(np.asarray(frequency))
    return impedance_of(parts), slope


def fine_impedance(antenna, frequency):
    """From a mesh that no level of refinement uses, about as fine as the last."""
    resolution = replace(Resolution.at(3), per_wavelength=5, corner_error=1e-8, roundness=8)
    resolution = replace(resolution, curve_error=1e-6, field_error=2e-7)
    return impedance_of(Level(antenna, max(frequency), resolution).solve(np.asarray(frequency))[0])


def resonant_antenna(seed):
    """A 100 mm rod with one lossless body, mostly of εr = 80; every seventh under a cap."""
    between = np.random.default_rng(seed).uniform
    diameter = 0.1 / np.exp(between(np.log(5), np.log(2000)))
    post = {"diameter": between(0.04, 0.1), "bottom": 0, "top": between(0.06, 0.14)}
    bodies = [
        post | {"shape": "cylinder"},
        post | {"shape": "cylinder", "bore": diameter * between(1.02, 1.5), "bottom": 0.02},
        post | {"shape": "cone", "top_diameter": between(0, 0.06)},
        {"shape": "sphere", "diameter": between(0.03, 0.1), "centre": between(0.05, 0.11)},
        {"shape": "hemisphere", "diameter": between(0.05, 0.24)},
        {"shape": "hemisphere", "diameter": between(0.05, 0.2), "bottom": between(0, 0.05)},
    ]
    body = bodies[seed % 6] | {"permittivity": 80 if seed % 5 < 3 else between(2, 80)}
    if seed % 12 == 9:  # a sphere that rests on the plane
        body["centre"] = body["diameter"] / 2
    cap = {"cap": {"diameter": between(0.25, 0.4), "height": 0.17}} if seed % 7 == 6 else {}
    return Antenna(height=0.1, diameter=diameter, dielectric=[body], **cap)


def random_antenna(seed):
    """An antenna, and the frequencies at which its rod is from 0.001 to 0.3 λ high."""
    random = np.random.default_rng(seed)
    while True:
        try:
            antenna = Antenna(**_Drawing(random).table())
        except (InputError, ValueError):
            continue
        sides = [min(b.outer - b.inner, b.top - b.bottom) for b in antenna.metal_blocks()]
        if min(sides) > 2e-5 * antenna.height:
            return antenna, _HEIGHTS_IN_WAVELENGTHS * SPEED_OF_LIGHT / antenna.height


class _Drawing:
    def __init__(self, random):
        self.random = random
        self.height = self.between(0.01, 2)
        self.diameter = self.height / self.between(5, 2000)
        self.diameters, self.heights = [self.diameter], [0.0, self.height]

    def between(self, low, high):
        return float(np.exp(self.random.uniform(np.log(low), np.log(high))))

    def chance(self, probability):
        return self.random.random() < probability

    def reused(self, earlier, fresh):
        """Often a size that another part has, exactly or nearly."""
        if self.chance(0.4):
            fresh = float(self.random.choice(earlier))
            if self.chance(0.4):
                fresh *= 1 + float(self.random.choice([-1, 1])) * self.between(1e-12, 0.05)
        earlier.append(fresh)
        return fresh

    def some_diameter(self):
        return self.reused(self.diameters, self.between(self.diameter, 1.5 * self.height))

    def some_height(self):
        return self.reused(self.heights, self.random.uniform(0, 1.3) * self.height)

    def table(self):
        table = {"height": self.height, "diameter": self.diameter}
        opening = self.diameter * self.between(1.2, 5)
        self.diameters.append(opening)
        table["feed"] = {"outer_diameter": opening}
        if self.chance(0.3):
            inner = self.diameter * self.between(0.3, 1.15)
            table["feed"] |= {"inner_diameter": inner, **self.material(10)}
        if self.chance(0.3):
            table["conductivity"] = self.between(1e6, 6e7)
        if self.chance(0.25):
            thickness = self.height * self.between(3e-4, 0.1)
            table["hat"] = {"diameter": self.some_diameter(), "thickness": thickness}
            self.heights.append(self.height - thickness)
        table["ring"] = [self.ring() for _ in range(self.random.choice([0, 0, 0, 1, 2]))]
        table["dielectric"] = [self.body() for _ in range(self.random.choice([0, 1, 1, 2, 3]))]
        if self.chance(0.25):
            table["ground"] = {"diameter": self.height * self.between(0.5, 16.6)}
            table["ground"]["thickness"] = self.height * self.between(1e-3, 0.1)
        if self.chance(0.15):
            table["cap"] = {"diameter": self.height * self.between(0.5, 3)}
            table["cap"]["height"] = self.height * self.between(1.02, 2)
        return table

    def material(self, highest):
        loss = self.between(1e-4, 0.3) if self.chance(0.4) else 0.0
        return {"permittivity": self.between(1.5, highest), "loss_tangent": loss}

    def ring(self):
        inner, outer = sorted([self.some_diameter(), self.some_diameter()])
        bottom, top = sorted([self.some_height(), self.some_height()])
        return {"inner_diameter": inner, "outer_diameter": outer, "bottom": bottom, "top": top}

    def body(self):
        shape = str(self.random.choice(["cylinder", "cone", "sphere", "hemisphere", "outline"]))
        body = {"shape": shape, **self.material(80)}
        bottom, top = sorted([self.some_height(), self.some_height()])
        if shape == "outline":
            return body | {"points": self.blob(top)}
        body["diameter"] = self.some_diameter()
        if self.chance(0.3):
            body["bore"] = self.some_diameter()
        if shape == "sphere":
            return body | {"centre": max(top, body["diameter"] / 2)}
        if shape == "cone":
            body["top_diameter"] = 0.0 if self.chance(0.4) else self.some_diameter()
        return body | (
            {"bottom": bottom} if shape == "hemisphere" else {"bottom": bottom, "top": top}
        )

    def blob(self, centre):
        """A wavy loop, flattened where it meets the axis or the plane."""
        angle = np.linspace(0, 2 * np.pi, self.random.choice([3, 5, 9, 60, 400]), endpoint=False)
        waves = 0.2 * np.sin(self.random.integers(1, 5) * angle + self.random.uniform(0, 6))
        radius = self.height * self.between(0.03, 0.5) * (1 + waves)
        rho = np.maximum(self.some_diameter() / 2 + radius * np.cos(angle), 0)
        return np.column_stack([rho, np.maximum(centre + radius * np.sin(angle), 0)]).tolist()
