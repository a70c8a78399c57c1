"""Siglent SNA5000A. No error queue is known, so the trigger's set-up is read back instead."""

from shortrad.errors import InstrumentError
from shortrad.vna.drivers.scpi import Scpi
from shortrad.vna.measurement import Settings


class SiglentSna(Scpi):
    CLEAR_ERRORS = None
    NEXT_ERROR = None
    START = ":SENS1:FREQ:STAR"
    STOP = ":SENS1:FREQ:STOP"
    POINTS = ":SENS1:SWE:POIN"
    IF_BANDWIDTH = ":SENS1:BWID"
    POWER = ":SOUR1:POW"
    CORRECTION_ON = ":SENS1:CORR:STAT ON"

    _axis_queries = (":SENS1:FREQ:DATA?", ":CALC1:DATA:XAXIS?")
    _data_query = ":SENS1:DATA:CORR? S11"
    _binary = False

    def _prepare(self) -> None:
        self._set(":TRIG:SOUR", "BUS", usual="INT")
        if self._ask_if_known(":TRIG:SOUR?") not in ("BUS", None):
            raise InstrumentError(
                "The analyser does not take triggers from the bus, so its trace could be old. "
                "Close any dialog on its screen."
            )
        self._set(":CALC1:PAR1:DEF", "S11")
        self._mend_what_was_seen()

    def _average(self, count: int) -> int:
        self._set(":SENS1:AVER:STAT", "OFF")
        return 1

    def trigger(self, settings: Settings, allow: float) -> None:
        self._write(":INIT1:IMM")
        self._write(":TRIG:SING")
        self._complete("*OPC?", allow)

    def correction(self) -> str:
        return self._switch_state(":SENS1:CORR:STAT?")
