"""Misbehaviour that no emulator offers, from a scripted server on loopback."""

import socket
import threading
import time
from contextlib import contextmanager, suppress

import pytest

from shortrad.errors import InstrumentError
from shortrad.vna import connect
from shortrad.vna.drivers.pna import Pna
from shortrad.vna.link import Link
from shortrad.vna.models import families

IDENTITY = "Keysight Technologies,N5242A,1,A.09.85"


@contextmanager
def scripted(answer):
    """Serves `answer(line)`, which yields bytes to send and seconds to pause."""

    def talk(client):
        with suppress(OSError), client, client.makefile("rb") as lines:
            for line in lines:
                for step in answer(line.decode().strip()):
                    client.sendall(step) if isinstance(step, bytes) else time.sleep(step)

    def accept():
        with suppress(OSError):
            while True:
                threading.Thread(target=talk, args=(server.accept()[0],), daemon=True).start()

    with socket.create_server(("127.0.0.1", 0)) as server:
        threading.Thread(target=accept, daemon=True).start()
        yield f"TCPIP0::127.0.0.1::{server.getsockname()[1]}::SOCKET"
        with suppress(OSError):
            server.shutdown(socket.SHUT_RDWR)


@contextmanager
def scripted_driver(answer, timeout=2):
    with scripted(answer) as resource:
        link = Link(resource, None, timeout, None)
        link.open()
        try:
            yield Pna(link, families()["pna"].model[0], IDENTITY)
        finally:
            link.close()


def test_a_trickle_does_not_outlive_the_deadline():
    def trickle(line):
        while True:
            yield from (b"x", 0.005)

    with (
        scripted(trickle) as resource,
        pytest.raises(InstrumentError, match="did not finish its reply"),
        connect(resource, timeout=0.2),
    ):
        pass


def test_an_identity_cannot_carry_control_characters():
    with (
        scripted(lambda line: [b"Keysight,N5242A,\x1b[2J\r# GHz,\xff1\n"]) as resource,
        connect(resource) as analyser,
    ):
        assert analyser.identity == "Keysight,N5242A, [2J # GHz, 1"


@pytest.mark.parametrize(
    ("identity", "words"),
    [
        ("LibreVNA,LibreVNA-GUI,1,1.4.0", "Update it to 1.6.0"),
        ("LibreVNA,LibreVNA-GUI,Not connected,1.6.5", "Plug it in"),
        ("Siglent Technologies,SVA1032X,1,3.2.2.6.3R16", "no driver knows"),
    ],
)
def test_analysers_that_cannot_be_used_are_told_apart(identity, words):
    with (
        scripted(lambda line: [f"{identity}\n".encode()] * line.endswith("?")) as resource,
        pytest.raises(InstrumentError, match=words),
        connect(resource),
    ):
        pass


def test_a_slow_reply_is_not_taken_for_an_unknown_query():
    def answer(line):
        yield from (0.3, b"1\n") if line == "SENS1:CORR?" else (f"{IDENTITY}\n".encode(),)

    with scripted_driver(answer, timeout=1.2) as driver:
        assert driver._switch_state("SENS1:CORR?") == "on"


@pytest.mark.parametrize("ending", [b"", b"\n", b"\r\n"])
def test_a_block_may_end_in_any_way(ending):
    def answer(line):
        yield from (b"#18" + bytes(6) + b"\xf0\x3f", 0.01, ending)

    with scripted_driver(answer) as driver:
        for _ in range(2):
            driver._write("DATA?")
            assert driver._numbers(1).tolist() == [1.0]


@pytest.mark.parametrize(
    "reply", [b"#9999999999", b"#0abc\n", b"#2-8abcdefgh\n", b"#13abc\n", b"1,2,x\n", b"#\xb2"]
)
def test_a_malformed_array_is_an_instrument_error(reply):
    with scripted_driver(lambda line: [reply]) as driver, pytest.raises(InstrumentError):
        driver._write("DATA?")
        driver._numbers(2)


def test_a_reply_is_never_sent_back_as_a_second_command():
    with (
        scripted_driver(lambda line: [b"INT;*RST\n"]) as driver,
        pytest.raises(InstrumentError, match="makes no sense"),
    ):
        driver._set("TRIG:SOUR", "IMM")
