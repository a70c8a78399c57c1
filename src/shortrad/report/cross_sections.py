"""Cross-sections: an antenna's parts as polygons, and drawn on the three regions."""

from collections.abc import Mapping

import numpy as np

from shortrad.antenna import Antenna, Dielectric
from shortrad.arrays import FloatArray
from shortrad.report.plot import Area, Axis, Label, Layer, Line, Panel, Plot
from shortrad.report.style import DIELECTRIC, INK, METAL, MUTED, REGION_COLOURS

_MM = 1e-3
_NEARLY_AIR = 1.2  # relative permittivity


def both_sides(outline: FloatArray) -> list[FloatArray]:
    """An outline and its mirror image, joined without a seam where they meet on the axis."""
    on_axis = outline[:, 0] == 0
    seams = np.flatnonzero(on_axis & np.roll(on_axis, 1))
    if seams.size != 1:
        return [outline, outline * (-1, 1)]
    half = np.roll(outline, -seams[0], axis=0)
    return [np.vstack([half, half[-2:0:-1] * (-1, 1)])]


def material_text(body: Dielectric) -> str:
    return f"{body.material + ', ' if body.material else ''}εr = {body.permittivity:g}"


def outlines_of(antenna: Antenna) -> list[FloatArray]:
    """Of the bodies, then of the metal."""
    bodies = [body.outline() for body in antenna.dielectric]
    return bodies + [block.outline() for block in antenna.metal_blocks()]


def section_plot(
    name: str, title: str, antenna: Antenna, regions: Mapping[str, FloatArray], extent: FloatArray
) -> Plot:
    """`extent` is the radius and height in m that must be in view."""
    layers: list[Layer] = []

    def fill(outline: FloatArray, name: str, colour: str, opacity: float, edge: str) -> None:
        for side in both_sides(outline / _MM):
            layers.append(Area(side[:, 0], side[:, 1], name, colour, opacity, edge))

    for region, outline in regions.items():
        fill(outline, f"Region {region}", REGION_COLOURS[region], 1.0, MUTED)
    for body in antenna.dielectric:
        opacity = 0.15 if body.permittivity < _NEARLY_AIR else 0.6
        fill(body.outline(), material_text(body), DIELECTRIC, opacity, INK)
    for block in antenna.metal_blocks():
        fill(block.outline(), "", METAL, 1.0, METAL)
    radius, height = 1.1 * extent.max() / _MM, 1.12 * extent[1] / _MM
    plate = min(antenna.ground.radius / _MM, radius) if antenna.ground else radius
    layers.append(Line([-plate, plate], [0, 0], colour=METAL, width=2.4, hover=None))
    layers += [Label(*roomiest(outline / _MM), region) for region, outline in regions.items()]
    if regions:
        layers.append(Label(0.85 * radius, 0.85 * height, "III"))
    panel = Panel(Axis("Height (mm)", (-0.03 * height, height)), layers)
    x = Axis("Distance from the axis (mm)", (-radius, radius))
    return Plot(name, title, x, [panel], kind="scale", height=1.25 + 2.5 * height / radius)


def crossings(outline: FloatArray, level: float) -> FloatArray:
    """The radii, ascending, at which the outline's sides pass the height `level`."""
    start, end = outline, np.roll(outline, -1, axis=0)
    passing = (start[:, 1] <= level) != (end[:, 1] <= level)
    start, end = start[passing], end[passing]
    along = (level - start[:, 1]) / (end[:, 1] - start[:, 1])
    return np.sort(start[:, 0] + along * (end[:, 0] - start[:, 0]))


def roomiest(outline: FloatArray) -> tuple[float, float]:
    """A place inside the outline for its label, away from its border and from the rod."""
    levels = np.linspace(outline[:, 1].min(), outline[:, 1].max(), 26)[1:-1]
    places = np.array(
        [
            (inner + along * (outer - inner), level)
            for level in levels
            for inner, outer in crossings(outline, level).reshape(-1, 2)
            for along in (0.3, 0.5, 0.7)
        ]
    )
    sides = np.linspace(outline, np.roll(outline, -1, axis=0), 12).reshape(-1, 2)
    room = np.linalg.norm(places[:, None] - sides, axis=2).min(axis=1)
    return tuple(places[np.argmax(room * np.sqrt(places[:, 0]))])
