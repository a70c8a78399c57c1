import json

import numpy as np
import pytest

from shortrad.antenna import Antenna, Cap
from shortrad.correction import Bench
from shortrad.fit import fit_sweep
from shortrad.simulation import Rehearsal, SimulatedBench

TENTH, FIFTEEN = 299.792458e6, 449.688687e6  # h/λ = 0.1 and 0.15 for the 100 mm rod


def share(interval):
    return (interval["high"] - interval["low"]) / 2 / interval["value"]


def test_the_forecast_is_what_a_simulated_run_then_gives(shortrad, reference):
    file = reference / "rod-37.toml"
    plan = json.loads(shortrad("plan", file, "--at", TENTH, "--at", FIFTEEN, "--json").out)
    capped = plan["with_cap"]
    assert share(capped["C"]) < 0.03
    assert share(capped["points"][0]["Rs"]) < 0.1 and share(capped["points"][1]["Rs"]) < 0.05
    assert capped["band"][0] < plan["without_cap"]["band"][0]
    ratios = {plate["diameter"]: plate["ratio"] for plate in plan["plates"]}
    # The reference values for discs of 500 mm and 1 m.
    assert [ratios[0.5], ratios[1]] == pytest.approx([2.1573 / 3.8082, 4.3167 / 3.8082], rel=0.015)

    rod = Antenna.from_file(file)
    under_cap = rod.with_cap(Cap(diameter=plan["cap"]["diameter"], height=plan["cap"]["height"]))
    frequency = np.linspace(*(plan["sweep"][key] for key in ("start", "stop", "points")))
    run = Rehearsal(SimulatedBench(Bench.load("sim"), 0), frequency)
    sweeps = run.measure(rod), run.measure(under_cap)
    fit = fit_sweep(sweeps[0], cap=sweeps[1], antenna=under_cap, accuracy=run.error_model())
    promised = share(capped["points"][0]["Rs"])
    assert fit.at(TENTH).rs.relative_half_width == pytest.approx(promised, rel=0.25)


def test_the_table_for_an_accuracy_class_and_a_finite_plate(shortrad, reference):
    outcome = shortrad("plan", reference / "disc-500.toml", "--accuracy", "handheld")
    assert outcome.status == 0
    for expected in ("simulated", "Rs to 10 % with the cap", "mm high inside", "0.50 λ", "0.57"):
        assert expected in outcome.out


def test_a_sweep_beyond_the_analyser_and_a_cap_that_resonates_are_warned_of(shortrad, tmp_path):
    text = 'height = "20 mm"\ndiameter = "2 mm"\ncap = { diameter = "60 mm", height = "30 mm" }'
    (tmp_path / "rod.toml").write_text(text, encoding="utf-8")
    outcome = shortrad("plan", tmp_path / "rod.toml", "--vna", "sim:handheld", "--json")
    beyond, resonance = json.loads(outcome.out)["warnings"]
    assert "below the sweep's stop" in beyond and "The cap resonates near" in resonance
    # The empty can's TM010 is at 3.82 GHz, and the rod lowers it.
    assert 3e9 < json.loads(outcome.out)["cap"]["resonance"] < 3.8e9


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--vna", "sim", "--accuracy", "lab"], "either --vna or --accuracy"),
        (["--accuracy", "golden"], "No accuracy class"),
        (["--at", "5GHz"], "within the sweep"),
        (["--at", "300"], "300 Hz is not within the sweep"),
        (["--height", "1m", "--diameter", "1mm"], "not both"),
        (["--start", "500MHz", "--stop", "100MHz"], "cannot run from"),
        (["--points", "1"], "points"),
    ],
)
def test_bad_input_is_one_line(shortrad, reference, flags, message):
    outcome = shortrad("plan", reference / "rod-37.toml", *flags)
    assert (outcome.status, outcome.out, outcome.err.count("\n")) == (2, "", 1)
    assert message in outcome.err
