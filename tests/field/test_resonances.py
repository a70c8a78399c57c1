"""The default settings on sharp resonances, where the least shift in frequency is a large error."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.special import spherical_jn, spherical_yn

from benchmarks.solver_antennas import fine_impedance, first_level, misses
from shortrad.constants import SPEED_OF_LIGHT
from shortrad.field import Model, solve
from shortrad.field.level import Level
from shortrad.field.resolution import Resolution
from tests.field.rods import TENTH, cylinder, pole_of, rod

CAPPED = rod(cap={"diameter": 0.2, "height": 0.15})


def through_a_sphere(size, permittivity):
    """The far field of a dipole at a sphere's centre, over that in air. `size` is k·radius."""

    def riccati(bessel, x):
        return np.array([x * bessel(1, x), bessel(1, x) + x * bessel(1, x, derivative=True)])

    index = np.sqrt(permittivity)
    inside, inside_slope = riccati(spherical_jn, index * size)
    outside, outside_slope = riccati(spherical_jn, size) - 1j * riccati(spherical_yn, size)
    return index / np.abs(outside * inside_slope - index * outside_slope * inside)


def test_a_tiny_rod_follows_the_closed_form_through_a_hemispheres_resonance():
    sizes = {"height": 2e-4, "diameter": 2e-5}
    dome = {"shape": "hemisphere", "diameter": 0.2, "permittivity": 80}
    size = np.linspace(0.49, 0.5, 400)
    frequency = size / 0.1 * SPEED_OF_LIGHT / (2 * np.pi)
    feed = {"outer_diameter": 5e-5}
    air = solve(rod(**sizes, feed=feed), frequency)
    inside = solve(rod(**sizes, feed=feed | {"permittivity": 80}, dielectric=[dome]), frequency)
    ratio = inside.radiation_resistance / air.radiation_resistance
    expected = through_a_sphere(size, 80) ** 2
    assert expected.max() > 20 * expected[[0, -1]].max()
    assert ratio == pytest.approx(expected, rel=1e-3)


def test_a_sphere_that_the_rod_pierces_is_as_good_as_round():
    antenna = rod(
        diameter=2e-4, dielectric=[{"shape": "hemisphere", "diameter": 0.1, "permittivity": 80}]
    )
    frequency = TENTH * np.linspace(0.5, 2.7, 600)
    assert (
        np.max(misses(solve(antenna, frequency).impedance, fine_impedance(antenna, frequency)))
        < 5e-3
    )


def test_the_wedge_of_air_under_a_resting_sphere_is_resolved():
    ball = {"shape": "sphere", "diameter": 0.1, "centre": 0.05, "permittivity": 80}
    antenna = rod(diameter=1e-4, dielectric=[ball])
    rounder = Level(antenna, 1e6, replace(Resolution.at(0), roundness=8, curve_error=1e-6))
    capacitance = solve(antenna, 1e6).static_capacitance
    assert capacitance / rounder.static_capacitance == pytest.approx(1, rel=1e-4)


def test_the_first_level_is_off_by_a_tiny_shift_beside_a_thin_rod():
    antenna = rod(diameter=1e-4, dielectric=[cylinder(0.09, 0.015, 0.066, 80, bore=1.5e-4)])
    frequency = TENTH * np.linspace(0.01, 3, 1500)
    impedance, slope = first_level(antenna, frequency)
    error = np.abs(impedance - fine_impedance(antenna, frequency))
    steep = np.abs(slope) > 300 * np.abs(impedance)
    assert steep.sum() > 5 and (error < 2e-6 * np.abs(slope))[steep].all()


def test_points_beside_a_pole_are_refined_until_they_hold():
    frequency = pole_of(CAPPED) * (1 + np.array([-0.1, -1e-4, -2e-5, 2e-5, 1e-3]))
    exact = fine_impedance(CAPPED, frequency)
    assert np.max(misses(first_level(CAPPED, frequency)[0], exact)) > 5e-3

    model = Model(CAPPED, frequency[-1])
    solution = model.solve(frequency)
    assert np.max(misses(solution.impedance, exact)) < 5e-3 and not len(solution.unsettled)
    assert (model.estimate_error(frequency).reactance > np.abs(solution.impedance - exact)).all()
    alone = np.concatenate([model.solve(f).impedance for f in frequency])
    assert alone == pytest.approx(solution.impedance, rel=1e-8)


def test_the_slope_is_that_of_the_sweep():
    antenna = rod(conductivity=1e6, dielectric=[cylinder(0.06, 0, 0.13, 20, loss_tangent=0.01)])
    frequency = TENTH * np.outer([1 - 1e-6, 1, 1 + 1e-6], [0.01, 1, 1.4, 2.5])
    (below, here, above), (_, slope, _) = np.reshape(
        first_level(antenna, frequency.ravel()), (2, 3, -1)
    )
    # The coax behind the aperture adds at most its own reactance, about 2 Ω.
    assert slope == pytest.approx(here + (above - below) / 2e-6, rel=0.03, abs=3)
