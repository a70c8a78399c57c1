"""LibreVNA, through the SCPI server of its desktop program."""

import math
import re
import time
from dataclasses import replace

import numpy as np

from shortrad.errors import InstrumentError
from shortrad.vna.drivers.dialogue import Dialogue, number_in, unquoted
from shortrad.vna.link import Link
from shortrad.vna.measurement import Settings
from shortrad.vna.traces import Trace

# Before it, set commands were answered too, and there were no status registers.
_OLDEST_VERSION = (1, 6)
_NOT_CONNECTED = "not connected"
_ERROR_BITS = {32: "a command error", 16: "an execution error"}
_HEALTH = {
    "DEV:STA:ADCOVER?": "an overloaded receiver. Lower the power",
    "DEV:STA:UNLO?": "an unlocked synthesiser. Check its reference and the frequency range",
}
_OPTION_LINE = re.compile(r"#\s*GHZ\s+S\s+RI\s+R\s+([1-9]\d*\.?\d*)", re.IGNORECASE)


class LibreVna(Dialogue):
    START = "VNA:FREQ:START"
    STOP = "VNA:FREQ:STOP"
    POINTS = "VNA:ACQ:POINTS"
    IF_BANDWIDTH = "VNA:ACQ:IFBW"
    POWER = "VNA:STIM:LVL"

    _trace = "S11"
    _last_settings: Settings | None = None

    @classmethod
    def identify(cls, link: Link) -> str:
        identity = super().identify(link)
        version = re.match(r"LibreVNA,.*,\D*(\d+)\.(\d+)", identity)
        if version and (int(version[1]), int(version[2])) < _OLDEST_VERSION:
            raise InstrumentError(
                f"LibreVNA-GUI {version[1]}.{version[2]} cannot report errors or the end of a "
                "sweep. Update it to 1.6.0 or later."
            )
        if _NOT_CONNECTED in identity.lower():
            link.send(b"DEV:CONN\n")
            identity = super().identify(link)
        if _NOT_CONNECTED in identity.lower():
            raise InstrumentError("LibreVNA-GUI is running, but has no LibreVNA. Plug it in.")
        return identity

    def configure(self, request: Settings) -> Settings:
        """It counts in whole hertz."""
        bandwidth = request.if_bandwidth and math.ceil(request.if_bandwidth)
        start, stop = max(round(request.start), 1), round(request.stop)
        return super().configure(replace(request, start=start, stop=stop, if_bandwidth=bandwidth))

    def _errors(self) -> list[str]:
        status = round(self._number("*ESR"))
        return [meaning for bit, meaning in _ERROR_BITS.items() if status & bit]

    def _enter_mode(self) -> None:
        self._set("DEV:MODE", "VNA")

    def _prepare(self) -> None:
        if "trigger" not in self._undo:
            single = self._switch_state("VNA:ACQ:SINGLE?") == "on"
            stopped = self._switch_state("VNA:ACQ:RUN?") == "off"
            self._undo["trigger"] = [
                f"VNA:ACQ:SINGLE {str(single).upper()}",
                "VNA:ACQ:STOP" if stopped else "VNA:ACQ:RUN",
            ]
        self._set("VNA:SWEEP", "FREQUENCY")
        self._set("VNA:SWEEPTYPE", "LIN")
        self._select_s11()

    def _select_s11(self) -> None:
        """A trace's name says nothing of what it shows, and a paused one keeps old data."""
        names = unquoted(self._as_argument(self._ask("VNA:TRAC:LIST?")))
        # A name with a space cannot be an argument, but its place in the list can.
        traces = [str(index) if " " in name else name for index, name in enumerate(names)]
        shown = {t: p for t in traces if (p := self._ask_if_known(f"VNA:TRAC:PARAM? {t}"))}
        if not shown:
            raise InstrumentError("LibreVNA-GUI has no live trace. Add one of S11 in its window.")
        if "S11" not in shown.values():
            borrowed = next(iter(shown))
            self._remember(f"VNA:TRAC:PARAM {borrowed}", shown[borrowed])
            self._command(f"VNA:TRAC:PARAM {borrowed} S11")
            shown[borrowed] = "S11"
        showing = [trace for trace, parameter in shown.items() if parameter == "S11"]
        live = [t for t in showing if self._switch_state(f"VNA:TRAC:PAUSED? {t}") != "on"]
        self._trace = (live or showing)[0]
        if not live:
            self._undo.setdefault("paused", [f"VNA:TRAC:PAUSE {self._trace}"])
            self._command(f"VNA:TRAC:RESUME {self._trace}")

    def _average(self, count: int) -> int:
        # A trace that holds its extremes would keep one of the unfinished averages.
        kind = self._ask_if_known(f"VNA:TRAC:TYPE? {self._trace}") if count > 1 else None
        if kind and "HOLD" in kind.upper():
            count = 1
        self._set("VNA:ACQ:AVG", count)
        return max(round(self._number("VNA:ACQ:AVG")), 1)

    def trigger(self, settings: Settings, allow: float) -> None:
        self._write("VNA:ACQ:STOP")  # or a single sweep that still counts as running blocks it
        self._write("VNA:ACQ:SINGLE TRUE")
        if settings != self._last_settings:
            self._see_sweep_begin()
        self._complete("*OPC?", allow)
        self._poll(self._finished, allow)
        self._check_sweep()
        for query, trouble in _HEALTH.items():
            if self._switch_state(query) == "on":
                raise InstrumentError(f"The LibreVNA reports {trouble}.")
        self._last_settings = settings

    def _see_sweep_begin(self) -> None:
        """The flag of the sweep before can stay up, and no earlier trace would give that away."""
        give_up = time.monotonic() + self.brief_wait
        while self._finished() and time.monotonic() < give_up:
            time.sleep(self.brief_wait / 50)

    def _finished(self) -> bool:
        return self._switch_state("VNA:ACQ:FIN?") != "off"

    def read(self, settings: Settings, allow: float) -> Trace:
        # Twelve decimals, where VNA:TRAC:DATA? has six digits.
        self._write(f"VNA:TRAC:TOUCHSTONE? {self._trace}")
        line = self.link.read_line(limit=200)
        option = _OPTION_LINE.match(line)
        if not option:
            raise self.link.nonsense(line)
        rows: list[list[float | None]] = []
        while line := self.link.read_line(limit=200):
            rows.append([number_in(word) for word in line.split()])
            if len(rows[-1]) != 3 or len(rows) > settings.points + self.model.max_points:
                raise self.link.nonsense(line)
        table = np.array(rows, float).reshape(-1, 3)
        frequency = np.round(table[:, 0] * 1e9, 3)
        return Trace(frequency, table[:, 1] + 1j * table[:, 2], float(option[1]))

    def correction(self) -> str:
        active = self._ask_if_known("VNA:CAL:ACTIVE?")
        return "" if active is None else "off" if active.lower() in ("none", "") else "on"
