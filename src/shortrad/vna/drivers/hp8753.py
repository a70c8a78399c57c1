"""HP 8753: flat mnemonics from before SCPI."""

import numpy as np

from shortrad.arrays import ComplexArray
from shortrad.vna.drivers.dialogue import Dialogue, number_in
from shortrad.vna.measurement import Settings
from shortrad.vna.traces import Trace

# Of each group one is in effect, and answers its query with 1. The first is the one needed.
_PARAMETERS = ("S11", "S21", "S12", "S22")
_SWEEP_TYPES = ("LINFREQ", "LOGFREQ", "LISFREQ", "CWTIME", "POWS")


class Hp8753(Dialogue):
    END = ";\n"
    IDENTIFY = "IDN?"
    CLEAR_ERRORS = "CLES"
    NEXT_ERROR = "OUTPERRO"
    START = "STAR"
    STOP = "STOP"
    FREQUENCY_UNIT = " HZ"
    POINTS = "POIN"
    IF_BANDWIDTH = "IFBW"
    POWER = "POWE"
    CORRECTION_ON = "CORRON"

    def _prepare(self) -> None:
        if "trigger" not in self._undo:
            self._undo["trigger"] = ["HOLD" if self._switch_state("CONT?") == "off" else "CONT"]
        self._choose(_PARAMETERS)
        self._choose(_SWEEP_TYPES)
        self._command("FORM3")

    def _choose(self, group: tuple[str, ...]) -> None:
        for choice in group:
            state = self._switch_state(f"{choice}?")
            if state == "on":
                self._undo.setdefault(group[0], [choice])
            if state != "off":
                break
        self._command(group[0])

    def _average(self, count: int) -> int:
        if state := self._switch_state("AVERO?"):
            self._undo.setdefault("AVERO", [f"AVERO{int(state == 'on')}"])
        averaging = count > 1 and self._try_set("AVERFACT", count)
        self._command(f"AVERO{int(averaging)}")
        return max(round(self._number("AVERFACT")), 1) if averaging else 1

    def _as_argument(self, reply: str) -> str:
        if (number := number_in(reply)) is None:
            raise self.link.nonsense(reply)
        return f"{number:.15g}"  # a count too comes back as 2.01000000000000E+02

    def trigger(self, settings: Settings, allow: float) -> None:
        # OPC? reports on the command that follows it.
        if settings.averages > 1:
            self._write("AVERREST")
            self._complete(f"OPC?;NUMG {settings.averages}", allow)
        else:
            self._complete("OPC?;SING", allow)
        self._check_sweep()

    def read(self, settings: Settings, allow: float) -> Trace:
        # The limit test's table is the only list of the frequencies: a line a point.
        self._write("OUTPLIML", settings.points * self.model.time_per_point)
        frequency = np.empty(settings.points)
        for index in range(settings.points):
            line = self.link.read_line(limit=200)
            if (stimulus := number_in(next(iter(line.replace(",", " ").split()), ""))) is None:
                raise self.link.nonsense(line)
            frequency[index] = stimulus
        self._write("OUTPDATA")
        s11 = self._block()
        self._check_sweep()
        return Trace(frequency, s11)

    def held_values(self) -> ComplexArray:
        self._ask_for_held_trace("OUTPDATA")
        s11 = self._block()
        self._errors()
        return s11

    def _block(self) -> ComplexArray:
        """FORM3: "#A", a 16-bit count of bytes, and float64 pairs, all big-endian."""
        header = self.link.read(4)
        size = int.from_bytes(header[2:], "big")
        if header[:2] != b"#A" or size % 16:
            raise self.link.nonsense(header)
        body = self.link.read_block(size, 16 * self.model.max_points)
        return np.frombuffer(body, ">c16").astype(complex)

    def correction(self) -> str:
        return self._switch_state("CORR?")
