import pytest
from numpy.testing import assert_allclose

HEAD = "CITIFILE A.01.00\n#NA VERSION HP8753D.06.14\nNAME DATA\nVAR FREQ MAG 3\n"
SEGMENT = "SEG_LIST_BEGIN\nSEG 100000000 300000000 3\nSEG_LIST_END\n"
LIST = "VAR_LIST_BEGIN\n1E8\n2E8\n3E8\nVAR_LIST_END\n"
BLOCK = "BEGIN\n9E-1,-1E-1\n0.8,-0.2\n0.7,-0.3\nEND\n"
OTHER = "BEGIN\n0,1\n0,1\n0,1\nEND\n"
PLAIN = f"{HEAD}DATA S[1,1] RI\n{SEGMENT}{BLOCK}"


@pytest.mark.parametrize(
    "text",
    [
        PLAIN,
        PLAIN.lower(),
        f"# Created today\n\n{HEAD}DATA S RI\n{LIST}{BLOCK}",
        f"{HEAD}DATA E[1] RI\nDATA S[2,1] RI\nDATA S11 RI\n{LIST}{OTHER}{OTHER}{BLOCK}",
    ],
)
def test_lists_and_segments(read, text):
    sweep = read(text)
    assert sweep.frequency.tolist() == [1e8, 2e8, 3e8]
    assert sweep.s11.tolist() == [0.9 - 0.1j, 0.8 - 0.2j, 0.7 - 0.3j]


def test_impedance_in_decibels_and_degrees(read):
    block = "BEGIN\n40,-90\n40,-90\n40,-90\nEND\n"
    assert_allclose(read(f"{HEAD}DATA Z[1,1] DBANGLE\n{LIST}{block}").impedance, -100j)


def test_the_port_impedance_is_followed(read):
    ports = "BEGIN\n75,0\n75,0\n75,0\nEND\n"
    assert read(f"{HEAD}DATA S[1,1] RI\nDATA PortZ[1] MAGANGLE\n{LIST}{BLOCK}{ports}").z0 == 75


def test_packages_are_traces(read, refusal):
    text = PLAIN + PLAIN.replace("NAME DATA", "NAME MEMORY").replace(BLOCK, OTHER)
    assert "--trace 1 (DATA S[1,1]) or 2 (MEMORY S[1,1])" in refusal(text)
    assert read(text, trace="memory").s11[0] == 1j


def test_settings_of_another_variable_are_traces(read):
    heights = "VAR_LIST_BEGIN\n50\n75\nVAR_LIST_END\n"
    block = "BEGIN\n" + "".join(f"0,0.{n}\n" for n in range(1, 7)) + "END\n"
    slow = HEAD.replace("VAR", "VAR h MAG 2\nVAR") + f"DATA S RI\n{heights}{LIST}{block}"
    fast = f"{HEAD}VAR h MAG 2\nDATA S RI\n{LIST}{heights}{block}"
    assert read(slow, trace="h=75").s11.tolist() == [0.4j, 0.5j, 0.6j]
    assert read(fast, trace="h=75").s11.tolist() == [0.2j, 0.4j, 0.6j]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (PLAIN[:-8], "cut short at line 12"),
        (PLAIN.replace("0.8,-0.2", "0.8"), "line 11 is cut short"),
        (PLAIN.replace("0.8,-0.2\n", ""), "has 2 rows, but the file declares 3"),
        (PLAIN.replace(BLOCK, ""), "declares 1 DATA arrays but holds 0"),
        (PLAIN.replace(SEGMENT, ""), "frequency list is missing"),
        (PLAIN.replace(" RI", " MAG"), "magnitude only"),
        (PLAIN.replace("[1,1]", "[2,1]"), "no reflection"),
        (PLAIN.replace("MAG 3", "MAG 900000000"), "over the limit"),
    ],
)
def test_damage_is_named(refusal, text, message):
    assert message in refusal(text)
