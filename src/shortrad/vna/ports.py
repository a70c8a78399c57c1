"""Open a VISA resource, and move bytes over it without ever outstaying a deadline."""

from __future__ import annotations

import contextlib
import select
import socket
import time
from concurrent.futures import Future
from threading import Thread
from typing import Any

import pyvisa
from pyvisa.constants import (
    InterfaceType,
    RENLineOperation,
    ResourceAttribute,
    SerialTermination,
    StatusCode,
)

from shortrad.errors import InputError, InstrumentError

# Waits are cut into slices of this many seconds, so that Ctrl-C is seen on Windows too.
_SLICE = 0.02
_MISSING_BACKEND = {
    InterfaceType.usb: 'USB needs a backend. Install it with: pip install "pyvisa-py[usb-full]"',
    InterfaceType.gpib: "GPIB needs your adapter's driver (NI-488.2 or linux-gpib), and then: "
    'pip install "pyvisa-py[gpib-ctypes]"',
}


class Port:
    """A transport that marks the end of each message: VXI-11, HiSLIP, USB, GPIB."""

    def __init__(self, resource: Any, timeout: float) -> None:
        self._resource = resource
        self._timeout = timeout
        self._prepare()

    def _prepare(self) -> None:
        self._resource.timeout = 1000 * self._timeout
        if self._resource.resource_class == "SOCKET":  # a vendor's: return whatever has arrived
            self._resource.set_visa_attribute(ResourceAttribute.suppress_end_enabled, False)
            return
        # A device clear ends a pending wait and empties the output queue. It changes no setting.
        with contextlib.suppress(pyvisa.Error, NotImplementedError):
            self._resource.clear()

    def send(self, message: bytes) -> None:
        self._resource.timeout = 1000 * self._timeout
        self._resource.write_raw(message)

    def receive(self, seconds: float) -> bytes:
        """Some bytes, or none if none come in time. It may give up before `seconds` are over."""
        # One long wait: a read that times out here makes the analyser log an error.
        self._resource.timeout = max(1000 * seconds, 1)
        return self._read(1 << 16)

    def _read(self, count: int) -> bytes:
        resource = self._resource
        try:
            with resource.ignore_warning(StatusCode.success_max_count_read):
                return bytes(resource.visalib.read(resource.session, count)[0])
        except pyvisa.VisaIOError as error:
            if error.error_code != StatusCode.error_timeout:
                raise
            return b""

    def go_to_local(self) -> None:
        """Unlock the front panel, on the transports that have a message for it."""
        with contextlib.suppress(pyvisa.Error, AttributeError, NotImplementedError):
            self._resource.control_ren(RENLineOperation.address_gtl)

    def close(self) -> None:
        # Each backend fails in its own way on a connection that is already gone.
        with contextlib.suppress(Exception):
            session = self._resource.session
            self._resource.close()
            del self._resource.visalib.sessions[session]  # pyvisa-py would keep it for good


class _SocketPort(Port):
    """pyvisa-py's raw socket.

    Its read outlives the timeout while bytes trickle in, and takes a closed connection for
    silence. So it is only ever asked for bytes that have already arrived.
    """

    def _prepare(self) -> None:
        self._socket = _socket_of(self._resource)
        if code := self._socket.getsockopt(socket.SOL_SOCKET, socket.SO_ERROR):
            raise ConnectionError(code, "nothing accepts connections there")
        # Nagle's algorithm would hold each query back by 40 ms. VISA's switch for it is broken.
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

    def send(self, message: bytes) -> None:
        if not select.select([], [self._socket], [], self._timeout)[1]:
            raise TimeoutError("it takes no more commands")
        self._resource.write_raw(message)

    def receive(self, seconds: float) -> bytes:
        if not select.select([self._socket], [], [], min(seconds, _SLICE))[0]:
            return b""
        # No more than pyvisa-py's own chunk, or it would keep the excess where select cannot see.
        arrived = len(self._socket.recv(4096, socket.MSG_PEEK))
        if not arrived:
            raise ConnectionError("the other end closed it")
        return self._read(arrived)


class _SerialPort(Port):
    """A serial read that times out loses what it had, so it too asks only for what is there."""

    def _prepare(self) -> None:
        self._resource.baud_rate = 115200
        self._resource.end_input = SerialTermination.none
        self._resource.timeout = 1000 * self._timeout

    def send(self, message: bytes) -> None:
        self._resource.write_raw(message)

    def receive(self, seconds: float) -> bytes:
        began = time.monotonic()
        while not (arrived := self._resource.bytes_in_buffer):
            waited = time.monotonic() - began
            if waited >= seconds:
                return b""
            time.sleep(min(1e-4 + waited / 4, _SLICE))
        return self._read(min(arrived, 4096))


def open_port(name: str, visa_library: str | None, timeout: float) -> Port:
    """Open the resource called `name` within `timeout` seconds."""
    manager = _manager(visa_library)
    interface = _interface_of(name, manager)
    opened: Future[Port] = Future()

    def attempt() -> None:
        try:
            opened.set_result(_open(manager, name, timeout))
        except Exception as error:  # pyvisa-py raises even a bare Exception
            opened.set_exception(error)

    # A name look-up, and some of the backends, wait far longer than they are told to.
    Thread(target=attempt, daemon=True).start()
    try:
        return opened.result(timeout + 0.5)
    except Exception as error:
        opened.add_done_callback(_close_if_open)
        raise InstrumentError(_why_not(name, interface, error)) from None


def _close_if_open(late: Future[Port]) -> None:
    if not late.exception():
        late.result().close()


def _manager(visa_library: str | None) -> pyvisa.ResourceManager:
    try:
        return pyvisa.ResourceManager(visa_library or "@py")
    except (OSError, ValueError, pyvisa.Error):
        raise InstrumentError(
            f"The VISA library '{visa_library}' cannot be loaded. Install the vendor's VISA and "
            "give @ivi or the library's path, or name none to use pyvisa-py."
        ) from None


def _interface_of(name: str, manager: pyvisa.ResourceManager) -> InterfaceType:
    try:
        interface = manager.resource_info(name).interface_type
    except (pyvisa.Error, ValueError):
        interface = InterfaceType.unknown
    if interface == InterfaceType.unknown:
        raise InputError(
            f"'{name}' is not a VISA resource. Write it like TCPIP0::host::5025::SOCKET, "
            "TCPIP0::host::hislip0::INSTR or GPIB0::16::INSTR."
        )
    return interface


def _open(manager: pyvisa.ResourceManager, name: str, timeout: float) -> Port:
    resource = manager.open_resource(name, open_timeout=round(1000 * timeout))
    try:
        if isinstance(resource, pyvisa.resources.SerialInstrument):
            return _SerialPort(resource, timeout)
        if isinstance(_socket_of(resource), socket.socket):
            return _SocketPort(resource, timeout)
        return Port(resource, timeout)
    except Exception:
        resource.close()
        raise


def _socket_of(resource: Any) -> Any:
    sessions = getattr(resource.visalib, "sessions", {})
    return getattr(sessions.get(resource.session), "interface", None)


def _why_not(name: str, interface: InterfaceType, error: Exception) -> str:
    reason = reason_of(error)
    if interface in _MISSING_BACKEND and any(w in reason.lower() for w in ("install", "backend")):
        return f"Cannot open {name}. {_MISSING_BACKEND[interface]}. Or use --visa-library @ivi."
    if interface != InterfaceType.asrl:
        remedy = "Check the address, and that the analyser is on with remote control enabled."
    elif "denied" in reason.lower():
        remedy = "Close any other program that uses it; on Linux, join the group 'dialout'."
    else:
        remedy = "Check the port's name and the USB cable."
    return f"Cannot open {name}: {reason}. {remedy}"


def reason_of(error: BaseException) -> str:
    """The cause of a backend's error, in a few words."""
    if getattr(error, "error_code", None) == StatusCode.error_resource_not_found:
        return "nothing answers there"
    while isinstance(error.__context__, OSError):
        error = error.__context__
    reason = getattr(error, "strerror", None) or getattr(error, "description", None) or str(error)
    return " ".join(reason.split()).rstrip(".") or "no answer"
