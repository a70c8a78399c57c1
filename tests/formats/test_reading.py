import pickle
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from shortrad.errors import InputError
from shortrad.fit import fit_sweep
from shortrad.formats import ReadOptions, read_sweep, read_text
from shortrad.formats.limits import MOST_LINES

HEADER = "# MHz S RI R 50\n"
TOUCHSTONE = f"! Stab für 20 °C\n{HEADER}100 0.9 -0.1\n200 0.8 -0.2\n300 0.7 -0.3\n"
TABLE = "Stab für 20 °C\nf (MHz);re;im\n100;0,9;-0,1\n200;0,8;-0,2\n300;0,7;-0,3\n"
CITIFILE = (
    "! 20 °C\nCITIFILE A.01.00\nVAR FREQ MAG 3\nDATA S[1,1] RI\nSEG_LIST_BEGIN\nSEG 1e8 3e8 3\n"
    "SEG_LIST_END\nBEGIN\n0.9,-0.1\n0.8,-0.2\n0.7,-0.3\nEND\n"
)
ENCODINGS = [
    "utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "cp437",
    "mac-roman", "gbk",
]  # fmt: skip
UNITS = {"Hz": 1, "kHz": 1e3, "MHz": 1e6, "GHz": 1e9}


@st.composite
def loads(draw):
    """Frequencies in Hz, and impedances from a near short to a near open."""
    steps = draw(st.lists(st.floats(1e3, 1e9), min_size=1, max_size=12))
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    resistance, reactance = 10 ** rng.uniform(-2, 4, (2, len(steps)))
    return np.cumsum(steps), resistance + 1j * reactance * rng.choice([-1, 1], len(steps))


def in_form(values, form):
    size = {"RI": values.real, "MA": abs(values), "DB": 20 * np.log10(abs(values))}[form]
    return size, values.imag if form == "RI" else np.angle(values, deg=True)


def as_rows(columns, separator):
    return [separator.join(map(repr, row)) for row in np.transpose(columns).tolist()]


@settings(max_examples=150)
@given(
    load=loads(),
    kind=st.sampled_from("SZY"),
    form=st.sampled_from(["RI", "MA", "DB"]),
    unit=st.sampled_from(list(UNITS)),
    z0=st.sampled_from([50, 75]),
    version=st.sampled_from([1, 2]),
)
def test_every_touchstone_form_gives_the_same_impedance(read, load, kind, form, unit, z0, version):
    frequency, z = load
    scale = z0 if version == 1 else 1
    values = {"S": (z - z0) / (z + z0), "Z": z / scale, "Y": scale / z}[kind]
    lines = [f"# {unit} {kind} {form} R {z0}"]
    if version == 2:
        lines = ["[Version] 2.0", *lines, "[Number of Ports] 1", "[Network Data]"]
    lines += as_rows([frequency / UNITS[unit], *in_form(values, form)], " ")
    sweep = read("\n".join(lines))
    assert_allclose(sweep.frequency, frequency, rtol=1e-14)
    assert_allclose(sweep.impedance.real, z.real, rtol=1e-6)
    assert_allclose(sweep.impedance.imag, z.imag, rtol=1e-6)


@settings(max_examples=150)
@given(
    load=loads(),
    form=st.sampled_from(["RI", "MA", "DB", "RX"]),
    unit=st.sampled_from(list(UNITS)),
    marks=st.sampled_from([",.", ";.", ";,", "\t.", "\t,", " .", " ,"]),
    descending=st.booleans(),
)
def test_every_table_form_gives_the_same_impedance(read, load, form, unit, marks, descending):
    frequency, z = load
    pair = (z.real, z.imag) if form == "RX" else in_form((z - 50) / (z + 50), form)
    names = {"RI": "re im", "MA": "mag deg", "DB": "dB deg", "RX": "R X"}[form]
    rows = as_rows([frequency / UNITS[unit], *pair], marks[0])[:: -1 if descending else 1]
    text = f"f[{unit}] {names}\n".replace(" ", marks[0]) + "\n".join(rows).replace(".", marks[1])
    sweep = read(text)
    assert_allclose(sweep.frequency, frequency, rtol=1e-14)
    assert_allclose(sweep.impedance, z, rtol=1e-8)


@settings(max_examples=120)
@given(
    text=st.sampled_from([TOUCHSTONE, TABLE, CITIFILE]),
    encoding=st.sampled_from(ENCODINGS),
    line_end=st.sampled_from(["\n", "\r\n", "\r", "\r\r\n", "\n\n", " \t\n"]),
    case=st.sampled_from([str, str.upper, str.lower]),
)
def test_a_file_as_people_save_it(read, text, encoding, line_end, case):
    sweep = read(case(text).replace("\n", line_end).encode(encoding, "replace"))
    assert sweep.frequency.tolist() == [1e8, 2e8, 3e8]
    assert (sweep.s11.tolist(), sweep.notes) == ([0.9 - 0.1j, 0.8 - 0.2j, 0.7 - 0.3j], ())


def test_every_form_gives_the_same_fit(read, reference):
    rod = read_sweep(reference / "rod-37.s1p")
    frequency, z = rod.frequency, rod.impedance
    results = []
    for form, unit, z0 in [
        ("RI", "Hz", 50),
        ("MA", "GHz", 75),
        ("DB", "GHz", 50),
        ("DB", "Hz", 75),
    ]:
        rows = as_rows([frequency / UNITS[unit], *in_form((z - z0) / (z + z0), form)], " ")
        result = fit_sweep(read("\n".join([f"# {unit} S {form} R {z0}", *rows])), at=[3e8])
        document = result.to_json()
        results.append([document["C"]["value"], document["points"][0]["Rs"]["value"]])
    assert_allclose(results[1:], results[:1] * 3, rtol=1e-6)


SPLINTERS = st.binary(max_size=3) | st.sampled_from(
    [b"\n", b",", b";", b'"', b"#", b"!", b"[", b"e999", b"nan", b"-", b" 0", b"END\n", b"\t"]
)


@pytest.mark.filterwarnings("error")
@settings(max_examples=500)
@given(
    text=st.sampled_from([TOUCHSTONE, TABLE, CITIFILE]),
    edits=st.lists(st.tuples(st.integers(0, 130), st.integers(0, 12), SPLINTERS), max_size=4),
)
def test_a_damaged_file_gives_a_sweep_or_the_product_s_own_error(read, text, edits):
    content = text.encode()
    for start, length, splinter in edits:
        content = content[:start] + splinter + content[start + length :]
    try:
        assert np.isfinite(read(content).s11).all()
    except InputError as error:
        assert "sweep.dat" in str(error)


def test_descending_and_repeated_rows(read):
    sweep = read(HEADER + "300 0.7 -0.3\n200 0.81 -0.2\n200 0.79 -0.2\n0 1 0\n")
    assert sweep.frequency.tolist() == [0, 2e8, 3e8]
    assert_allclose(sweep.s11, [1, 0.8 - 0.2j, 0.7 - 0.3j])
    assert sweep.notes == (
        "Sorted the rows by frequency.",
        "Merged 1 row that repeats a frequency, from line 4 (averaged; they differ by up to 0.02).",
    )


def test_a_file_joined_to_itself_is_the_same_sweep(read):
    sweep = read(TOUCHSTONE * 2)
    assert sweep.s11.tolist() == read(TOUCHSTONE).s11.tolist()
    assert "3 rows" in sweep.notes[0]


def test_rows_that_contradict_each_other_are_refused(refusal):
    assert "lines 4 and 6 give different values" in refusal(TOUCHSTONE + "200 0.1 0.5\n")


def test_an_infinite_reactance_at_0_hz_is_left_out(read):
    sweep = read("MHz,R,X\n0,0,-inf\n100,1,-900\n")
    assert (len(sweep), "0 Hz (line 2)" in sweep.notes[0]) == (1, True)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b" \n", "is empty"),
        (b"\xef\xbb\xbf", "no table of numbers"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)), "binary"),
        (pickle.dumps({"s": [1, 2, 3]}), "binary"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "Save it as .xlsx"),
        (b"1 2 3\n" * (MOST_LINES + 1), "limit of 5,000,000 lines"),
        (b"1" * 200_000, "characters in one line"),
        (b"word\n" * 30_000, "lines that are not rows"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_other_files_are_refused(refusal, content, message):
    assert message in refusal(content)


@pytest.mark.parametrize("options", [{"port": 0}, {"frequency_unit": "mm"}, {"z0": -50.0}])
def test_impossible_options_are_refused(options):
    with pytest.raises(InputError, match=f"--{next(iter(options)).replace('_', '-')}"):
        ReadOptions(**options)


def test_read_text_gives_plain_lines(tmp_path):
    (tmp_path / "a.cal").write_bytes("1\u00a0−2\r\n3\r".encode("utf-16"))
    assert read_text(tmp_path / "a.cal") == "1 -2\n3\n"


def test_reading_touchstone_imports_nothing_heavy(reference):
    script = (
        "import sys; from shortrad.formats import read_sweep; read_sweep(sys.argv[1]);"
        "print({'pandas', 'skrf', 'scipy', 'openpyxl'} & set(sys.modules))"
    )
    command = [sys.executable, "-c", script, reference / "rod-37.s1p"]
    assert subprocess.check_output(command, text=True).strip() == "set()"


@pytest.mark.parametrize(
    ("content", "doubt"),
    [
        ("# GHz S RI\n1e8 0.9 -0.1\n2e8 0.8 -0.2\n", "Check their stated unit"),
        ("# MHz S RI\n100 -0.01 -20\n200 -0.1 -40\n", "passive load"),
        ("# MHz S MA\n100 -0.01 -20\n200 -0.1 -40\n", "say DB"),
    ],
)
def test_numbers_that_belie_the_option_line_are_warned_of(read, content, doubt):
    [note] = read(content).notes
    assert doubt in note
