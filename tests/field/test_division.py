import numpy as np
import pytest

from shortrad.constants import FREE_SPACE_IMPEDANCE, SPEED_OF_LIGHT
from shortrad.field import Model, model_for
from tests.field.rods import TENTH, cylinder, ring, rod


@pytest.mark.parametrize(
    "parts",
    [
        {"diameter": 0.02},
        {"diameter": 5e-5, "conductivity": 1e6},
        {"dielectric": [cylinder(0.06, 0, 0.05, 4, loss_tangent=0.05)]},
        {"ring": [ring(0.02, 0.04, 0, 0.03)]},
    ],
    ids=["thick", "resistive wire", "lossy body", "ring on the plane"],
)
def test_any_very_short_rod_divides_as_a_hertzian_monopole(parts):
    frequency = TENTH / 100
    division = Model(rod(**parts), TENTH).division(frequency)
    assert division.space_resistance == pytest.approx(FREE_SPACE_IMPEDANCE / (4 * np.pi), rel=1e-4)
    wavenumber = 2 * np.pi * frequency / SPEED_OF_LIGHT
    assert wavenumber * division.tearing_radius == pytest.approx(np.sqrt(2), rel=2e-3)


def test_division_agrees_with_the_field_that_it_came_from():
    model = model_for(rod(), TENTH)
    division, field = model.division(TENTH), model.field(TENTH)
    rho = np.linspace(0.004, 2, 4000)
    current, slope = field.current(rho, 0), field.gradient(rho, 0)[0]
    limit = (abs((current * slope.conj()).imag) / abs(slope)).max()
    assert division.space_admittance == pytest.approx(limit, rel=1e-5)
    assert abs(field.current(0.00135, division.point_a_height)) == pytest.approx(limit, rel=1e-4)


def test_space_resistance_meets_the_input_resistance_at_resonance_and_ends_there():
    frequency = TENTH * np.linspace(2, 6, 4001)
    model = Model(rod(), frequency[-1])
    impedance, space = model.solve(frequency).impedance, model.division(frequency).space_resistance
    last = np.argmax(np.isnan(space)) - 1
    assert np.isnan(space[last + 1 :]).all()
    # Point A reaches the rod's foot, and so I2 reaches I1, a little before X is zero.
    assert -1 < impedance.imag[last] < 0
    assert space[last] == pytest.approx(impedance.real[last], rel=2e-3)


def test_point_a_moves_onto_a_hat_that_takes_the_limiting_current():
    hatted = rod(hat={"diameter": 0.05, "thickness": 0.002})
    assert Model(hatted, TENTH).division(TENTH).point_a_height == pytest.approx(0.098)


def test_rim_of_a_plate_moves_the_space_resistance():
    space = Model(rod(ground={"diameter": 1}), TENTH).division(TENTH).space_resistance
    assert space == pytest.approx(25, abs=0.5)


@pytest.mark.parametrize(
    "parts",
    [
        {"cap": {"diameter": 0.2, "height": 0.15}},
        {"ground": {"diameter": 0.4}},
        {"ground": {"diameter": 0.6}, "ring": [ring(0.005, 0.6, 0, 0.002)]},
    ],
)
def test_no_division_under_a_cap_or_without_room_on_the_plate(parts):
    division = Model(rod(**parts), TENTH).division([TENTH / 2, TENTH])
    assert np.isnan([value for key, value in vars(division).items() if key != "frequency"]).all()
