"""The reference antenna ptfe-whole in Meep (FDTD, cylindrical coordinates). Prints Z as JSON.

solver_meep.py runs this with the Python that has Meep. Lengths are in mm, and so is the time, c·t.
"""

import json
import sys

import meep as mp
import numpy as np

RADIUS, HEIGHT, OPENING = 1.3513515, 100.0, 3.1112
BODY_RADIUS, BODY_TOP, PERMITTIVITY = 30.0, 130.0, 2.1
# An absorber in the near field spoils the small R, so the cells go into distance, not into detail.
AIR, ABSORBER, DURATION = 350.0, 400.0, 9000.0
COURANT = 0.6
FREE_SPACE_IMPEDANCE = 376.730313668


def ring(inner, outer, bottom, top, material):
    centre = mp.Vector3((inner + outer) / 2, 0, (bottom + top) / 2)
    # A hair larger, so that the grid points on a surface belong to it.
    size = mp.Vector3(outer - inner + 1e-3, mp.inf, top - bottom + 1e-3)
    return mp.Block(size, center=centre, material=material)


def impedance(cells_per_radius, frequencies):
    step = RADIUS / cells_per_radius

    def on_grid(length):
        return 2 * step * round(length / step / 2)

    opening = step * round(OPENING / step)
    width, top = on_grid(BODY_RADIUS + 1.5 * AIR + ABSORBER), on_grid(BODY_TOP + AIR + ABSORBER)
    probe, source, bottom = -on_grid(6), -on_grid(12), -on_grid(36)
    gap = np.arange(RADIUS + step / 2, opening, step)
    pulse = mp.GaussianSource(frequency=1 / 1000, width=200, cutoff=6)
    simulation = mp.Simulation(
        cell_size=mp.Vector3(width, 0, top - bottom),
        geometry_center=mp.Vector3(0, 0, (top + bottom) / 2),
        dimensions=mp.CYLINDRICAL,
        m=0,
        resolution=1 / step,
        Courant=COURANT,
        eps_averaging=False,
        boundary_layers=[
            mp.PML(ABSORBER, direction=mp.R),
            mp.PML(ABSORBER, direction=mp.Z, side=mp.High),
            mp.PML(20, direction=mp.Z, side=mp.Low),
        ],
        geometry=[
            ring(0, BODY_RADIUS, 0, BODY_TOP, mp.Medium(epsilon=PERMITTIVITY)),
            ring(0, RADIUS, bottom, HEIGHT, mp.metal),
            ring(opening, width, bottom, 0, mp.metal),
        ],
        sources=[mp.Source(pulse, mp.Er, mp.Vector3(rho, 0, source)) for rho in gap],
    )
    simulation.init_sim()

    def field(component, rho):
        return simulation.get_field_point(component, mp.Vector3(rho, 0, probe)).real

    samples = []
    while simulation.meep_time() < DURATION:
        for _ in range(20):
            simulation.fields.step()
        voltage = step * sum(field(mp.Er, rho) for rho in gap)
        samples.append((simulation.meep_time(), voltage, 2 * np.pi * gap[0] * field(mp.Hp, gap[0])))
    time, voltage, current = np.array(samples).T
    wavenumber = 2 * np.pi * np.array(frequencies) / 299_792_458e3
    # The ringing is faded out, and H is half a step older than E.
    fade = np.sin(np.pi / 2 * np.clip(3 * (1 - time / DURATION), 0, 1)) ** 2
    kernel = np.exp(-1j * np.outer(wavenumber, time)) * fade
    at_probe = kernel @ voltage / (kernel @ current * np.exp(0.5j * wavenumber * COURANT * step))
    line, turn = (step / gap).sum() / (2 * np.pi), 1j * np.tan(wavenumber * probe)
    return FREE_SPACE_IMPEDANCE * line * (at_probe + line * turn) / (line + at_probe * turn)


if __name__ == "__main__":
    mp.verbosity(0)
    result = impedance(int(sys.argv[1]), [float(text) for text in sys.argv[2:]])
    print(json.dumps([[value.real, value.imag] for value in result]))
