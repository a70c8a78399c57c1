"""NanoVNA, -H and -H4: the text shell of the original firmware and of DiSlord's."""

import re
import struct
from dataclasses import replace

import numpy as np

from shortrad.errors import InstrumentError
from shortrad.vna.drivers.base import Driver, printable
from shortrad.vna.drivers.handheld import PROMPT, require_handheld
from shortrad.vna.faults import TooManyPoints
from shortrad.vna.link import Link
from shortrad.vna.measurement import Settings
from shortrad.vna.models import Model
from shortrad.vna.traces import Trace

# Frequency and S11, without the electrical delay, in binary. The original firmware heeds only
# the first two.
_MASK = 0x01 | 0x02 | 0x10 | 0x80
_RECORD = np.dtype([("frequency", "<u4"), ("s11", "<c8")])
# DiSlord's `bandwidth` takes a count: 4000 Hz / (count + 1). The original takes hertz.
_COUNTED_BANDWIDTH = re.compile(r"bandwidth\s+(\d+)\s*\((\d+)\s*Hz\)")
_WIDEST_BANDWIDTH, _LARGEST_COUNT = 4000, 511
_ORIGINAL_BANDWIDTHS = (1000, 300, 100, 30, 10)


class NanoVna(Driver):
    def __init__(self, link: Link, model: Model, identity: str) -> None:
        super().__init__(link, model, identity)
        self._undo: dict[str, str] = {}
        self._found_sweep = ""
        self._delay_is_off = False

    @classmethod
    def identify(cls, link: Link) -> str:
        require_handheld(link, "nanovna")
        version, info = _run(link, "version"), _run(link, "info")
        # A tinySA has the same shell, and a `scan` that prints something else.
        board = re.search(r"Board:\s*(.+)", info) or re.search(
            r"((?:NanoVNA|tinySA)[-\w]*)", f"{info} {version}"
        )
        return printable(f"{board[1].strip() if board else 'NanoVNA'},{version}")

    def resynchronise(self) -> None:
        require_handheld(self.link, "nanovna")

    def configure(self, request: Settings) -> Settings:
        if not self._undo:
            # `scan` pauses the screen's sweep, and DiSlord's keeps the scan's point count.
            self._found_sweep = _run(self.link, "sweep")
            if found := re.fullmatch(r"(\d+) (\d+) \d+", self._found_sweep):
                self.found_range = float(found[1]), float(found[2])
            self._undo["resume"] = "resume"
        # Only whole numbers: the shell reads 1e6 as 1.
        return replace(
            request,
            start=float(round(request.start)),
            stop=float(round(request.stop)),
            if_bandwidth=self._set_bandwidth(request.if_bandwidth),
            power=None,
            averages=1,
        )

    def _set_bandwidth(self, wanted: float | None) -> float | None:
        reply = _run(self.link, "bandwidth")
        if counted := _COUNTED_BANDWIDTH.search(reply):
            if wanted is not None:
                self._undo.setdefault("bandwidth", f"bandwidth {counted[1]}")
                count = min(max(round(_WIDEST_BANDWIDTH / wanted) - 1, 0), _LARGEST_COUNT)
                counted = _COUNTED_BANDWIDTH.search(_run(self.link, f"bandwidth {count}"))
            return float(counted[2]) or None if counted else None
        if wanted is None or "1000" not in reply:
            return None
        # The original does not tell its bandwidth, so it gets back the one that it starts with.
        self._undo["bandwidth"] = f"bandwidth {_ORIGINAL_BANDWIDTHS[0]}"
        nearest = min(_ORIGINAL_BANDWIDTHS, key=lambda each: abs(np.log(each / wanted)))
        return None if _run(self.link, f"bandwidth {nearest}") else float(nearest)

    def read(self, settings: Settings, allow: float) -> Trace:
        command = f"scan {settings.start:.0f} {settings.stop:.0f} {settings.points} {_MASK}"
        _send(self.link, command)
        self.link.restart_clock(allow)
        is_binary = self.link.peek(1) == bytes([_MASK])
        self.link.restart_clock()  # it prints only when the sweep is over
        if is_binary:
            return self._binary_trace(settings.points)
        text = self.link.read_until(PROMPT, 100 * settings.points + 1000).decode("latin-1")
        trace = self._text_trace(text)
        if self._delay_is_off:
            return trace
        # A firmware that answers in text has also ignored the bit for the electrical delay.
        return self.read(settings, allow) if self._switch_delay_off() else trace

    def _binary_trace(self, points: int) -> Trace:
        header = self.link.read(4)
        mask, count = struct.unpack("<HH", header)
        if mask != _MASK or count > points:
            raise self.link.nonsense(header)
        records = np.frombuffer(self.link.read(count * _RECORD.itemsize), _RECORD)
        if (end := self.link.read(len(PROMPT))) != PROMPT:
            raise self.link.nonsense(end)
        if count < points:
            raise TooManyPoints(count)
        return Trace(records["frequency"].astype(float), records["s11"].astype(complex))

    def _text_trace(self, text: str) -> Trace:
        if limit := re.search(r"exceeds range (\d+)", text):
            raise TooManyPoints(int(limit[1]))
        if not text.strip() or text.startswith(("scan?", "usage")):
            raise InstrumentError(
                "This NanoVNA's firmware cannot print a scan. Update it to 0.7.1 or later."
            )
        rows = [line.split() for line in text.replace(",", ".").splitlines() if line.strip()]
        try:
            frequency, real, imaginary = np.array(rows, float).T
        except ValueError:
            raise self.link.nonsense(text) from None
        return Trace(frequency, real + 1j * imaginary)

    def _switch_delay_off(self) -> bool:
        """Return whether it was on."""
        delay = _run(self.link, "edelay").replace(",", ".")
        was_on = bool(re.fullmatch(r"-?\d+\.?\d*", delay)) and float(delay) != 0
        if was_on:
            self._undo.setdefault("edelay", f"edelay {delay}")
            _run(self.link, "edelay 0")
        self._delay_is_off = True
        return was_on

    def correction(self) -> str:
        flags = set(_run(self.link, "cal").split())
        if "cal'ed" not in flags:
            return "" if "cal?" in flags else "off"
        # It can be switched on with no calibration behind it.
        return "on" if flags & {"load", "open", "short", "Es", "Er"} else ""

    def hand_back(self) -> None:
        if self.found_range and _run(self.link, "sweep") != self._found_sweep:
            self._undo["sweep"] = f"sweep {self._found_sweep}"
        for command in reversed(self._undo.values()):
            _run(self.link, command)
        self._undo.clear()
        self._delay_is_off = False


def _send(link: Link, command: str) -> None:
    """Send a command and read past its echo, and so past anything left from before."""
    link.send(f"{command}\r".encode())
    link.read_until(f"{command}\r\n".encode())


def _run(link: Link, command: str) -> str:
    _send(link, command)
    return link.read_until(PROMPT).decode("latin-1").strip()
