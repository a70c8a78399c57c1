"""Keysight PNA, PNA-L, Streamline and E5080, in the present and the older command set."""

from shortrad.vna.drivers.dialogue import unquoted
from shortrad.vna.drivers.scpi import Scpi, name_of_s11
from shortrad.vna.measurement import Settings

_OWN_TRACE = "shortrad"
_CORRECTION = {"NONE": "off", "MAST": "on", "DELT": "on", "INT": "interpolated"}


class Pna(Scpi):
    GUARDS_CALIBRATED_RANGE = True
    POWER = "SOUR1:POW1"
    CORRECTION_ON = "SENS1:CORR ON"

    _trace = ""

    def _prepare(self) -> None:
        self._set("SENS1:SWE:MODE", "HOLD", usual="CONT")
        self._set("TRIG:SOUR", "IMM")
        self._set("SENS1:SWE:TYPE", "LIN")
        self._set("FORM", "REAL,64")
        self._set("FORM:BORD", "SWAP")
        if not self._select_by_number():
            self._select_by_name()

    def _select_by_number(self) -> bool:
        """The present command set. An S11 that is there is used; else the first is borrowed."""
        catalogue = unquoted(self._ask_if_known("SYST:MEAS:CAT? 1") or "")
        traces = [f"CALC1:MEAS{int(n)}" for n in catalogue if n.lstrip("+").isdecimal()]
        for trace in traces:
            parameter = self._ask_if_known(f"{trace}:PAR?")
            if parameter is None:
                return False
            if unquoted(parameter) == ["S11"]:
                break
        else:
            if not traces:
                return False
            trace = traces[0]
            self._set(f"{trace}:PAR", '"S11"')
        self._trace = trace
        self._axis_queries, self._data_query = (f"{trace}:X?",), f"{trace}:DATA:SDATA?"
        return True

    def _select_by_name(self) -> None:
        name = name_of_s11(self._catalogue("CALC1:PAR:CAT:EXT?"))
        if name is None:
            name = _OWN_TRACE
            self._remember("CALC1:PAR:SEL", self._ask_if_known("CALC1:PAR:SEL?"))
            self._undo["own trace"] = [f"CALC1:PAR:DEL '{name}'"]
            self._command(f"CALC1:PAR:EXT '{name}','S11'")
        self._set("CALC1:PAR:SEL", f"'{name}'")
        self._trace = "CALC1"
        self._axis_queries, self._data_query = ("CALC1:X?", "SENS1:X?"), "CALC1:DATA? SDATA"

    def _average(self, count: int) -> int:
        # Firmware without this setting averages by sweep. By point, a group would only be slower.
        if count > 1:
            self._try_set("SENS1:AVER:MODE", "SWEEP")
        count = self._count_averages("SENS1:AVER", count)
        self._set("SENS1:SWE:GRO:COUN", count)
        return count

    def trigger(self, settings: Settings, allow: float) -> None:
        self._write("SENS1:AVER:CLE")
        self._write("SENS1:SWE:MODE GRO")
        self._complete("*OPC?", allow)
        self._check_sweep()
        self._poll(lambda: self._ask_if_known("SENS1:SWE:MODE?") in ("HOLD", None), allow)

    def _is_corrected(self) -> bool:
        return self._switch_state("SENS1:CORR?") == "on"

    def correction(self) -> str:
        indicator = unquoted(self._ask_if_known(f"{self._trace}:CORR:IND?") or "")
        if not indicator:
            return self._switch_state("SENS1:CORR?")
        return next((v for k, v in _CORRECTION.items() if indicator[0].upper().startswith(k)), "")

    def _go_to_local(self) -> None:
        self._write("SYST:LOC")
