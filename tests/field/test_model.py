"""Against closed forms and conservation laws."""

import numpy as np
import pytest
from scipy.special import jn_zeros

from shortrad.constants import EPSILON0, MU0, SPEED_OF_LIGHT
from shortrad.errors import InputError
from shortrad.field import Model, loaded_cap_resonance, model_for, solve
from tests.field.rods import TENTH, cylinder, ring, rod

CAP = {"diameter": 0.2, "height": 0.15}
# A cap that hugs the rod makes a coaxial line with an open end.
LINE = {
    "height": 2.0,
    "diameter": 0.002,
    "feed": {"outer_diameter": 0.0039},
    "cap": {"diameter": 0.004, "height": 2.005},
}
PLACES, WEIGHTS = np.polynomial.legendre.leggauss(120)


def aperture_current(model, frequency):
    """The TEM wave's current for 1 V, read from the field: the mean of I over ln ρ."""
    inner, outer = model.antenna.feed_radii
    rho = inner * (outer / inner) ** ((PLACES + 1) / 2)
    return model.field(frequency).current(rho, 0) @ WEIGHTS / 2


def flux(field, frequency, radius, widest):
    """Poynting's vector over a sphere in air, out to this angle from the axis."""
    angle = (PLACES + 1) / 2 * widest
    rho, z = radius * np.sin(angle), radius * np.cos(angle)
    outward, upward = field.gradient(rho, z)
    radial = outward * np.sin(angle) + upward * np.cos(angle)
    density = (1j * radial * field.current(rho, z).conj()).real / np.sin(angle)
    return density @ WEIGHTS * widest / 2 / (8 * np.pi**2 * frequency * EPSILON0)


@pytest.mark.parametrize(
    "parts",
    [
        {},
        {"dielectric": [cylinder(0.06, 0, 0.11, 4, loss_tangent=0.02)], "conductivity": 1e6},
        {"ground": {"diameter": 0.22}, "hat": {"diameter": 0.05, "thickness": 0.001}},
        {"feed": {"inner_diameter": 0.001, "permittivity": 4, "loss_tangent": 0.1}},
    ],
    ids=["bare", "lossy", "plate and hat", "lossy feed"],
)
def test_power_balances(parts):
    frequency = 2 * TENTH
    model = Model(rod(**parts), frequency)
    solution, field = model.solve(frequency), model.field(frequency)
    per_ohm = 0.5 / abs(solution.impedance[0]) ** 2
    losses = solution.metal_resistance[0] + solution.dielectric_resistance[0]
    widest = np.pi if "ground" in parts else np.pi / 2

    fed = aperture_current(model, frequency).real / 2
    assert flux(field, frequency, 40, widest) + losses * per_ohm == pytest.approx(fed, rel=1e-4)
    if "conductivity" not in parts:
        radiated = solution.radiation_resistance[0] * per_ohm
        assert flux(field, frequency, 0.15, widest) == pytest.approx(radiated, rel=1e-4)


def test_lossless_capped_antenna_reflects_everything():
    model = Model(rod(cap=CAP, dielectric=[cylinder(0.06, 0, 0.05, 4)]), 2e9)
    assert abs(model.solve(np.linspace(1e6, 2e9, 200)).sweep().s11) == pytest.approx(1, abs=1e-14)
    current = aperture_current(model, TENTH)
    assert abs(current.real) < 1e-9 * abs(current)


@pytest.mark.parametrize("permittivity", [2.1, 10, 80])
def test_small_hemisphere_screens_a_very_short_rod(permittivity):
    feed = {"outer_diameter": 0.006}
    dome = {"shape": "hemisphere", "diameter": 4.0, "permittivity": permittivity}
    air = solve(rod(feed=feed), 1e4)
    inside = solve(rod(feed={**feed, "permittivity": permittivity}, dielectric=[dome]), 1e4)
    ratio = inside.radiation_resistance / air.radiation_resistance
    assert ratio == pytest.approx((3 / (permittivity + 2)) ** 2, rel=5e-4)


def test_tiny_resistance_keeps_its_square_law_beside_a_huge_reactance():
    frequency = TENTH * np.array([1e-7, 1e-4, 1e-2])
    solution = Model(rod(diameter=5e-5), 6 * TENTH).solve(frequency)
    law = solution.impedance.real / frequency**2
    assert law / law[0] == pytest.approx(1, rel=2e-5)
    capacitance = -1 / (2 * np.pi * frequency * solution.impedance.imag)
    assert capacitance / solution.static_capacitance == pytest.approx(1, rel=2e-5)


def test_impedance_depends_on_size_only_through_the_wavelength():
    small, large = (rod(height=height, diameter=height / 5) for height in (0.01, 2))
    frequency = TENTH * np.array([0.01, 1, 6])
    expected = solve(large, frequency / 20).impedance
    assert solve(small, frequency * 10).impedance == pytest.approx(expected, rel=1e-5)


def test_a_wide_band_agrees_with_one_model_for_each_frequency():
    antenna = rod(ground={"diameter": 0.3}, dielectric=[cylinder(0.04, 0.02, 0.12, 20)])
    frequency = TENTH * np.array([0.02, 1.37, 4.21])
    wide = Model(antenna, 7 * TENTH).solve(frequency).impedance
    alone = np.concatenate([solve(antenna, f).impedance for f in frequency])
    assert wide.real == pytest.approx(alone.real, rel=2e-4)
    assert wide.imag == pytest.approx(alone.imag, rel=2e-4)


@pytest.mark.parametrize("gap", [1e-4, 1e-6])
def test_air_gap_round_the_rod_is_a_capacitor_in_series(gap):
    sleeve = cylinder(0.004, 0, 2.0, 80, bore=0.002 + 2 * gap)
    layers = np.log(1 + gap / 0.001) + np.log(0.002 / (0.001 + gap)) / 80
    capacitance = solve(rod(**LINE, dielectric=[sleeve]), 1e3).static_capacitance
    assert capacitance / (2 * np.pi * EPSILON0 * 2.0 / layers) == pytest.approx(1, rel=5e-4)


def test_metal_loss_of_an_open_line():
    """The current falls linearly, so R is a third of the line's series resistance."""
    frequency, conductivity = 1e6, 5.8e7
    depth = 1 / np.sqrt(np.pi * frequency * MU0 * conductivity)
    inner = (1 + depth / 0.002) / 0.001  # a round wire, to first order in the skin depth
    series = 2.0 * (inner + 1 / 0.002) / (2 * np.pi * depth * conductivity)
    solution = solve(rod(**LINE, conductivity=conductivity), frequency)
    assert solution.metal_resistance == pytest.approx(series / 3, rel=2e-3)
    assert solution.impedance.real == solution.metal_resistance


def test_wire_thinner_than_the_skin_depth_has_its_resistance_at_dc():
    wire = {**LINE, "diameter": 2e-5, "conductivity": 1e6}
    direct = 2.0 / (1e6 * np.pi * 1e-10)
    assert solve(rod(**wire), 1e3).metal_resistance == pytest.approx(direct / 3, rel=2e-3)


def test_cap_full_of_one_lossy_dielectric():
    material = {"permittivity": 3, "loss_tangent": 0.2}
    feed = {"outer_diameter": 0.01}
    full = rod(cap=CAP, feed=feed | material, dielectric=[cylinder(0.2, 0, 0.15, **material)])
    empty = solve(rod(cap=CAP, feed=feed), 1e4).static_capacitance
    solution = solve(full, 1e4)
    expected = 1 / (2j * np.pi * 1e4 * empty * 3 * (1 - 0.2j))
    assert solution.impedance == pytest.approx(expected, rel=1e-5)
    assert solution.dielectric_resistance == pytest.approx(expected.real, rel=1e-5)


def test_a_ring_on_the_rod_is_a_hat():
    hat = solve(rod(hat={"diameter": 0.05, "thickness": 0.002}), TENTH).impedance
    assert solve(rod(ring=[ring(0.0027, 0.05, 0.098, 0.1)]), TENTH).impedance == pytest.approx(hat)


def test_metal_that_touches_in_one_point_conducts():
    def with_second_ring_from(bottom):
        rings = [ring(0.0027, 0.02, 0.08, 0.09), ring(0.02, 0.06, bottom, 0.095)]
        return solve(rod(ring=rings), TENTH).impedance

    assert with_second_ring_from(0.09) == pytest.approx(with_second_ring_from(0.089999), rel=1e-4)


def test_a_later_body_displaces_an_earlier_one():
    solid, hole = cylinder(0.06, 0, 0.05, 10), cylinder(0.02, 0, 0.05, 1)
    tube = solve(rod(dielectric=[solid | {"bore": 0.02}]), TENTH).impedance
    assert solve(rod(dielectric=[solid, hole]), TENTH).impedance == pytest.approx(tube, rel=1e-5)


def test_cap_round_a_tiny_rod_resonates_as_a_cylinder():
    parts = {"height": 0.001, "diameter": 1e-4, "cap": CAP}
    empty = jn_zeros(0, 1)[0] * SPEED_OF_LIGHT / (2 * np.pi * 0.1)
    assert loaded_cap_resonance(rod(**parts)) == pytest.approx(empty, rel=1e-5)
    filled = rod(**parts, dielectric=[cylinder(0.2, 0, 0.15, 4)])
    assert loaded_cap_resonance(filled) == pytest.approx(empty / 2, rel=1e-5)


def test_loaded_cap_resonance_is_the_first_pole_of_the_impedance():
    capped = rod(cap=CAP, dielectric=[cylinder(0.06, 0, 0.13, 2.1)])
    frequency = loaded_cap_resonance(capped) * np.append(np.linspace(0.01, 0.997, 100), 1.003)
    rising = np.diff(solve(capped, frequency).impedance.imag) > 0
    assert rising[:-1].all() and not rising[-1]


def test_error_estimate_covers_the_error_without_much_to_spare():
    antenna = rod(dielectric=[cylinder(0.06, 0.075, 0.13, 10)])
    frequency = TENTH * np.array([0.01, 1, 3])
    model = Model(antenna, frequency[-1])
    solution, best = model.solve(frequency), solve(antenna, frequency, refinement=3)
    estimate, miss = model.estimate_error(frequency), solution.impedance - best.impedance
    for estimated, error in (
        (estimate.resistance, miss.real),
        (estimate.reactance, miss.imag),
        (estimate.static_capacitance, solution.static_capacitance - best.static_capacitance),
    ):
        assert np.all((estimated > abs(error)) & (estimated < 3 * abs(error)))


def test_model_for_shares_equal_requests():
    assert model_for(rod(), TENTH) is model_for(rod(), TENTH)


@pytest.mark.parametrize(
    ("parts", "frequency", "cause"),
    [
        ({}, 1e11, "λ across"),
        ({"ground": {"diameter": 50}}, TENTH, "λ across"),
        ({"dielectric": [cylinder(2, 0, 2, 80)]}, TENTH, "cross-section"),
        ({"feed": {"outer_diameter": 1}}, TENTH, "feed's gap"),
        ({"ground": {"diameter": 2, "thickness": 1e-7}}, TENTH, "thicker"),
        ({}, 0, "above 0 Hz"),
        ({}, np.nan, "finite"),
        ({}, [], "finite"),
    ],
)
def test_refusals_name_the_cause(parts, frequency, cause):
    with pytest.raises(InputError, match=cause):
        solve(rod(**parts), frequency)


def test_requests_that_a_model_cannot_serve():
    with pytest.raises(InputError, match="above this model's band"):
        model_for(rod(), TENTH).solve(1.01 * TENTH)
    with pytest.raises(InputError, match="refinement"):
        Model(rod(), TENTH, refinement=4)
    with pytest.raises(InputError, match="no cap"):
        loaded_cap_resonance(rod())
