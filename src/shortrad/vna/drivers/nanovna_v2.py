"""NanoVNA V2 and LiteVNA: registers and a FIFO, with no acknowledgements and no errors."""

import struct
from dataclasses import replace

import numpy as np

from shortrad.arrays import BoolArray, ComplexArray
from shortrad.errors import InstrumentError
from shortrad.vna.drivers.base import Driver
from shortrad.vna.drivers.handheld import require_handheld
from shortrad.vna.faults import Fault, TooManyPoints
from shortrad.vna.link import Link
from shortrad.vna.measurement import Settings
from shortrad.vna.traces import Trace

_IDENTIFY, _READ, _READ_FIFO, _WRITE, _WRITE_2, _WRITE_8 = 0x0D, 0x10, 0x18, 0x20, 0x21, 0x23
_START, _STEP, _POINTS, _RECORDS_PER_POINT, _MODE, _FIFO = 0x00, 0x10, 0x20, 0x22, 0x26, 0x30
_VERSIONS = range(0xF0, 0xF5)
_LEAVE_USB_MODE = 2
_BOOTLOADER = 0xFF
_RECORD = np.dtype(
    {
        "names": ["forward", "reflected", "index"],
        "formats": [("<i4", 2), ("<i4", 2), "<u2"],
        "offsets": [0, 8, 24],
        "itemsize": 32,
    }
)
# Well inside the FIFO's 127 records, and short enough for Ctrl-C to find the analyser free soon.
_BATCH = 64
# These may have been under way when the FIFO was emptied.
_DISCARDED = 2
# A full FIFO drops records, and the sweep must come round again for them.
_MOST_ROUNDS = 6
_SLOWEST_RECORD = 0.035  # seconds


class NanoVnaV2(Driver):
    _running: Settings | None = None

    @classmethod
    def identify(cls, link: Link) -> str:
        require_handheld(link, "nanovna-v2")
        link.send(b"".join(bytes([_READ, register]) for register in _VERSIONS))
        variant, protocol, hardware, major, minor = link.read(len(_VERSIONS))
        if major == _BOOTLOADER:
            raise InstrumentError("The NanoVNA V2 is in its bootloader. Switch it off and on.")
        known = (variant, protocol) == (2, 1)
        kind = "NanoVNA V2 protocol" if known else f"Variant {variant} protocol {protocol}"
        return f"{kind},hardware {hardware},firmware {major}.{minor}"

    def resynchronise(self) -> None:
        require_handheld(self.link, "nanovna-v2")

    def configure(self, request: Settings) -> Settings:
        start = round(request.start)
        step = max((round(request.stop) - start) // (request.points - 1), 1)
        stop = start + step * (request.points - 1)
        return replace(
            request, start=float(start), stop=float(stop), if_bandwidth=None, power=None, averages=1
        )

    def read(self, settings: Settings, allow: float) -> Trace:
        points = settings.points
        step = round((settings.stop - settings.start) / (points - 1))
        # Each write makes it repeat its slow internal calibration, so none is made without need.
        if settings != self._running:
            self.link.send(
                struct.pack("<BBQ", _WRITE_8, _START, round(settings.start))
                + struct.pack("<BBQ", _WRITE_8, _STEP, step)
                + struct.pack("<BBH", _WRITE_2, _POINTS, points)
                + struct.pack("<BBH", _WRITE_2, _RECORDS_PER_POINT, 1)
            )
        self._running = None  # after a fault, trust nothing
        self.link.send(bytes([_WRITE, _FIFO, 0]))
        s11 = self._collect(points)
        # Nothing frames the records, so see that the stream ends where it should.
        self.link.send(bytes([_IDENTIFY]))
        if (reply := self.link.read(1)) != b"2":
            raise self.link.nonsense(reply)
        self._running = settings
        return Trace(settings.start + step * np.arange(points, dtype=float), s11)

    def _collect(self, points: int) -> ComplexArray:
        s11 = np.zeros(points, complex)
        missing = np.ones(points, bool)
        self._records(_DISCARDED)
        received = fruitless = 0
        while missing.any() and fruitless < _MOST_ROUNDS * points:
            records = self._records(min(max(points - received, 0) or points, _BATCH))
            received += len(records)
            index = records["index"]
            forward, reflected = (records[wave] @ [1, 1j] for wave in ("forward", "reflected"))
            if (index >= points).any() or not forward.all():
                raise self.link.nonsense(records.tobytes())
            fruitless = 0 if missing[index].any() else fruitless + len(records)
            s11[index] = reflected / forward
            missing[index] = False
        if not missing.any():
            return s11
        first_missing = int(missing.argmax())
        if missing[first_missing:].all():
            raise TooManyPoints(first_missing)
        raise Fault("The NanoVNA V2 keeps skipping points. Close other programs, and try again.")

    def _records(self, count: int) -> np.ndarray:
        self.link.send(bytes([_READ_FIFO, _FIFO, count]), count * _SLOWEST_RECORD)
        content = self.link.read(count * _RECORD.itemsize)
        # Not every firmware fills in the check byte. Where most are right, all must be.
        if 0.5 < _check_bytes_hold(content).mean() < 1:
            raise self.link.nonsense(content)
        return np.frombuffer(content, _RECORD)

    def correction(self) -> str:
        return "off"  # the calibration made on its screen never reaches the USB data

    def hand_back(self) -> None:
        self._running = None
        self.link.send(bytes([_WRITE, _MODE, _LEAVE_USB_MODE]))


def _check_bytes_hold(content: bytes) -> BoolArray:
    columns = np.frombuffer(content, np.uint8).reshape(-1, _RECORD.itemsize).T
    check = np.full(columns.shape[1], 0x46, np.uint8)
    for column in columns[:-1]:
        check ^= (check << 1 | 1) ^ column
    return check == columns[-1]
