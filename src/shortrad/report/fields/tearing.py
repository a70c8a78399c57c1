"""Fig. 3: a field line bends down, touches the plane and tears, as a strip and as an animation."""

import io

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_rgb
from PIL import Image

from shortrad.field.regions import NearField
from shortrad.report.fields.lines import (
    LineOne,
    charge_levels,
    conditions,
    extent,
    field_lines,
    line_one,
)
from shortrad.report.fields.scene import FIELD_LINE, Scene
from shortrad.report.style import DIELECTRIC, INK, METAL, VERMILION, figure_bytes, new_figure

_FAINT = "#b3bdc9"
_FRAMES, _FRAME_MILLISECONDS = 60, 80


def draw_tearing(near_field: NearField, file_format: str) -> bytes:
    wavelength = near_field.wavelength
    grid = near_field.grid(0.75 * wavelength)
    line, others = line_one(near_field, grid), charge_levels(near_field, grid, outside=6, inside=3)
    with new_figure(10, 4.9) as figure:
        figure.suptitle(f"A field line tears: {conditions(near_field)}", x=0.01, ha="left")
        panels = figure.subplots(2, 3, sharex=True, sharey=True).flat
        for axes, (phase, stage) in zip(panels, _stages(near_field, line), strict=True):
            scene = Scene(
                axes, near_field.antenna, 0.72 * wavelength, 0.4 * wavelength, both_sides=False
            )
            axes.set_title(f"ωt = {np.degrees(phase):.0f}°  {stage}", fontsize=9.5)
            axes.label_outer()
            charge = grid.charge_at(phase)
            scene.lines(field_lines(grid, charge, others), _FAINT, 0.6)
            scene.lines(field_lines(grid, charge, [line.level]), VERMILION, 1.9)
            if phase == line.phase:
                scene.mark((line.radius, 0), "", (0, 0), VERMILION)
        figure.set_figheight(1.25 + 6.1 * axes.get_data_ratio())
        return figure_bytes(figure, file_format)


def animate_tearing(near_field: NearField) -> bytes:
    """A GIF of half a period, after which the lines repeat with the other sign."""
    antenna = near_field.antenna
    height = max(0.52 * near_field.wavelength, 1.5 * extent(antenna))
    width = 1.65 * height
    grid = near_field.grid(1.02 * width)
    marked = [] if near_field.why_undivided else [line_one(near_field, grid).level]
    with new_figure(9, 3.7) as figure:
        figure.set_dpi(100)
        axes = figure.add_subplot(title=f"Electric field lines: {conditions(near_field)}")
        scene = Scene(axes, antenna, width, height)
        thin, bold = scene.lines([], FIELD_LINE, 0.6), scene.lines([], VERMILION, 1.9)
        clock = axes.set_title(" ", loc="right")
        canvas = FigureCanvasAgg(figure)
        canvas.draw()
        background, frames = canvas.copy_from_bbox(figure.bbox), []
        others = charge_levels(near_field, grid, outside=6, inside=3)
        for phase in np.arange(_FRAMES) * np.pi / _FRAMES:
            charge = grid.charge_at(phase)
            thin.set_segments(scene.placed(field_lines(grid, charge, others)))
            bold.set_segments(
                scene.placed(field_lines(grid, charge, np.outer(marked, (1, -1)).flat))
            )
            clock.set_text(f"ωt = {np.degrees(phase):.0f}°")
            canvas.restore_region(background)
            for artist in (thin, bold, clock):
                axes.draw_artist(artist)
            frames.append(Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB"))
    return _as_gif(frames)


def _as_gif(frames: list[Image.Image]) -> bytes:
    # One palette for all frames: each colour of the picture, fading to white.
    colours = [to_rgb(each) for each in (INK, METAL, FIELD_LINE, VERMILION, DIELECTRIC)]
    shades = 255 * np.linspace(colours, np.ones(3), 10)
    palette = Image.new("P", (1, 1))
    palette.putpalette(shades.round().astype(np.uint8).tobytes())
    first, *rest = (frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames)
    stream = io.BytesIO()
    timing = {"duration": _FRAME_MILLISECONDS, "loop": 0}
    first.save(stream, "GIF", save_all=True, append_images=rest, optimize=False, **timing)
    return stream.getvalue()


def _stages(near_field: NearField, line: LineOne) -> list[tuple[float, str]]:
    """Six phases, each with what happens then."""
    if line.radius is None:
        return [(phase, "") for phase in np.radians([0, 15, 30, 45, 60, 90])]
    # The inner part then sinks into the feed.
    gone = np.arccos(min(line.level / near_field.feed_current, 1))
    return [
        (0.0, "greatest charge"),
        (0.65 * line.phase, "the rod discharges"),
        (0.94 * line.phase, "the line bends down"),
        (line.phase, "it touches the plane"),
        (line.phase + np.clip(0.6 * (gone - line.phase), 0.015, 0.07), "it has torn in two"),
        (line.phase + 0.7, "the outer part leaves"),
    ]
