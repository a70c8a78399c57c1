"""Keysight FieldFox, in its network analyser mode."""

from shortrad.errors import InstrumentError
from shortrad.vna.drivers.dialogue import Refusal, unquoted
from shortrad.vna.drivers.scpi import Scpi
from shortrad.vna.measurement import Settings

# A change of mode takes several seconds; in units of the link's timeout.
_MODE_CHANGE = 5


class FieldFox(Scpi):
    START = "SENS:FREQ:STAR"
    STOP = "SENS:FREQ:STOP"
    POINTS = "SENS:SWE:POIN"
    IF_BANDWIDTH = "SENS:BWID"
    POWER = "SOUR:POW"
    CORRECTION_ON = "SENS:CORR:USER 1"

    _axis_queries = ("SENS:FREQ:DATA?",)
    _data_query = "CALC:DATA:SDATA?"
    _found_mode: str | None = None

    def _enter_mode(self) -> None:
        # Only when needed, because it resets the mode's settings and calibration.
        mode = self._as_argument(self._ask("INST?"))
        if unquoted(mode) == ["NA"]:
            return
        if "NA" not in unquoted(self._ask_if_known("INST:CAT?") or "NA"):
            raise InstrumentError(
                "This FieldFox has no network analyser (NA) mode. Use one with that option."
            )
        self._found_mode = self._found_mode or mode
        self._change_mode('"NA"')

    def _change_mode(self, mode: str) -> None:
        self._complete(f"INST {mode};*OPC?", _MODE_CHANGE * self.link.timeout)
        self._check_sweep()

    def _prepare(self) -> None:
        try:
            self._set("INIT:CONT", "0", usual="1")
            self._set("CALC:PAR1:DEF", "S11")
        except Refusal:
            raise InstrumentError(
                "This FieldFox's firmware cannot select S11 and trigger a sweep, so its trace "
                "could be anything. Update it, or save the sweep to a file and fit that."
            ) from None
        self._command("CALC:PAR1:SEL")
        self._set("FORM", "REAL,64")  # always little-endian: there is no FORM:BORD

    def _average(self, count: int) -> int:
        if count == 1 or not self._try_set("AVER:COUN", count):
            self._set("AVER:COUN", 1)
            return 1
        self._set("AVER:MODE", "SWE")
        return max(round(self._number("AVER:COUN")), 1)

    def trigger(self, settings: Settings, allow: float) -> None:
        self._write("AVER:CLE")
        for _ in range(settings.averages):
            self._complete("INIT:IMM;*OPC?", allow)
        self._check_sweep()

    def correction(self) -> str:
        # SENS:CORR? would count the factory's CalReady, which holds only at the port itself.
        return self._switch_state("SENS:CORR:USER?")

    def _go_to_local(self) -> None:
        if self._found_mode:
            self._change_mode(self._found_mode)
            self._found_mode = None
        super()._go_to_local()
