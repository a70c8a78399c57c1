import numpy as np
import pytest

from shortrad.antenna import Antenna
from shortrad.constants import SPEED_OF_LIGHT
from shortrad.field.regions import NearField
from shortrad.report.fields.lines import field_lines, line_one

ROD = Antenna(height=0.1, diameter=0.1 / 37)


@pytest.mark.parametrize("size", [0.01, 0.1, 0.2])
def test_line_one_is_whole_before_its_phase_and_in_two_after_it(size):
    near_field = NearField(ROD, 10 * size * SPEED_OF_LIGHT)
    grid = near_field.grid(0.6 * near_field.wavelength)
    line = line_one(near_field, grid)
    before, after = (
        field_lines(grid, grid.charge_at(line.phase + step), [line.level]) for step in (-0.01, 0.01)
    )
    assert (len(before), len(after)) == (1, 2)
    assert line.level < near_field.limiting_current
    # The field runs from the positive rod down to the plane.
    assert before[0][0, 0] == pytest.approx(ROD.diameter / 2, rel=1e-3)
    assert before[0][-1, 1] < 1e-6


def test_the_receiving_field_is_uniform_round_an_open_rod():
    near_field = NearField(ROD, 0.01 * SPEED_OF_LIGHT)
    rho, z = np.array([1.0, 2.0, 1.0, 0.5]), np.array([0.1, 0.1, 2.0, 1.0])
    flux_density = near_field.charge(rho, z).imag / rho**2
    assert flux_density / flux_density[0] == pytest.approx(1, abs=3e-3)
    at_feed, halfway = near_field.charge(0.0014, np.array([1e-5, 0.05])).imag
    assert abs(at_feed) < 0.01 * abs(halfway)
