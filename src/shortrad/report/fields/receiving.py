"""Fig. 12: the field lines of the open antenna in an arriving wave."""

import numpy as np
from matplotlib.lines import Line2D

from shortrad.antenna import Antenna
from shortrad.field.regions import NearField
from shortrad.report.fields.lines import conditions, distances, extent, field_lines, heading
from shortrad.report.fields.scene import FIELD_LINE, Scene
from shortrad.report.style import BLUE, ORANGE, figure_bytes, new_figure

_KINDS = {
    FIELD_LINE: "arriving wave",
    BLUE: "dead capacitance C₁",
    ORANGE: "space capacitance C₂",
}


def draw_receiving(near_field: NearField, file_format: str) -> bytes:
    """Without loss, the transmitted field run backwards in time is a field too.

    The difference of the two, Im ωQ, has no current at the feed. It is the open antenna in a
    standing wave whose electric field, around a short antenna, is uniform and vertical.
    """
    antenna = _without_loss(near_field.antenna)
    if antenna != near_field.antenna:
        near_field = NearField(antenna, near_field.frequency)
    metal = max(block.outline().max() for block in antenna.metal_blocks())
    height = min(1.6 * extent(antenna), 2.5 * metal)
    width, dipole = height, antenna.ground is None
    grid = near_field.grid(1.02 * width)
    charge = -grid.charge.imag
    up_the_rod = charge[(grid.z > 0) & (grid.z < antenna.height), 0]
    on_rod = np.abs(up_the_rod).max()
    charge = charge if up_the_rod.max() == on_rod else -charge
    # The charge inside a radius grows as its square, so these are evenly spaced far from the rod.
    passing = (np.sqrt(on_rod) + np.sqrt(charge.max()) * np.arange(0.02, 1, 0.06)) ** 2
    levels = np.append(on_rod * np.array([0.02, 0.15, 0.4, 0.65, 0.82, 0.95]), passing)
    with new_figure(7.4, 7.4 if dipole else 5.2) as figure:
        kind = "dipole" if dipole else "monopole"
        axes = figure.add_subplot(title=f"Open {kind}, receiving: {conditions(near_field)}")
        scene = Scene(axes, antenna, width, height, dipole=dipole)
        for level in levels:
            for line in field_lines(grid, charge, [level]):
                colour = FIELD_LINE
                if level < on_rod and line[:, 1].min() >= 0:
                    colour = ORANGE if line[:, 1].max() > antenna.height else BLUE
                scene.lines([line], colour, 0.7 if colour == FIELD_LINE else 1.3)
                if distances(line)[-1] > 0.2 * width:
                    scene.arrow(*heading(line, 0.45), colour, 0.032)
        handles = [Line2D([], [], color=colour, label=label) for colour, label in _KINDS.items()]
        figure.legend(handles=handles, loc="outside lower center", ncols=3)
        return figure_bytes(figure, file_format)


def _without_loss(antenna: Antenna) -> Antenna:
    lossless = {"loss_tangent": 0.0}
    changes = {
        "metal": None,
        "conductivity": None,
        "feed": antenna.feed.model_copy(update=lossless),
        "dielectric": tuple(body.model_copy(update=lossless) for body in antenna.dielectric),
    }
    return antenna.model_copy(update=changes)
