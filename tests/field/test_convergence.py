"""The error falls at the rates that the theory of finite elements gives."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.sparse.linalg import eigsh
from scipy.special import jn_zeros

from benchmarks.solver_antennas import errors, random_antenna
from shortrad.field import solve
from shortrad.field.equations import Equations, factorised
from shortrad.field.layout import Layout
from shortrad.field.resolution import Resolution
from tests.field.rods import TENTH, rod


def equations_of(antenna, frequency, **settings):
    resolution = replace(Resolution.at(0), **settings)
    return Equations(Layout(antenna, frequency, resolution), resolution)


def test_smooth_field_converges_as_the_size_to_twice_the_order():
    """The TM010 mode of a flat cylinder, with quadratic elements. The rod is too small to count."""
    cavity = rod(height=2e-5, diameter=1e-5, cap={"diameter": 0.2, "height": 0.1})
    exact = (jn_zeros(0, 1)[0] / 0.1) ** 2
    densities, misses = [6, 12, 24], []
    for density in densities:
        equations = equations_of(cavity, 3e9, order=2, per_wavelength=density, corner_error=1)
        stiffness, mass = map(equations.terms.matrix, equations.terms.names)
        start = np.ones(mass.shape[0])
        misses.append(eigsh(stiffness, k=1, M=mass, sigma=exact, v0=start)[0][0] / exact - 1)
    assert np.polyfit(np.log(densities), np.log(misses), 1)[0] == pytest.approx(-4, abs=0.6)


def test_capacitance_converges_in_step_with_the_corners_allowance():
    """Triangles of size s at an edge miss energy as s^(4/3), and their size is set by that law."""
    allowances, charges = [1e-2, 1e-3, 1e-4, 1e-7], []
    for allowance in allowances:
        equations = equations_of(rod(diameter=0.02), TENTH, order=6, corner_error=allowance)
        port = equations.ports[:, [0]].toarray()[:, 0]
        static = factorised(equations.matrix(0, real_part=True), definite=True)
        charges.append(port @ static.solve(port))
    misses = charges[-1] - np.array(charges[:-1])
    assert np.polyfit(np.log(allowances[:-1]), np.log(misses), 1)[0] == pytest.approx(1, abs=0.15)


def test_each_level_of_refinement_divides_the_error():
    levels = [solve(rod(), 2 * TENTH, refinement=level).impedance[0] for level in range(4)]
    misses = np.abs(np.array(levels[:-1]) - levels[-1])
    assert (misses[:-1] > 5 * misses[1:]).all()


@pytest.mark.parametrize("seed", range(8))
def test_default_settings_hold_on_random_antennas(seed):
    antenna, frequency = random_antenna(seed)
    assert max(errors(solve(antenna, frequency), solve(antenna, frequency, refinement=1))) < 5e-4


def test_a_constant_has_no_gradient_to_the_last_digits():
    """The long thin triangles of a narrow gap multiply any rounding here by millions."""
    stiffness, _ = equations_of(rod(), TENTH, order=8).elements.area_integrals()
    assert (np.abs(stiffness.sum(axis=2)) < 1e-14 * np.abs(stiffness).sum(axis=2)).all()
