"""Figs. 2, 6 and 8: the field lines at the instant of greatest charge, on the three regions."""

from functools import partial

import numpy as np
import shapely
from matplotlib.artist import Artist
from matplotlib.patches import Patch
from shapely.ops import polylabel

from shortrad.field.regions import NearField, Regions
from shortrad.field.regions.borders import pieces
from shortrad.report.fields.lines import (
    charge_levels,
    conditions,
    distances,
    extent,
    field_lines,
    heading,
)
from shortrad.report.fields.scene import FIELD_LINE, Scene
from shortrad.report.style import (
    BLUE,
    DIELECTRIC,
    MUTED,
    REGION_COLOURS,
    figure_bytes,
    new_figure,
)

_BORDER_COLOUR = "#b5700f"
_BOUND_COLOUR = "#fdf4e3"
_LEGEND = {
    "I: dead capacitance C₁": REGION_COLOURS["I"],
    "II: space capacitance C₂": REGION_COLOURS["II"],
    "III: space resistance Rs₀": REGION_COLOURS["III"],
    "III, but slow to leave": _BOUND_COLOUR,
}


def draw_greatest_charge(
    near_field: NearField, regions: Regions | None, file_format: str, *, dipole: bool = False
) -> bytes:
    antenna = near_field.antenna
    width, height = _window(near_field)
    grid = near_field.grid(1.02 * max(width, height))
    levels = charge_levels(near_field, grid, outside=20 if antenna.cap else 9, inside=13)
    lines = field_lines(grid, grid.charge_at(0), levels)
    with new_figure(9.2, 1.25) as figure:
        title = f"Electric field at greatest charge: {conditions(near_field)}"
        scene = Scene(figure.add_subplot(title=title), antenna, width, height, dipole=dipole)
        figure.set_figheight(1.25 + 8.5 * scene.axes.get_data_ratio())
        scenes = [scene]
        if extent(antenna) < 0.18 * height:  # a very short rod is a speck in its own regions
            scenes.append(scene.close_up(1.7 * extent(antenna)))
        for each in scenes:
            each.lines(lines, FIELD_LINE, 0.6)
            if regions:
                paint_regions(each, regions)
        for line in lines:
            if distances(line)[-1] > 0.25 * width:
                scene.arrow(*heading(line, 0.68), FIELD_LINE, 0.019)
        if regions:
            _name_regions(scene, regions)
            scenes[-1].mark(regions.limiting_line[0], "A", (-11, -9), BLUE)
            scene.mark(regions.limiting_line[-1], "B", (9, 9), BLUE)
            handles = _legend(near_field)
            figure.legend(
                handles=handles, loc="outside lower center", ncols=len(handles), columnspacing=1.2
            )
        else:
            figure.supxlabel(f"No regions: {near_field.why_undivided}.", fontsize=9.5)
        return figure_bytes(figure, file_format)


def paint_regions(scene: Scene, regions: Regions) -> None:
    scene.fill(regions.outline("bound"), facecolor=_BOUND_COLOUR, linewidth=0)
    for piece in pieces(regions.area("II")):
        outline = np.array(piece.exterior.coords)
        scene.fill(outline, facecolor=REGION_COLOURS["II"], linewidth=0)
        scene.border(outline, _BORDER_COLOUR, 1.2, (0, (3, 2)))
    scene.fill(regions.outline("I"), facecolor=REGION_COLOURS["I"], linewidth=0)
    scene.lines([regions.limiting_line], BLUE, 2.0)


def _name_regions(scene: Scene, regions: Regions) -> None:
    write = partial(scene.label, fontsize=15, fontfamily="serif")
    clear_of_rod = shapely.box(0.06 * scene.width, 0, scene.width, scene.height)
    for name in ("I", "II"):
        for piece in pieces(regions.area(name) & clear_of_rod)[:1]:
            write(polylabel(piece, 1e-3 * scene.width).coords[0], name)
    write((0.66 * scene.width, 0.72 * scene.height), "III")


def _window(near_field: NearField) -> tuple[float, float]:
    """Half the picture's width, and its height, in m."""
    antenna, wavelength = near_field.antenna, near_field.wavelength
    if cap := antenna.cap:
        return max(0.58 * cap.diameter, 0.9 * cap.height), 1.12 * cap.height
    rim = antenna.ground.radius if antenna.ground else np.inf
    height = max(0.25 * wavelength, 1.4 * extent(antenna))
    if rim < 0.4 * wavelength:
        height = max(min(height, 2 * max(rim, extent(antenna))), rim)
    return 1.25 * height, height


def _legend(near_field: NearField) -> list[Artist]:
    handles: list[Artist] = [
        Patch(facecolor=colour, edgecolor=MUTED, linewidth=0.5, label=meaning)
        for meaning, colour in _LEGEND.items()
    ]
    if near_field.antenna.dielectric:
        handles.append(Patch(facecolor=(DIELECTRIC, 0.3), edgecolor=DIELECTRIC, label="dielectric"))
    return handles
