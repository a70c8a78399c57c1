import numpy as np
import pytest

from shortrad.constants import SPEED_OF_LIGHT
from shortrad.field import Model, model_for
from tests.field.rods import TENTH, cylinder, rod

HAT = {"diameter": 0.05, "thickness": 0.002}


@pytest.fixture(scope="module")
def on_plate():
    antenna = rod(ground={"diameter": 0.3}, hat=HAT, dielectric=[cylinder(0.06, 0, 0.05, 4)])
    return Model(antenna, TENTH).field(TENTH)


def test_very_short_rod_has_the_field_of_a_hertzian_monopole():
    frequency = TENTH / 1e4
    field = model_for(rod(), TENTH).field(frequency)
    x, angle = np.geomspace(0.05, 300, 20)[:, None], np.linspace(0.01, np.pi / 2, 9)
    distance = x * SPEED_OF_LIGHT / (2 * np.pi * frequency)
    current = field.current(distance * np.sin(angle), distance * np.cos(angle))
    ratio = current / (np.sin(angle) ** 2 * (1 + 1 / (1j * x)) * np.exp(-1j * x))
    assert ratio / ratio[0, 0] == pytest.approx(np.ones(ratio.shape), rel=1e-5)


def test_gradient_is_that_of_the_current(on_plate):
    rho, z = np.random.default_rng(0).uniform((0.03, -0.5), (0.5, 0.5), (500, 2)).T
    step = 1e-7
    for slope, (across, up) in zip(on_plate.gradient(rho, z), step * np.eye(2), strict=True):
        change = on_plate.current(rho + across, z + up) - on_plate.current(rho - across, z - up)
        assert slope == pytest.approx(change / (2 * step), rel=1e-5, abs=1e-9, nan_ok=True)


def test_field_runs_smoothly_out_of_the_mesh():
    field = model_for(rod(), TENTH).field(TENTH)
    distance, angle = np.linspace(0.15, 0.25, 2001)[:, None], np.linspace(0.1, np.pi / 2, 13)
    points = distance * np.sin(angle), distance * np.cos(angle)
    for values, tolerance in (field.current(*points), 1e-4), (field.gradient(*points)[0], 2e-3):
        assert abs(np.diff(values, 2, axis=0)).max() < tolerance * abs(values).max()


def test_metal_has_no_field_but_its_surface_has(on_plate):
    inside = [(0.001, 0.05), (0.02, 0.099), (0.1, -0.001), (np.nan, 0.1)]
    surface = [(0.00135, 0.05), (0.02, 0.098), (0.02, 0.1), (0.1, 0), (0.15, -0.001), (0, 0.2)]
    for evaluate in (on_plate.current, on_plate.permittivity):
        assert np.isnan(evaluate(*np.transpose(inside))).all()
        assert np.isfinite(evaluate(*np.transpose(surface))).all()
    assert np.isnan(model_for(rod(), TENTH).field(TENTH).current([0.1, 5], -0.01)).all()


def test_electric_field_is_finite_on_the_axis(on_plate):
    rho = np.array([1e-9, 1e-7, 1e-5])
    axial = on_plate.gradient(rho, 0.13)[0] / rho
    assert axial == pytest.approx(axial[0], rel=1e-3)


def test_permittivity_broadcasts(on_plate):
    values = on_plate.permittivity([[0.02], [0.04], [9]], [0.02, 0.07])
    assert values.tolist() == [[4, 1], [1, 1], [1, 1]]
