"""Dialogues from the firmwares' sources, over a pseudo-terminal where the system has them."""

import numpy as np
import pytest

from tests.simulation.emulators.wire import START, STOP, Sample, set_v2_sweep, talking_to


def test_the_shell_echoes_edits_and_prompts():
    with talking_to("nanovna") as (wire, emulator):
        wire.send(b"versiom")
        assert wire.read(7) == b"versiom"
        wire.send(b"\x7f\nn\r")
        assert wire.read_until(b"ch> ") == b"\x08 \x08n\r\n1.2.52\r\nch> "
        assert wire.shell("") == ""
        assert wire.shell("*IDN?") == "*IDN??\r\n"
        assert wire.shell("scan 1 2 3 4 5") == "too many arguments, max 4\r\n"
        assert emulator.rejected == ["*IDN?", "scan 1 2 3 4 5"]
        wire.send(b"x" * 100 + b"\r")
        assert wire.read_until() == b"x" * 63 + b"\r\n"


def test_it_greets_the_first_program_that_opens_the_port():
    termios = pytest.importorskip("termios")
    with talking_to("nanovna") as (wire, _):
        termios.tcflush(wire.terminal, termios.TCIFLUSH)
        assert wire.read_until(b"ch> ") == b"\r\nNanoVNA Shell\r\nch> "


@pytest.mark.parametrize(
    ("variant", "commands", "output"),
    [
        ("dislord", "bandwidth", "bandwidth 3 (1000Hz)"),
        ("dislord", "bandwidth 1000", "bandwidth 488 (8Hz)"),
        ("dislord", "bandwidth 100 Hz", "bandwidth 39 (100Hz)"),
        ("dislord", "power 9;power", "usage: power {0-3}|{255 - auto};power: 255"),
        ("dislord", "sweep 1e6 0xFFFFFFFF 999;sweep", "600 2700000000 401"),
        ("dislord", "scan 1000 1010 5 1", "1000 ;1003 ;1005 ;1008 ;1010 "),
        ("dislord", "scan 1000 2000 51;resume;sweep", "200000000 700000000 51"),
        ("dislord", "scan 2000 1000", "frequency range is invalid"),
        ("dislord", "scan 1000 2000 402", "sweep points exceeds range 401"),
        ("dislord", "cal", "load Es Er cal'ed "),
        ("dislord", "cal reset;cal on;cal", "cal'ed "),
        ("dislord", f"scan {START} {START} 1 27", "123456789 0.499999940 0.000000000 "),
        ("dislord-comma", f"scan {START} {START} 1 19", "123456789 0,999999881 0,000000000 "),
        ("dislord-h", "scan 1000 2000 102", "sweep points exceeds range 101"),
        ("original", "bandwidth", "usage: bandwidth {1000|300|100|30|10}"),
        ("original", "bandwidth 3", "usage: bandwidth {1000|300|100|30|10}"),
        ("original", "sweep 1 900000000 51;sweep", "50000 900000000 101"),
        ("original", "scan_bin 1 2", "scan_bin?"),
        ("original", f"edelay 0;scan {START} {START} 1 155", "123456789 0.999999881 0.000000000 "),
    ],
)
def test_shell_commands(variant, commands, output):
    with talking_to("nanovna", variant=variant) as (wire, _):
        replies = [wire.shell(command) for command in commands.split(";")]
    assert replies[-1] == output.replace(";", "\r\n") + "\r\n"


def test_a_binary_scan_is_as_long_as_a_users_log_shows():
    with talking_to("nanovna") as (wire, _):
        wire.send(f"scan_bin {START} {STOP} 401 7\r".encode())
        wire.read_until()
        assert wire.read(8024 + 4).endswith(b"ch> ")


def test_the_electrical_delay_turns_the_phase_unless_it_is_masked():
    with talking_to("nanovna") as (wire, _):
        assert float(wire.shell("edelay")) == 120
        frequency, real, imaginary = np.loadtxt(
            wire.shell(f"scan {START} {STOP} 3 3").splitlines()
        ).T
    turn = np.exp(2j * np.pi * frequency * 120e-12)
    assert real + 1j * imaginary == pytest.approx(Sample().s11(frequency) * turn)


@pytest.mark.parametrize(("variant", "magnitude"), [("original", 1), ("dislord", 0.4)])
def test_only_the_original_waits_for_the_sweep_before_data(variant, magnitude):
    with talking_to("nanovna", variant=variant) as (wire, _):
        wire.shell("bandwidth 300")
        rows = np.loadtxt(wire.shell("data 0").splitlines())
    assert np.hypot(*rows.T) == pytest.approx([magnitude] * 101)


@pytest.mark.parametrize(
    ("variant", "versions"), [("v2plus", (3, 1, 3)), ("v2plus4", (4, 1, 3)), ("litevna", (2, 2, 2))]
)
def test_v2_identity(variant, versions):
    with talking_to("nanovna-v2", variant=variant) as (wire, _):
        wire.send(bytes(10) + b"\x0d\x11\xf0\x10\xf2\x10\xf3\x10\xf4")
        assert wire.read(6) == b"2" + bytes((2, 1, *versions))


def test_v2_records_end_in_the_firmwares_check_byte():
    with talking_to("nanovna-v2") as (wire, _):
        wire.send(b"\x18\x30\x03")
        for record in (wire.read(32) for _ in range(3)):
            check = 0x46
            for byte in record[:31]:
                check = (check ^ (2 * check | 1) ^ byte) % 256
            assert record[:8] == (2**30).to_bytes(8, "little")
            assert record[26:] == bytes(5) + bytes([check])


def test_v2_hands_out_127_old_records_unless_its_fifo_is_emptied():
    with talking_to("nanovna-v2") as (wire, _):
        set_v2_sweep(wire)
        assert np.abs(wire.records(128)[1]) == pytest.approx([0.4] * 127 + [0.5])


def test_v2_sends_repeats_one_by_one_from_anywhere_in_the_sweep():
    with talking_to("nanovna-v2") as (wire, _):
        set_v2_sweep(wire, points=20, repeats=3)
        wire.send(b"\x20\x30\x00")
        indices = wire.records(60)[0]
    assert indices[0] != 0
    assert list(np.bincount(indices)) == [3] * 20


def test_v2_clamps_points_but_reads_back_what_was_written():
    with talking_to("nanovna-v2") as (wire, _):
        set_v2_sweep(wire, points=2000)
        wire.send(b"\x20\x30\x00\x11\x20")
        assert wire.read(2) == (2000).to_bytes(2, "little")
        assert max(wire.records(255)[0].max() for _ in range(9)) == 1023


def test_v2_swallows_two_bytes_after_a_line_feed_and_gives_the_screen_back():
    with talking_to("nanovna-v2") as (wire, emulator):
        before = emulator.state()
        wire.send(b"\n\r\r\x10\xf0\x20\x30\x00")
        assert wire.read(1) == b"\x02"
        assert emulator.rejected == ["0a 0d 0d"]
        assert emulator.state() != before
        wire.send(b"\x20\x26\x02")
        assert emulator.state() == before
