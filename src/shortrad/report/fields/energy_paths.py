"""Fig. 4: where the energy on one field line goes."""

import numpy as np
import shapely
from matplotlib.lines import Line2D

from shortrad.arrays import FloatArray
from shortrad.field.regions import Regions
from shortrad.report.fields.greatest_charge import paint_regions
from shortrad.report.fields.lines import (
    along,
    conditions,
    distances,
    field_lines,
    heading,
    line_one,
)
from shortrad.report.fields.scene import Scene
from shortrad.report.style import GREEN, INK, VERMILION, figure_bytes, new_figure

_RETURNING_PATHS, _LEAVING_PATHS = 5, 8


def draw_energy_paths(regions: Regions, file_format: str) -> bytes:
    near_field = regions.near_field
    width = 0.42 * near_field.wavelength
    grid = near_field.grid(1.1 * width)
    lines = field_lines(grid, grid.charge_at(0), [line_one(near_field, grid).level])
    # Metal may cut the line into pieces, and the wave further out has lines of the same charge.
    lines = [line for line in lines if np.hypot(*line.T).min() < width / 2]
    line = max(lines, key=lambda each: distances(each)[-1])
    split = _share_returning(line, regions)
    shares = _midpoints(split, 1, _LEAVING_PATHS)
    if split:
        shares = np.concatenate([[0.995 * split], _midpoints(0, split, _RETURNING_PATHS), shares])
    paths = regions.flow.follow(along(line, shares), np.pi, whole=True)
    with new_figure(8.2, 6.1) as figure:
        axes = figure.add_subplot(title=f"Paths of the energy on line 1: {conditions(near_field)}")
        scene = Scene(axes, near_field.antenna, width, 0.62 * width, both_sides=False)
        paint_regions(scene, regions)
        scene.lines(lines, INK, 2.0)
        for index, returned in enumerate(paths.returned):
            path, colour = paths.points[:, index], GREEN if returned else VERMILION
            if split and index == 0:
                scene.lines([path], INK, 1.2, (0, (4, 2)))
                scene.mark(path[0], "P", (-5, 11))
                continue
            shown = path[np.cumprod(path[:, 0] < width).astype(bool)]
            scene.lines([path], colour, 1.1)
            scene.arrow(*heading(shown, 0.45 if returned else 0.98), colour, 0.017)
        scene.label(along(line, np.array([0.89]))[0], "1", (9, 3), fontweight="bold")
        handles = [
            Line2D([], [], color=INK, linewidth=2, label="field line 1 at greatest charge"),
            Line2D([], [], color=GREEN, label="energy that returns to the feed"),
            Line2D([], [], color=VERMILION, label="energy that leaves"),
        ]
        figure.legend(handles=handles, loc="outside lower center", ncols=3)
        return figure_bytes(figure, file_format)


def _share_returning(line: FloatArray, regions: Regions) -> float:
    """How far along the line its point P lies; 0 if the line misses region II."""
    shares = np.linspace(0, 1, 2001)
    inside = shapely.contains_xy(shapely.Polygon(regions.outline("II")), along(line, shares))
    return float(shares[inside].max(initial=0))


def _midpoints(start: float, stop: float, count: int) -> FloatArray:
    return start + (stop - start) * (np.arange(count) + 0.5) / count
