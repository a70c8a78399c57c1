import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.solver_antennas import random_antenna
from shortrad.field import Model, solve
from shortrad.field.layout import Layout
from shortrad.field.meshing import build_mesh
from shortrad.field.meshing.corners import singular_exponents
from shortrad.field.meshing.interfaces import find_interfaces
from shortrad.field.meshing.segments import cross
from shortrad.field.resolution import Resolution
from tests.field.rods import TENTH, cylinder, rod

DEFAULT = Resolution.at(0)


def arc(radius, points):
    sines = np.sin(np.linspace(0, np.pi / 2, points))
    return (radius * np.column_stack([sines[::-1], sines])).tolist()


def outline(points, permittivity=80):
    return {"shape": "outline", "points": points, "permittivity": permittivity}


def areas(mesh):
    origin, one, two = mesh.points[mesh.triangles].T
    return cross(one - origin, two - origin) / 2


@settings(max_examples=40)
@given(st.integers(100, 10**6))
def test_random_antennas_get_a_sound_mesh_of_the_right_media(seed):
    antenna, frequency = random_antenna(seed)
    layout = Layout(antenna, frequency[-1], DEFAULT)
    mesh = build_mesh(layout, DEFAULT)
    corners, area = mesh.points[mesh.triangles], areas(mesh)
    assert len(area) < 4000 and (area > 0).all()
    centres = corners.mean(axis=1)
    assert area[layout.medium_at(centres) != mesh.medium].sum() < 1e-4 * area.sum()
    large = area > 1e-12 * area.sum()
    assert (mesh.locate(centres[large]) == np.flatnonzero(large)).all()


def test_a_finely_drawn_curve_keeps_its_area_with_few_triangles():
    dome = outline([(rho + 0.01, z) for rho, z in [(0, 0), *arc(0.03, 1500)]])
    mesh = build_mesh(Layout(rod(dielectric=[dome]), TENTH, DEFAULT), DEFAULT)
    assert len(mesh.triangles) < 1000  # a vertex for each point would make several thousand
    assert areas(mesh)[mesh.medium == 2].sum() == pytest.approx(np.pi * 0.03**2 / 4, rel=1e-6)


def test_two_drawings_of_one_curve_leave_no_air_between_them():
    core, shell = outline([(0, 0), *arc(0.03, 157)]), outline(arc(0.05, 100) + arc(0.03, 83)[::-1])
    model = Model(rod(dielectric=[core, shell]), TENTH / 10)
    solid = Model(rod(dielectric=[outline([(0, 0), *arc(0.05, 100)])]), TENTH / 10)
    assert model.unknowns < 2 * solid.unknowns
    expected = solid.solve(TENTH / 10).impedance
    assert model.solve(TENTH / 10).impedance == pytest.approx(expected, rel=5e-5)


def test_a_thin_curved_shell_keeps_its_thickness():
    shell = outline(arc(0.0501, 300) + arc(0.05, 211)[::-1])
    mesh = build_mesh(Layout(rod(dielectric=[shell]), TENTH, DEFAULT), DEFAULT)
    middle = 0.05005 * np.exp(1j * np.linspace(0.01, 1.5, 1000))
    for offset, medium in (-1.2e-3, 0), (-8e-4, 2), (8e-4, 2), (1.2e-3, 0):
        assert (mesh.medium[mesh.locate(middle * (1 + offset))] == medium).all()


@pytest.mark.parametrize("slip", [1e-15, -1e-9, 1e-7])
def test_edges_that_all_but_coincide_change_nothing(slip):
    def sleeve(scale):
        return rod(dielectric=[cylinder(0.03, 0, 0.1 * scale, 10, bore=0.0027 * scale)])

    exact = solve(sleeve(1), TENTH).impedance
    assert solve(sleeve(1 + slip), TENTH).impedance == pytest.approx(exact, rel=1e-4)


def test_singular_exponents_of_a_metal_edge_and_a_dielectric_one():
    layout = Layout(rod(dielectric=[cylinder(0.06, 0, 0.05, 10)]), TENTH, DEFAULT)
    interfaces = find_interfaces(layout)
    exponents = singular_exponents(interfaces, layout.permittivity.real)
    exponent = dict(zip(interfaces.points.tolist(), exponents, strict=True))
    assert exponent[0.00135 + 0.1j] == pytest.approx(2 / 3, abs=0.02)
    # A right-angled wedge has cos(νπ/2) = (εr - 1)/(2·(εr + 1)).
    assert exponent[0.03 + 0.05j] == pytest.approx(2 / np.pi * np.arccos(9 / 22), abs=0.02)
    assert exponent[0.03] == 1
