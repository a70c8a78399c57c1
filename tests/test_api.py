"""The top-level names are a promise."""

import subprocess
import sys

import pytest

import shortrad


def test_the_public_names_are_all_there():
    promised = {
        "Antenna", "FitResult", "InputError", "InstrumentError", "Interval", "ShortradError",
        "Sweep", "fit_sweep", "read_sweep", "run_procedure", "solve", "write_touchstone",
    }  # fmt: skip
    assert promised <= set(shortrad.__all__) <= set(dir(shortrad))
    assert all(getattr(shortrad, name).__name__ == name for name in shortrad.__all__)
    with pytest.raises(AttributeError, match="no_such_name"):
        shortrad.no_such_name  # noqa: B018


def test_a_fit_loads_no_instrument_or_plotting_library():
    script = "import sys, shortrad; shortrad.fit_sweep; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout
    assert "shortrad.fit" in loaded.split()
    assert not {"pyvisa", "serial", "matplotlib", "plotly"} & set(loaded.split())
