"""Against results from other solvers."""

import csv
import shutil
from pathlib import Path

import numpy as np
import pytest

from benchmarks.solver_speed import nec_admittance
from shortrad.antenna import Antenna
from shortrad.constants import SPEED_OF_LIGHT
from shortrad.field import Model, solve
from shortrad.formats import read_sweep

with (Path(__file__).parents[1] / "reference" / "values.csv").open(encoding="utf-8") as table:
    ROWS = list(csv.DictReader(table))


@pytest.mark.parametrize("name", sorted({row["antenna"] for row in ROWS}))
def test_reference_values(reference, name):
    def column(key):
        return np.array([float(row[key] or "nan") for row in ROWS if row["antenna"] == name])

    frequency = column("frequency_hz")
    model = Model(Antenna.from_file(reference / f"{name}.toml"), frequency.max())
    impedance, division = model.solve(frequency).impedance, model.division(frequency)

    assert impedance.real == pytest.approx(column("r_ohm"), rel=5e-4)
    assert impedance.imag == pytest.approx(column("x_ohm"), rel=5e-4)
    for computed, key, tolerance in (
        (division.space_resistance, "rs0_ohm", 0.06),
        (division.point_a_height / model.antenna.height, "h2_over_h", 0.006),
    ):
        given = ~np.isnan(column(key))
        assert computed[given] == pytest.approx(column(key)[given], abs=tolerance)


@pytest.mark.parametrize("name", ["rod-37", "rod-130"])
def test_reference_sweeps(reference, name):
    expected = read_sweep(reference / f"{name}.s1p")
    sweep = solve(Antenna.from_file(reference / f"{name}.toml"), expected.frequency).sweep()
    assert sweep.origin.simulated
    assert sweep.s11 == pytest.approx(expected.s11, abs=1e-4)
    assert sweep.impedance.real == pytest.approx(expected.impedance.real, rel=1e-4)


@pytest.mark.skipif(not shutil.which("nec2c"), reason="nec2c is not installed")
@pytest.mark.parametrize("slenderness", [130, 500, 2000])
def test_conductance_of_thin_rods_agrees_with_nec2c(tmp_path, slenderness):
    rod = Antenna(height=0.1, diameter=0.1 / slenderness)
    frequency = np.linspace(0.05, 0.15, 3) * SPEED_OF_LIGHT / rod.height
    theirs = nec_admittance(rod, frequency[0], frequency[-1], len(frequency), tmp_path)
    assert (1 / solve(rod, frequency).impedance).real == pytest.approx(theirs.real, rel=0.02)
