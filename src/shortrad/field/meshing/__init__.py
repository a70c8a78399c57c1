"""From a layout to triangles. A point is the complex number ρ + jz, in m.

1. `interfaces` lays the outlines over each other and keeps the sides that part two media.
2. `curves` redraws finely divided curves with a few sides and the same area.
3. `corners` gives each vertex a size, from how singular the field is there.
4. `points` spreads points that follow those sizes, and `lining` adds a row beside a thin rod.
5. `triangles` joins them.
"""

from shortrad.field.layout import Layout
from shortrad.field.meshing.corners import corner_sizes
from shortrad.field.meshing.curves import coarsened
from shortrad.field.meshing.interfaces import find_interfaces
from shortrad.field.meshing.points import Spacing
from shortrad.field.meshing.triangles import Mesh
from shortrad.field.resolution import Resolution

__all__ = ["Mesh", "build_mesh"]


def build_mesh(layout: Layout, resolution: Resolution) -> Mesh:
    # A dense body's sharp resonances move with the least change of its shape.
    care = max(1, abs(layout.permittivity).max() / 4) ** 0.4
    interfaces = coarsened(find_interfaces(layout), resolution.curve_error / care)
    sizes = corner_sizes(interfaces, layout.permittivity, resolution.corner_error)
    spacing = Spacing(layout, resolution, interfaces, sizes)
    return Mesh.through(*spacing.points_and_sides(), layout).without_metal()
