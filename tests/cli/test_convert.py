import json

import numpy as np
import pytest
from numpy.testing import assert_allclose


@pytest.fixture
def table(tmp_path):
    path = tmp_path / "table.csv"
    path.write_text("200,0,1\n100,0.2,0\n", encoding="utf-8")
    return path


def test_convert_writes_hertz_real_imaginary_at_50_ohms(shortrad, table):
    output = table.with_suffix(".s1p")
    flags = ("--columns", "f,re,im", "--frequency-unit", "mhz", "--z0", "75")
    result = shortrad("convert", table, "-o", output, *flags)
    assert (result.status, result.err) == (0, "warning: Sorted the rows by frequency.\n")
    assert "2 points, 100 MHz to 200 MHz" in result.out
    assert "\n# Hz S RI R 50\n" in output.read_text(encoding="utf-8")
    # 0.2 and j at 75 Ω are 112.5 Ω and 75j Ω.
    expected = [[1e8, 62.5 / 162.5, 0], [2e8, 5 / 13, 12 / 13]]
    assert_allclose(np.loadtxt(output, comments=["!", "#"]), expected)

    result = shortrad("convert", table, "-o", output, *flags, "--json")
    assert json.loads(result.out) == {
        "file": str(output),
        "points": 2,
        "start": 1e8,
        "stop": 2e8,
        "simulated": False,
        "warnings": ["Sorted the rows by frequency."],
    }


@pytest.mark.parametrize(
    ("flags", "message"),
    [((), "--columns"), (("--z0", "75pF"), "--z0"), (("--port", "0"), "--port")],
)
def test_a_refusal_is_one_line_and_writes_nothing(shortrad, table, flags, message):
    result = shortrad("convert", table, "-o", table.with_suffix(".s1p"), *flags)
    assert (result.status, result.out, result.err.count("\n")) == (2, "", 1)
    assert message in result.err
    assert list(table.parent.iterdir()) == [table]


def test_the_original_is_never_replaced(shortrad, table):
    result = shortrad("convert", table, "-o", table, "--columns", "MHz,re,im")
    assert (result.status, "replace the original" in result.err) == (2, True)
    assert table.read_text(encoding="utf-8").startswith("200,")
