import contextlib
import time

import numpy as np
import pytest

from shortrad.simulation.emulators import channel
from tests.simulation.emulators.wire import (
    DIALOGUES,
    START,
    STOP,
    Sample,
    Wire,
    nanovna,
    pna,
    set_v2_sweep,
    stimulus,
    talking_to,
)

# A request for 101 points of S11, the length of its reply, and a short question with its answer.
SCAN = f"scan {START} {STOP} 101 147\r".encode()
REQUESTS = {
    "pna": (b"CALC1:MEAS2:DATA:SDATA?\n", 6 + 1616 + 1, b"*OPC?\n", b"+1\n"),
    "hp8753": (b"OUTPDATA;\n", 4 + 1616, b"AVERO?;\n", b"1\n"),
    "nanovna": (SCAN, len(SCAN) + 1 + 4 + 1212 + 4, b"\r", b"\r\nch> "),
    "nanovna-v2": (b"\x18\x30\x65", 3232, b"\r", b"2"),
}


@pytest.fixture(params=REQUESTS)
def ready(request):
    with talking_to(request.param) as (wire, emulator):
        DIALOGUES[request.param](wire)
        yield wire, emulator, *REQUESTS[request.param]


def test_a_drop_cuts_one_trace_in_half(ready):
    wire, emulator, request, length, question, answer = ready
    emulator.inject("drop", once=True)
    wire.send(request)
    wire.read(length // 2)
    if wire.socket:
        with pytest.raises(EOFError):
            wire.read(1)
    else:
        assert not wire.has_more(0.05)
    assert emulator.faults == ()
    with contextlib.closing(Wire(emulator.resource)) as again:
        again.send(request + question)
        assert again.read(length + len(answer))[length:] == answer


def test_unplugging_ends_the_port(ready):
    wire, emulator, request, length, _, _ = ready
    emulator.inject("unplug")
    wire.send(request)
    with pytest.raises(EOFError):
        wire.read(length)
    emulator.state()
    with pytest.raises(OSError):
        Wire(emulator.resource)


def test_a_single_silence_swallows_only_the_trace(ready):
    wire, emulator, request, _, question, answer = ready
    emulator.inject("silence", once=True)
    wire.send(question + request + question)
    assert wire.read(2 * len(answer)) == 2 * answer


def test_a_lasting_silence_swallows_everything(ready):
    wire, emulator, _, _, question, answer = ready
    emulator.inject("silence")
    wire.send(question)
    emulator.clear_faults()
    assert not wire.has_more(0)
    wire.send(question)
    assert wire.read(len(answer)) == answer


def test_a_late_trace_answers_the_next_question(ready):
    wire, emulator, request, length, question, answer = ready
    emulator.inject("late", once=True)
    wire.send(request)
    assert emulator.faults == ()
    assert not wire.has_more(0.03)
    wire.send(question)
    assert wire.read(length + len(answer))[length:] == answer


def test_an_endless_reply_runs_on_until_the_client_speaks(ready):
    wire, emulator, request, length, question, answer = ready
    emulator.inject("endless", once=True)
    wire.send(request)
    assert set(wire.read(length + 50_000)[length:]) == set(b"1.0,")
    wire.send(question)
    assert set(wire.read_until(answer)[: -len(answer)]) <= set(b"1.0,")


def test_20001_points_come_in_pieces_with_newlines_inside():
    with talking_to("pna") as (wire, emulator):
        frequency, whole = pna(wire, 20001)
        emulator.inject("pieces", once=True)
        wire.write("CALC1:MEAS2:DATA:SDATA?")
        reply = wire.read(8 + 320016 + 1)
    assert reply == b"#6320016" + whole.tobytes() + b"\n"
    assert reply.count(b"\n") > 100
    assert whole == pytest.approx(Sample().s11(frequency), abs=1e-7)


def test_a_lagging_flag_says_finished_over_the_old_trace(monkeypatch):
    monkeypatch.setattr(channel, "LAG", 1e6)
    sample = Sample()
    with talking_to("pna", sample) as (wire, emulator):
        old = pna(wire)[1]
        sample.magnitude /= 2
        emulator.inject("lag", once=True)
        assert wire.ask("SENS:AVER:CLE;:SENS:SWE:MODE GRO;MODE?") == "HOLD"
        assert np.array_equal(wire.array("CALC1:MEAS2:DATA:SDATA?"), old)


def test_waiting_sees_a_lagging_sweep_out(monkeypatch):
    monkeypatch.setattr(channel, "LAG", 0.05)
    with talking_to("librevna", faults=["lag"]) as (wire, _):
        began = time.monotonic()
        assert DIALOGUES["librevna"](wire)[1] == pytest.approx(Sample().s11())
        assert time.monotonic() - began >= 0.05


def test_librevna_lags_with_its_finished_flag(monkeypatch):
    monkeypatch.setattr(channel, "LAG", 1e6)
    with talking_to("librevna") as (wire, emulator):
        DIALOGUES["librevna"](wire)
        emulator.inject("lag")
        assert wire.ask("VNA:ACQ:STOP;SINGLE TRUE;FIN?") == "TRUE"


def test_a_lagging_host_sees_a_gap_in_the_records():
    with talking_to("nanovna-v2", faults=["lag"]) as (wire, _):
        set_v2_sweep(wire)
        wire.send(b"\x20\x30\x00")
        assert set(np.diff(wire.records(101)[0]) % 101) == {1, 8}


def test_settings_are_clamped_silently_until_one_sweep_is_taken():
    with talking_to("pna", awkward=False) as (wire, emulator):
        emulator.inject("clamp", once=True)
        wire.write(*stimulus(), "SENS:FREQ:STOP 1GHz")
        assert wire.ask("SENS:SWE:POIN?;POIN? MAX;:SYST:ERR?") == '+51;+100003;+0,"No error"'
        assert wire.ask("SENS:FREQ:STOP?") == "+4.00000000000E+008"
        assert wire.ask("SENS:SWE:MODE SING;*WAI;POIN 101;POIN?") == "+101"


def test_a_clamped_scan_tells_its_true_frequencies():
    with talking_to("nanovna", faults=["clamp"]) as (wire, _):
        rows = wire.shell("scan 1000000 900000000 101 1").split()
    assert (rows[0], rows[-1], len(rows)) == ("100000000", "400000000", 51)


def test_out_of_range_can_be_an_error_instead():
    with talking_to("ena", awkward=False, faults=["refuse"]) as (wire, _):
        assert wire.ask("SENS:SWE:POIN 99999;POIN?;:SYST:ERR?") == '+201;-222,"Data out of range"'


def test_unknown_identities():
    for name in ("pna", "hp8753", "librevna"):
        with talking_to(name) as (wire, emulator):
            emulator.inject("identity", once=True)
            assert wire.ask("*IDN?").startswith("Unknown Maker,XQ-1")
            assert "XQ-1" not in wire.ask("*IDN?")
    with talking_to("nanovna", faults=["identity"]) as (wire, _):
        assert "NanoVNA" not in wire.shell("info")
    with talking_to("nanovna-v2", faults=["identity"]) as (wire, _):
        wire.send(b"\x10\xf0")
        assert wire.read(1) == b"\x7f"


def test_real_time_takes_as_long_as_the_bandwidth_needs():
    with talking_to("nanovna", real_time=True) as (wire, _):
        began = time.monotonic()
        wire.shell(f"scan {START} {STOP} 50 3")
        assert time.monotonic() - began >= 50 / 1000


def test_outside_its_calibration_a_nanovna_gives_no_warning():
    with talking_to("nanovna", calibrated_span=(100e6, 200e6)) as (wire, _):
        frequency, s11 = nanovna(wire)
        assert "cal'ed" in wire.shell("cal")
    assert np.array_equal(np.abs(s11) > 0.99, frequency <= 200e6)
