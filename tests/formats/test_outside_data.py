"""Other people's files, against the first points that were read from their text."""

import pytest

from shortrad.errors import InputError
from shortrad.formats import ReadOptions, read_sweep

MAGNITUDE_ONLY = "formats/keysight-fieldfox.csv"
AMBIGUOUS = {
    "calibration/edges3-2022-corrected-antenna.csv": (
        "--columns .* --frequency-unit",
        ReadOptions(columns="f,re,im", frequency_unit="MHz"),
    ),
    "calibration/nanovna-saver-sol.cal": ("calibration.*--trace", ReadOptions(trace="short")),
    "formats/citifile-ads.cti": ("4 traces.*--trace", ReadOptions(trace=1)),
}


def test_every_file_gives_its_count_and_first_point(outside_data):
    lines = (outside_data / "README.md").read_text(encoding="utf-8").splitlines()
    listed = [line.split("|") for line in lines if line.startswith("| `")]
    assert len(listed) >= 34
    for cells in listed:
        name = cells[1].strip(" `")
        if name == MAGNITUDE_ONLY:
            continue
        _, options = AMBIGUOUS.get(name, ("", ReadOptions()))
        sweep = read_sweep(outside_data / name, options=options)
        points, frequency, real, imaginary, z0 = map(float, cells[6:11])
        assert (len(sweep), sweep.frequency[0], sweep.z0) == (points, frequency, z0), name
        assert sweep.s11[0] == pytest.approx(complex(real, imaginary), abs=1e-9), name


@pytest.mark.parametrize("name", [MAGNITUDE_ONLY, *AMBIGUOUS])
def test_the_others_give_the_right_message(outside_data, name):
    with pytest.raises(InputError, match=AMBIGUOUS.get(name, ["magnitude only"])[0]):
        read_sweep(outside_data / name)


@pytest.mark.parametrize("name", ["hfss-z-db", "hfss-y-db", "hfss-100-ohm"])
def test_one_dipole_as_s_y_and_z(outside_data, name):
    impedance = read_sweep(outside_data / "formats" / f"{name}.s1p").impedance[0]
    assert (round(impedance.real, 2), round(impedance.imag, 1)) == (9.48, -361.4)


@pytest.mark.parametrize(
    "name",
    [
        "antennas/monopole-75mm-hp8753c.s1p",
        "antennas/cb-vertical-nanovna-sdcard.s1p",
        "formats/keysight-ena.csv",
        "formats/rs-semicolon.csv",
    ],
)
def test_a_file_cut_anywhere_in_a_row_is_refused_with_that_line(outside_data, refusal, name):
    lines = (outside_data / name).read_bytes().splitlines(keepends=True)
    for length in range(2, len(lines[29].rstrip(b";\r\n"))):
        assert "line 30 " in refusal(b"".join(lines[:29]) + lines[29][:length])
