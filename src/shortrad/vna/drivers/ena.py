"""Keysight ENA, and the Copper Mountain programs, whose dialect follows it."""

from shortrad.vna.drivers.dialogue import number_in
from shortrad.vna.drivers.scpi import Scpi
from shortrad.vna.measurement import Settings


class Ena(Scpi):
    IF_BANDWIDTH = "SENS1:BAND"
    CORRECTION_ON = "SENS1:CORR:STAT ON"
    AVERAGING = "SENS1:AVER"

    _triggers = 1

    def _prepare(self) -> None:
        self._set("TRIG:SOUR", "BUS", usual="INT")
        self._set("INIT1:CONT", "ON")
        self._set("CALC1:PAR1:DEF", "S11")
        self._prepare_trace()

    def _prepare_trace(self) -> None:
        active = number_in(self._ask_if_known("SERV:CHAN1:TRAC:ACT?"))
        self._undo.setdefault("active trace", [f"CALC1:PAR{active:.0f}:SEL"] if active else [])
        self._command("CALC1:PAR1:SEL")
        self._set("SENS1:SWE:TYPE", "LIN")
        self._use_binary()

    def _use_binary(self) -> None:
        self._set("FORM:DATA", "REAL")  # 64 bits in this dialect
        self._set("FORM:BORD", "SWAP")

    def _average(self, count: int) -> int:
        count = self._count_averages(self.AVERAGING, count)
        self._triggers = 1 if count == 1 or self._try_set("TRIG:AVER", "ON") else count
        return count

    def trigger(self, settings: Settings, allow: float) -> None:
        if settings.averages > 1:
            self._write("SENS1:AVER:CLE")
        for _ in range(self._triggers):
            self._write("TRIG:SING")  # *OPC? does not wait for the other trigger commands
            self._complete("*OPC?", allow)
        self._check_sweep()

    def correction(self) -> str:
        return self._switch_state("SENS1:CORR:STAT?")


class CopperMountain(Ena):
    IF_BANDWIDTH = "SENS1:BWID"
    AVERAGING = "SENS1:AVER:STAT"

    _data_query = "CALC1:TRAC1:DATA:SDAT?"

    def _prepare_trace(self) -> None:
        self._binary = "hislip" in self.link.resource.lower()  # the socket carries only text
        if self._binary:
            self._use_binary()
        self._mend_what_was_seen()
