import numpy as np
import pytest
from numpy.testing import assert_allclose

from shortrad.errors import InputError
from shortrad.formats import read_two_port

HEADER = "# MHz S RI R 50\n"
ROWS = "100 0.9 -0.1\n200 0.8 -0.2\n300 0.7 -0.3\n"
S11 = [0.9 - 0.1j, 0.8 - 0.2j, 0.7 - 0.3j]
VERSION_2 = "[Version] 2.0\n# MHz S RI R 50\n[Number of Ports] 1\n[Number of Frequencies] 3\n"

# A T of resistors and capacitors, made one-way so that a swapped order shows.
Z = np.array([[30 - 40j, 5 + 2j], [12 - 7j, 80 + 10j]])
DET = np.linalg.det(Z)
TWO_PORT = {
    "Z": Z,
    "Y": np.linalg.inv(Z),
    "H": np.array([[DET, Z[0, 1]], [-Z[1, 0], 1]]) / Z[1, 1],
    "G": np.array([[1, -Z[0, 1]], [Z[1, 0], DET]]) / Z[0, 0],
}
S_AT_50 = (Z - 50 * np.eye(2)) @ np.linalg.inv(Z + 50 * np.eye(2))


def pairs(values):
    return " ".join(f"{value.real:.17g} {value.imag:.17g}" for value in np.ravel(values))


@pytest.mark.parametrize(
    "text",
    [
        "#mhz s ri r 50\n" + ROWS,
        "# R 50 RI S MHz ! any order\n" + ROWS,
        "#\tMHz\tS\tRI\tR\t50.00 ohm\n" + ROWS.replace(" ", "\t\t"),
        "# MHz S RI R50\n" + ROWS,
        "# MHz S RI R (50+0j)\n" + ROWS,
        "# MHz S RI\n" + ROWS,
        "75 mm rod, 12 May\n" + HEADER + "freq re im\n" + ROWS,
        "# made by a script\n" + HEADER + "# MHz re im\n" + ROWS,
        HEADER + ROWS.replace("\n", " ! checked\n\n"),
        HEADER + HEADER + ROWS,
        "# MHz S RI R 50,0\n" + ROWS.replace(".", ","),
        HEADER + ROWS.replace(" ", ", "),
        "#;MHz;S;RI;R;50\n" + ROWS.replace(" ", ";").replace(".", ",").replace("\n", ";;;\n"),
        '"# MHz S RI R 50"\n' + "".join(f'"{row}"\n' for row in ROWS.splitlines()),
        HEADER + "1D2 .9 -1d-1\n+2E+002 0.8 -.2\n300. 0.7 −0.3\n",
        "BEGIN\n#3123!An analyser\n" + HEADER + ROWS + "\nEND\n",
        HEADER + ROWS + "\x1a",
        VERSION_2 + "[Network Data]\n" + ROWS + "[End]\n",
        VERSION_2.upper() + "[Reference]\n50\n[Network Data]\n" + ROWS.replace("00 ", "00\n"),
        VERSION_2 + "[Begin Information]\n[Maker] 1 2 3\n4 5 6\n[End Information]\n" + ROWS,
    ],
)
def test_spellings_of_one_file(read, text):
    sweep = read(text)
    assert sweep.frequency.tolist() == [100e6, 200e6, 300e6]
    assert (sweep.s11.tolist(), sweep.z0, sweep.notes) == (S11, 50, ())


def test_defaults_of_the_option_line_are_told(read):
    sweep = read("#\n1.001 0.5 90\n")
    assert sweep.frequency.tolist() == [1_001_000_000]
    assert_allclose(sweep.s11, [0.5j], atol=1e-15)
    assert "GHz and MA" in sweep.notes[0]
    assert read("# S RI\n" + ROWS, frequency_unit="kHz", z0=75).frequency[0] == 1e5
    assert read("# S RI\n" + ROWS, z0=75).z0 == 75


def test_the_file_overrules_a_flag_and_says_so(read):
    sweep = read(HEADER + ROWS, frequency_unit="GHz", z0=75)
    assert (sweep.frequency[0], sweep.z0) == (100e6, 50)
    assert [note.split()[0] for note in sweep.notes] == ["--frequency-unit", "--z0"]


@pytest.mark.parametrize(
    ("header", "value"),
    [
        ("# MHz Z RI R 75\n", (10 - 300j) / 75),
        ("# MHz Y RI R 75\n", 75 / (10 - 300j)),
        ("[Version] 2.0\n# MHz Z RI R 75\n[Number of Ports] 1\n", 10 - 300j),
        ("[Version] 2.1\n# MHz Y RI\n[Number of Ports] 1\n[Reference] 20\n", 1 / (10 - 300j)),
    ],
)
def test_version_1_is_normalised_and_version_2_is_not(read, header, value):
    assert_allclose(read(f"{header}100 {pairs(value)}\n").impedance, 10 - 300j)


@pytest.mark.parametrize("kind", TWO_PORT)
def test_two_port_parameters_give_the_input_impedance(read, tmp_path, kind):
    text = (
        f"[Version] 2.0\n# MHz {kind} RI\n[Number of Ports] 2\n[Two-Port Data Order] 12_21\n"
        f"[Reference] 50 75\n[Network Data]\n100 {pairs(TWO_PORT[kind])}\n[End]\n"
    )
    assert_allclose(read(text, port=1).impedance, Z[0, 0] - Z[0, 1] * Z[1, 0] / (Z[1, 1] + 75))
    assert_allclose(read(text, port=2).impedance, Z[1, 1] - Z[0, 1] * Z[1, 0] / (Z[0, 0] + 50))
    (tmp_path / "t.ts").write_text(text, encoding="utf-8")
    frequency, s, z0 = read_two_port(tmp_path / "t.ts")
    assert (frequency.tolist(), z0) == ([100e6], 50)
    assert_allclose(s[0], S_AT_50)


def test_a_version_1_two_port_has_s21_before_s12(tmp_path):
    path = tmp_path / "t.s2p"
    path.write_text(f"{HEADER}100 {pairs(S_AT_50.T)}\n", encoding="utf-8")
    assert_allclose(read_two_port(path)[1][0], S_AT_50)
    path.write_text(HEADER + ROWS, encoding="utf-8")
    with pytest.raises(InputError, match="not a two-port"):
        read_two_port(path)


@pytest.mark.parametrize("ports", [2, 3, 4, 5, 9])
def test_ports_are_counted_from_the_rows(read, refusal, ports):
    s = (np.arange(ports**2).reshape(ports, ports) + 1j) / 100
    rows = [pairs(row[start : start + 4]) for row in s for start in range(0, ports, 4)]
    point = (" " if ports == 2 else "\n").join(rows)
    text = f"{HEADER}100 {point}\n200 {point}\n"
    assert read(text, port=ports).s11.tolist() == [s[-1, -1]] * 2
    assert read(text, trace="s22").s11[0] == s[1, 1]
    assert read(text).s11[0] == s[0, 0]
    assert f"port 1 of {ports}. Choose another with --port" in read(text).notes[0]
    assert "Give --port 1" in refusal(text, port=ports + 1)
    assert f"line {2 + point.count(chr(10)) + 1} is cut short" in refusal(text.rsplit(" ", 2)[0])


@pytest.mark.parametrize(("layout", "second"), [("Lower", 0.3), ("Upper", 0.4)])
def test_half_matrices(read, layout, second):
    text = (
        f"[Version] 2.0\n{HEADER}[Number of Ports] 3\n[Reference] 50\n60 70\n"
        f"[Matrix Format] {layout}\n[Network Data]\n100 {pairs(np.arange(1, 7) / 10)}\n"
    )
    sweep = read(text, port=2)
    assert (sweep.s11[0], sweep.z0) == (second, 60)


def test_a_differential_mode_refers_to_twice_the_impedance(read):
    text = (
        f"[Version] 2.0\n{HEADER}[Number of Ports] 2\n[Mixed-Mode Order] D1,2 C1,2\n"
        "[Network Data]\n100 0.1 0 0 0 0 0 0.2 0\n"
    )
    assert (read(text, trace="D1,2").z0, read(text, trace="C1,2").z0) == (100, 25)


def test_noise_parameters_are_left_out_but_a_short_row_is_not(read, refusal):
    text = HEADER + "100 .1 .2 0 0 0 0 .3 .4\n200 .1 .2 0 0 0 0 .3 .4\n"
    sweep = read(text + "100 1 .5 20 .4\n150 1 .5 20 .4\n200 1 .5 20 .4\n", port=1)
    assert (len(sweep), sweep.notes) == (2, ("Left out the noise parameters, from line 4.",))
    assert "line 4 is cut short" in refusal(text + "300 .1 .2 0 0\n")


def test_the_port_that_a_one_way_analyser_fills_with_zeros_is_not_offered(refusal):
    assert "no reflection for port 2" in refusal(HEADER + "100 .1 .2 .3 .4 0 0 0 0\n", port=2)


@pytest.mark.parametrize("power_waves", [False, True])
def test_a_solver_s_port_impedances_are_followed(read, power_waves):
    text = f"!Data is not renormalized{', power definition' * power_waves}\n# GHZ S RI\n"
    for frequency, port in ((1, 30 - 10j), (2, 45 + 2j)):
        s11 = (10 - 300j - (port.conjugate() if power_waves else port)) / (10 - 300j + port)
        text += f"{frequency} {pairs(s11)}\n! Gamma ! 0 21\n! Port Impedance{pairs(port)}\n"
    assert_allclose(read(text).impedance, 10 - 300j)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HEADER, "no data"),
        (HEADER + ROWS + "400 0.6", "line 5 is cut short"),
        (HEADER + "50\n" + ROWS, "line 2 is cut short"),
        (HEADER + "50 0.9\n" + ROWS, "line 2 is cut short"),
        (HEADER + ROWS.replace("200 0.8 -0.2", "200 0.8"), "line 3 is cut short"),
        (HEADER + ROWS.replace("200 0.8", "200\n0.8"), "line 3 is cut short"),
        (HEADER + ROWS.replace("0.2\n", "0.2 0 0\n"), "line 3 is too long"),
        (HEADER + ROWS.replace("0.8", "O.8"), "line 3 has 'O.8'"),
        (HEADER + ROWS.replace("100", "l00"), "line 2, 'l00 0.9 -0.1', is not a row"),
        (HEADER + ROWS.replace("200 0.8 -0.2", "overload"), "line 3, 'overload'"),
        (HEADER + ROWS.replace("0.8", "nan"), "line 3 gives no finite"),
        (HEADER + ROWS.replace("200", "-200"), "line 3 has the frequency"),
        (HEADER + ROWS + "400 0.6 -4e-", "line 5 has '-4e-'"),
        (HEADER + ROWS + "# GHz S RI R 50\n" + ROWS, "line 5 is a second option line"),
        ("# MHz S XY R 50\n" + ROWS, "'xy' out of place"),
        ("# MHz S RI R -50\n" + ROWS, "reference impedance is -50"),
        ("# MHz H RI R 50\n" + ROWS, "need two ports"),
        ("# MHz S DB R 50\n100 -1\n200 -2\n", "magnitude only"),
        ("# MHz S DB R 50\n" + "".join(f"{n} -{n} 0\n" for n in range(1, 9)), "magnitude only"),
        (VERSION_2 + ROWS[:26], "declares 3 frequencies but holds 2, up to line 6"),
        (VERSION_2 + "[Colour] red\n" + ROWS, "unknown keyword [Colour]"),
        (VERSION_2.replace("2.0", "3.0") + ROWS, "version '3.0'"),
        (VERSION_2.replace("Ports] 1", "Ports] 999999999") + ROWS, "cut short"),
    ],
)
def test_damage_is_named(refusal, text, message):
    assert message in refusal(text)


@pytest.mark.parametrize("form", [".9e", ".6f", ".17g"])
def test_a_file_cut_inside_its_last_number(read, refusal, form):
    text = HEADER + "\n".join(f"{n} 0.9 {-np.pi / 10 - n / 77:{form}}" for n in range(1, 12))
    assert len(read(text)) == 11
    assert "line 12 is cut short inside its last number" in refusal(text[: text.rindex(".") + 3])


def test_a_last_number_that_only_lost_a_trailing_zero_is_whole(read):
    values = [0.1234, 0.2345, 0.3456, 0.4567, 0.5678, 0.6789, 0.789]
    assert len(read(HEADER + "\n".join(f"{n} 0.1 {value}" for n, value in enumerate(values)))) == 7


def test_fewer_points_than_a_comment_says_is_a_warning(read):
    assert (
        "801 points, but the file ends after 3"
        in read("! Number of points: 801\n" + HEADER + ROWS).notes[0]
    )
