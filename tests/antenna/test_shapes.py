import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from shortrad.antenna import Antenna, Dielectric, polygons
from shortrad.errors import InputError

PI = np.pi


def volume(outline):
    """By Pappus's rule, so it is negative for a clockwise outline."""
    (rho, z), (next_rho, next_z) = outline.T, np.roll(outline, -1, axis=0).T
    return PI / 3 * np.sum((rho + next_rho) * (rho * next_z - next_rho * z))


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({"shape": "cylinder", "diameter": 4, "bottom": 1, "top": 4}, 12 * PI),
        ({"shape": "tube", "diameter": 4, "bore": 2, "bottom": 1, "top": 4}, 9 * PI),
        (
            {"shape": "tube", "diameter": 4, "bore": 2, "bore_top": 3, "bottom": 1, "top": 4},
            10 * PI,
        ),
        ({"shape": "cone", "diameter": 4, "bottom": 0, "top": 3}, 4 * PI),
        ({"shape": "cone", "diameter": 0, "top_diameter": 4, "bottom": 0, "top": 3}, 4 * PI),
        ({"shape": "cone", "diameter": 4, "top_diameter": 2, "bottom": 0, "top": 3}, 7 * PI),
        ({"shape": "cone", "diameter": 4, "bore": 2, "bottom": 0, "top": 3}, 2 * PI),
        ({"shape": "sphere", "diameter": 6, "centre": 3}, 36 * PI),
        ({"shape": "sphere", "diameter": 10, "centre": 7, "bore": 6}, PI * 8**3 / 6),
        ({"shape": "hemisphere", "diameter": 6}, 18 * PI),
        ({"shape": "hemisphere", "diameter": 6, "bottom": 1, "bore": 2, "bore_top": 2}, 17 * PI),
        ({"shape": "outline", "points": [(0, 0), (0, 3), (2, 0), (0, 0)]}, 4 * PI),
    ],
)
def test_each_shape_has_its_volume(keys, expected):
    outline = Dielectric(permittivity=2, **keys).outline()
    assert volume(outline) == pytest.approx(expected, rel=2e-4)
    assert polygons.crossing(outline) is None


@given(st.floats(1, 10))
def test_a_sphere_keeps_its_sizes_and_its_volume_at_any_fineness(fineness):
    ball = Dielectric(permittivity=2, shape="sphere", diameter=2, centre=1)
    outline = ball.outline(fineness=fineness)
    assert outline.min(axis=0).tolist() == [0, 0] and outline.max(axis=0).tolist() == [1, 2]
    assert volume(outline) == pytest.approx(4 * PI / 3, rel=2e-6 / fineness**3)


@given(st.floats(0.01, 0.99), st.floats(0.01, 0.99))
def test_a_blind_bore_leaves_a_simple_outline_or_is_refused(bore, end):
    keys = {"shape": "sphere", "diameter": 1, "centre": 0.5, "bore": bore, "bore_top": end}
    corner = np.hypot(bore / 2, end - 0.5)
    if corner >= 0.501:
        with pytest.raises(ValueError, match="not inside the body"):
            Dielectric(permittivity=2, **keys)
    elif corner < 0.499:
        outline = Dielectric(permittivity=2, **keys).outline()
        assert polygons.crossing(outline) is None
        assert 0 < volume(outline) < 1.0002 * PI / 6


@given(st.floats(0.05, 3.09), st.floats(0.9995, 1.00039), st.floats(1, 8))
def test_a_blind_bore_may_end_on_a_spheres_surface(angle, reach, fineness):
    bore, end = min(reach * np.sin(angle), 0.999), 0.5 + 0.5 * reach * np.cos(angle)
    ball = Dielectric(
        permittivity=2, shape="sphere", diameter=1, centre=0.5, bore=bore, bore_top=end
    )
    assert polygons.crossing(ball.outline(fineness=fineness)) is None


def test_a_region_has_no_outline_before_the_field_is_known():
    with pytest.raises(InputError, match="resolve_regions"):
        Dielectric(shape="region", region="I", frequency=3e8, material="PE").outline()


def test_named_materials_fill_in_only_what_is_not_given():
    body = {"shape": "hemisphere", "diameter": 0.1}
    antenna = Antenna(
        height=0.1,
        diameter=0.002,
        metal="Aluminum",
        feed={"material": "ptfe"},
        dielectric=[{**body, "material": "Teflon"}, {**body, "material": "PE", "permittivity": 3}],
    )
    named, overridden = antenna.dielectric
    assert (antenna.metal, antenna.conductivity) == ("aluminium", 3.55e7)
    assert (named.material, named.permittivity, antenna.feed.permittivity) == ("PTFE", 2.1, 2.1)
    assert (overridden.permittivity, overridden.loss_tangent) == (3, 2e-4)


@given(st.floats(0.01, 10), st.floats(1, 80), st.text(max_size=20))
def test_a_table_reads_back_exactly(h, permittivity, name):
    shapes = [
        {"shape": "tube", "diameter": h / 3, "bore": h / 7, "bottom": 0, "top": h / 1.1},
        {"shape": "outline", "points": [(0, 0), (h / 3, 0), (h / 7, h / 9)], "material": "POM"},
        {"shape": "region", "region": "I+II", "frequency": 3e7 / h, "name": name},
    ]
    antenna = Antenna(
        height=h,
        diameter=h / 37,
        metal="brass",
        ground={"side": 3 * h},
        hat={"diameter": h / 3, "thickness": h / 99},
        cap={"diameter": h * 1.7, "height": h * 1.3},
        ring=[{"inner_diameter": h / 3, "outer_diameter": h / 2, "bottom": 0, "top": h / 7}],
        dielectric=[{**shape, "permittivity": permittivity} for shape in shapes],
    )
    assert Antenna.from_table(antenna.to_table(), "copy") == antenna
