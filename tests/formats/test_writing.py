import csv
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import skrf
from hypothesis import given
from hypothesis import strategies as st

from shortrad.formats import read_sweep, write_csv, write_touchstone
from shortrad.sweep import Origin, Sweep

ORIGIN = Origin(True, "Maker,Model 1,µ#2!", "interpolated", "kit: ideal")
FORMAT_1 = Path(__file__).parent / "format-1.s1p"


@given(
    frequency=st.sets(st.floats(0, 1e12), min_size=6, max_size=6),
    s11=st.lists(st.complex_numbers(max_magnitude=2), min_size=6, max_size=6),
    z0=st.floats(1, 1000),
    comment=st.text(),
)
def test_a_written_sweep_reads_back_exactly(tmp_path_factory, frequency, s11, z0, comment):
    path = tmp_path_factory.getbasetemp() / "round-trip.s1p"
    sweep = Sweep(np.array(sorted(frequency)), np.array(s11), z0, ORIGIN)
    write_touchstone(path, sweep, [comment])
    back = read_sweep(path)
    assert back.frequency.tolist() == sweep.frequency.tolist()
    assert (back.s11.tolist(), back.z0, back.origin, back.notes) == (s11, z0, ORIGIN, ())


def test_comments_stay_comments_here_and_in_scikit_rf(tmp_path):
    path = tmp_path / "rod.s1p"
    comments = ["a\n# GHz Z MA R 1\r5 6 7", "Port Impedance 10 0", "shortrad simulated: yes"]
    write_touchstone(path, Sweep(np.array([1e8]), np.array([0.5 - 0.25j])), comments)
    assert path.read_text(encoding="utf-8").endswith("# Hz S RI R 50\n100000000 0.5 -0.25\n")
    ours, theirs = read_sweep(path), skrf.Network()
    theirs.read_touchstone(path)
    assert (ours.s11.tolist(), ours.z0, ours.origin) == ([0.5 - 0.25j], 50, Origin())
    assert (theirs.f.tolist(), theirs.s[0, 0, 0], theirs.z0[0, 0]) == ([1e8], 0.5 - 0.25j, 50)


def test_format_1_stays_readable_and_a_newer_one_is_refused(read, refusal):
    assert read_sweep(FORMAT_1).origin == Origin(True, "Maker,Model,1,1.0", "off", "ideal kit")
    text = FORMAT_1.read_text(encoding="utf-8")
    assert read(text.upper()).origin.simulated
    assert "Upgrade shortrad" in refusal(text.replace("format: 1", "format: 2"))


@pytest.mark.parametrize("text", ["=1+1", "+1", "-air", "@SUM(A1)", "\t=1"])
def test_text_never_becomes_a_formula(tmp_path, text):
    write_csv(tmp_path / "a.csv", pd.DataFrame({text: [text, "a,\r\nΩ"], "X": [-0.1 / 3, np.nan]}))
    with (tmp_path / "a.csv").open(encoding="utf-8-sig", newline="") as stream:
        rows = list(csv.reader(stream))
    assert rows == [[f"'{text}", "X"], [f"'{text}", repr(-0.1 / 3)], ["a,\r\nΩ", ""]]
