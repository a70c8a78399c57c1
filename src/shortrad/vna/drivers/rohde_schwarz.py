"""Rohde & Schwarz ZNA, ZNB, ZNC, ZND, ZNL, ZNLE, ZVA, ZVB and ZVL."""

from shortrad.vna.drivers.scpi import Scpi, name_of_s11
from shortrad.vna.measurement import Settings

_OWN_TRACE = "shortrad"


class RohdeSchwarz(Scpi):
    GUARDS_CALIBRATED_RANGE = True
    IF_BANDWIDTH = "SENS1:BAND"
    CORRECTION_ON = "SENS1:CORR ON"

    _axis_queries = ("CALC1:DATA:STIM?",)
    _data_query = "CALC1:DATA? SDAT"

    def _prepare(self) -> None:
        self._set("INIT1:CONT", "OFF", usual="ON")
        if self._ask_if_known("TRIG1:SOUR?") is not None:
            self._set("TRIG1:SOUR", "IMM")
        self._set("SENS1:SWE:TYPE", "LIN")
        self._set("FORM", "REAL,64")
        self._set("FORM:BORD", "SWAP")
        self._select_s11()

    def _select_s11(self) -> None:
        """An S11 that is there is used; else the first trace is borrowed, or one is made."""
        catalogue = self._catalogue("CALC1:PAR:CAT?")
        name = name_of_s11(catalogue)
        if name is None and catalogue:
            name, parameter = next(iter(catalogue.items()))
            self._undo.setdefault("trace", [f"CALC1:PAR:MEAS '{name}','{parameter}'"])
            self._command(f"CALC1:PAR:MEAS '{name}','S11'")
        elif name is None:
            name = _OWN_TRACE
            self._undo.setdefault("trace", [f"CALC1:PAR:DEL '{name}'"])
            self._command(f"CALC1:PAR:SDEF '{name}','S11'")
        if len(catalogue) > 1:
            self._set("CALC1:PAR:SEL", f"'{name}'")
        else:
            self._command(f"CALC1:PAR:SEL '{name}'")

    def _average(self, count: int) -> int:
        # Left to itself, the analyser may average magnitude and phase instead of re and im.
        if count > 1 and not self._try_set("SENS1:AVER:MODE", "RED"):
            count = 1
        count = self._count_averages("SENS1:AVER:STAT", count)
        self._set("SENS1:SWE:COUN", count)
        return count

    def trigger(self, settings: Settings, allow: float) -> None:
        self._write("SENS1:AVER:CLE")
        self._write("INIT1")
        self._complete("*OPC?", allow)
        self._check_sweep()

    def _is_corrected(self) -> bool:
        # The label is the selected trace's, which a one-port calibration may not cover.
        return (self._switch_state("SENS1:CORR?") or self.correction()) in ("on", "interpolated")

    def correction(self) -> str:
        label = self._ask_if_known("SENS1:CORR:SST?")
        if label is None:
            return self._switch_state("SENS1:CORR?")
        label = label.strip("\"' ").lower()
        if not label or any(word in label for word in ("off", "none", "uncal", "factory")):
            return "off"
        if "int" in label or label.startswith("cai"):
            return "interpolated"
        return "on" if label.startswith("ca") else ""

    def _go_to_local(self) -> None:
        if self.link.resource.endswith("SOCKET"):
            self._write("@LOC")
        super()._go_to_local()
