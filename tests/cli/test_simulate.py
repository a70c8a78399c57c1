import json

import pytest

from shortrad.antenna import Antenna
from shortrad.formats import read_sweep
from tests.field.rods import pole_of

BAND = ("--start", "29979245.8", "--stop", "299.792458MHz", "--points", "10")
ROD = 'height = "100 mm"\ndiameter = "2.7 mm"\n'


@pytest.fixture
def antenna_file(tmp_path):
    def write(text):
        (tmp_path / "rod.toml").write_text(ROD + text, encoding="utf-8")
        return tmp_path / "rod.toml"

    return write


def test_writes_a_sweep_that_is_marked_simulated(shortrad, reference, tmp_path):
    outcome = shortrad("simulate", reference / "rod-37.toml", *BAND, "-o", tmp_path / "rod.s1p")
    assert (outcome.status, outcome.err) == (0, "")
    assert "Simulated" in outcome.out and "1.7521 pF" in outcome.out
    assert "loss" not in outcome.out
    sweep = read_sweep(tmp_path / "rod.s1p")
    assert sweep.origin.simulated and len(sweep) == 10
    assert sweep.impedance[-1] == pytest.approx(3.8082 - 257.87j, abs=0.01)


def test_json_splits_the_resistance_and_estimates_the_error(shortrad, reference):
    outcome = shortrad(
        "simulate", reference / "lossy-whole.toml", *BAND, "--estimate-error", "--json"
    )
    document = json.loads(outcome.out)
    assert document["simulated"] and document["file"] is None and len(document["points"]) == 10
    assert 0 < document["C_error"] < 1e-4 * document["C"]
    last = document["points"][-1]
    assert (last["R"], last["X"]) == pytest.approx((5.5114, -55.958), rel=1e-4)
    assert last["Rs"] + last["R_dielectric"] == pytest.approx(last["R"]) and last["R_metal"] == 0
    assert 0 < last["R_error"] < 1e-3 and 0 < last["X_error"] < 1e-2


def test_says_when_the_cap_resonates_inside_the_sweep(shortrad, antenna_file):
    capped = antenna_file('metal = "brass"\n[cap]\ndiameter = "800 mm"\nheight = "150 mm"\n')
    outcome = shortrad("simulate", capped, *BAND, "--estimate-error")
    assert "Metal loss" in outcome.out and "Error in R" in outcome.out
    assert "The cap resonates at" in outcome.err


def test_names_a_point_that_no_refinement_settles(shortrad, antenna_file):
    capped = antenna_file('[cap]\ndiameter = "200 mm"\nheight = "150 mm"\n')
    pole = pole_of(Antenna.from_file(capped))
    outcome = shortrad("simulate", capped, f"--start={pole - 1e7}", f"--stop={pole}", "--points=2")
    assert outcome.status == 0
    assert f"At {pole / 1e6:.4f} MHz the antenna resonates so sharply" in outcome.err


def test_states_the_approximation_of_a_square_plate(shortrad, antenna_file):
    square = antenna_file('[ground]\nside = "200 mm"\n')
    outcome = shortrad("simulate", square, "--start=300MHz", "--stop=300MHz", "--points=1")
    assert outcome.status == 0 and "disc of equal area, 225.7 mm" in outcome.err


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--start 0 --stop 1GHz", "above 0 Hz"),
        ("--start 1GHz --stop 1MHz", "Put --stop above --start"),
        ("--start 1MHz --stop 1MHz", "--points 1"),
        ("--start 1mm --stop 1GHz", "--start"),
        ("--start 1MHz --stop 1GHz --points 0", "--points"),
        ("--start 1MHz --stop 900GHz", "too large"),
        ("--start 1MHz --stop 1GHz --refinement 9", "refinement"),
    ],
)
def test_bad_input_is_one_line_and_writes_nothing(shortrad, antenna_file, tmp_path, flags, cause):
    outcome = shortrad("simulate", antenna_file(""), *flags.split(), "-o", tmp_path / "out.s1p")
    assert (outcome.status, outcome.out) == (2, "")
    assert cause in outcome.err and outcome.err.count("\n") == 1
    assert not (tmp_path / "out.s1p").exists()


def test_never_replaces_the_antenna_file(shortrad, antenna_file):
    path = antenna_file("")
    assert shortrad("simulate", path, *BAND, "-o", path).status == 2
    assert path.read_text(encoding="utf-8") == ROD
