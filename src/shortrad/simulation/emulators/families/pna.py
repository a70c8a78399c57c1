"""Keysight PNA, PNA-L and E5080, after the programming pages of Keysight's VNA help."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from shortrad.arrays import ComplexArray
from shortrad.simulation.emulators.channel import Habits, Setup
from shortrad.simulation.emulators.instrument import SERIAL_NUMBER
from shortrad.simulation.emulators.limits import Limits, steps
from shortrad.simulation.emulators.scpi import NeverFinishesError, ScpiInstrument
from shortrad.simulation.emulators.scpi_syntax import (
    SECONDS,
    ScpiError,
    boolean,
    choice,
    number,
    string,
    whole_number,
    word,
)
from shortrad.simulation.emulators.traces import (
    DISPLAY_FORMATS,
    PARAMETERS,
    displayed,
    parameter_values,
)

_MOST_MEASUREMENTS = 200


@dataclass(frozen=True)
class _Model:
    identity: str
    frequency: tuple[float, float]
    most_points: int
    by_number: bool  # has CALCulate:MEASure<m>
    by_selection: bool  # has CALCulate:DATA? and the like, for the selected measurement


_MODELS = {
    "N5232B": _Model(
        "Keysight Technologies,N5232B,{},A.13.95.09", (300e3, 20e9), 100003, True, True
    ),
    "N5230C": _Model("Agilent Technologies,N5230C,{},A.09.42.22", (300e3, 6e9), 32001, False, True),
    "E5080B": _Model("Keysight Technologies,E5080B,{},A.15.20.07", (9e3, 9e9), 100003, True, False),
}


def _parameter(text: str) -> str:
    name = word(text).replace("_", "")
    if name not in PARAMETERS:  # case matters
        raise ScpiError(-224)
    return name


def _quoted(items: Any) -> str:
    return '"' + ",".join(map(str, items)) + '"'


class Pna(ScpiInstrument):
    variants = tuple(_MODELS)

    def __init__(self, setup: Setup) -> None:
        self._model = model = _MODELS[setup.variant]
        bandwidths = tuple(value for value in steps(1, 1e6, (1, 1.5, 2, 3, 5, 7)) if value != 1.5)
        limits = Limits(
            model.frequency, (1, model.most_points), (1, 1e6), (-30, 10), (1, 65536), bandwidths
        )
        # Sweeps that the mode SINGle or GROups still has to take.
        self._sweeps_due = 0
        habits = Habits(drops_correction=True, keeps_span=True)
        super().__init__(setup, model.identity.format(SERIAL_NUMBER), limits, habits)

    def preset_panel(self) -> dict[str, Any]:
        return {
            "measurements": {1: {"name": "CH1_S11_1", "parameter": "S11", "format": "MLOG"}},
            "selected": 1,
            "window": {1: 1},  # trace number: measurement number
            "sweep_mode": "CONT",
            "group_count": 1,
            "trigger_source": "IMM",
            "trigger_scope": "ALL",
            "bits": 0,
            "byte_order": "NORM",
            "snp_format": "AUTO",
            "output": True,
            "display": True,
        }

    def awkward_panel(self) -> dict[str, Any]:
        return {
            "measurements": {
                2: {"name": "CH1_S21_2", "parameter": "S21", "format": "MLOG"},
                4: {"name": "CH1_S22_4", "parameter": "S22", "format": "SMIT"},
            },
            "selected": 4,
            "window": {1: 2, 2: 4},
            "group_count": 3,
            "trigger_source": "EXT",
            "bits": 32,
        }

    def add_commands(self) -> None:
        self.add_stimulus("[SENSe#]")
        self._add_channel_commands()
        self._add_trigger_commands()
        self._add_system_commands()
        self._add_catalogue_commands()
        if self._model.by_number:
            self._add_numbered_commands()
        if self._model.by_selection:
            self._add_selected_commands()

    def _add_channel_commands(self) -> None:
        channel = self.channel
        self.add_option("[SENSe#]:SWEep:TYPE", "spacing", choice("LINear", "LOGarithmic"))
        self.add_option("[SENSe#]:AVERage[:STATe]", "averaging", boolean)
        self.add_option("[SENSe#]:AVERage:MODE", "average_mode", choice("SWEep", "POINt"))
        self.add_number("SOURce#:POWer#[:LEVel][:IMMediate][:AMPLitude]", "power")
        self.add_property(
            "[SENSe#]:SWEep:TIME",
            lambda: channel.sweep_time,
            lambda _: None,
            number(SECONDS, (0, 0)),
        )
        self.add("[SENSe#]:X[:VALues]?", self.axis)
        self.add_correction("[SENSe#]:CORRection[:STATe]")
        self.add_property(
            "[SENSe#]:CORRection:INTerpolate|INTerpolation[:STATe]",
            lambda: channel.interpolation,
            self._allow_interpolation,
            boolean,
        )
        self.add_format_with_length()
        self.add_byte_order()
        self.add_switch("OUTPut[:STATe]", "output")

    def _allow_interpolation(self, allowed: bool) -> None:
        self.channel.interpolation = allowed
        self.channel.correction &= self.channel.can_correct()

    def _indicator(self) -> str:
        if not self.channel.correction:
            return "NONE"
        return "INT" if self.channel.interpolated else "MAST"

    # Triggering

    def _add_trigger_commands(self) -> None:
        modes = choice("HOLD", "CONTinuous", "GROups", "SINGle")
        self.add_property("[SENSe#]:SWEep:MODE", self._read_mode, self._set_mode, modes)
        self.add_switch("[SENSe#]:SWEep:GROups:COUNt", "group_count", whole_number(1, 2_000_000))
        sources = choice("IMMediate", "EXTernal", "MANual")
        self.add_switch("TRIGger[:SEQuence]:SOURce", "trigger_source", sources)
        self.add_switch("TRIGger[:SEQuence]:SCOPe", "trigger_scope", choice("ALL", "CURRent"))
        self.add_property(
            "INITiate#:CONTinuous",
            lambda: self.panel["trigger_source"] == "IMM",
            lambda on: self.panel.update(trigger_source="IMM" if on else "MAN"),
            boolean,
        )
        self.add("INITiate#[:IMMediate]", self._initiate)
        self.add("ABORt", self.channel.abort)

    def _set_mode(self, mode: str) -> None:
        self.channel.abort()
        self.panel["sweep_mode"] = mode
        self._sweeps_due = {"SING": 1, "GRO": self.panel["group_count"]}.get(mode, 0)

    def _read_mode(self) -> str:
        if self.panel["sweep_mode"] == "CONT" or self._sweeps_due or self.channel.poll_busy():
            return self.panel["sweep_mode"]
        return "HOLD"

    def _initiate(self) -> None:
        if self.panel["trigger_source"] != "MAN":
            raise ScpiError(-213)
        self._sweeps_due = max(self._sweeps_due - 1, 0)
        self.channel.trigger()

    def update_triggering(self) -> None:
        panel, immediate = self.panel, self.panel["trigger_source"] == "IMM"
        if panel["sweep_mode"] in ("CONT", "HOLD"):
            self._sweeps_due = 0
        elif self._sweeps_due and immediate:
            self.channel.trigger(self._sweeps_due)
            self._sweeps_due = 0
        elif not self._sweeps_due and not self.channel.busy:
            panel["sweep_mode"] = "HOLD"
        self.channel.run_freely(immediate and panel["sweep_mode"] == "CONT")

    def wait(self) -> None:
        if self._sweeps_due and not self.channel.busy:
            raise NeverFinishesError
        super().wait()

    # The system

    def _add_system_commands(self) -> None:
        limits = self.channel.limits
        self.add("*OPT?", lambda: '"216"')
        self.add("SYSTem:ERRor:COUNt?", lambda: len(self.errors))
        self.add("SYSTem:LOCal", lambda: None)
        self.add("SYSTem:FPReset", self._preset_empty)
        self.add("SYSTem:CHANnels:CATalog?", lambda: '"1"')
        self.add("SYSTem:ACTive:CHANnel?", lambda: 1)
        self.add("SYSTem:ACTive:MEASurement?", self._selected_name)
        self.add("SYSTem:CAPability:FREQuency:MINimum?", lambda: limits.frequency[0])
        self.add("SYSTem:CAPability:FREQuency:MAXimum?", lambda: limits.frequency[1])
        if self._model.by_number:
            self.add("SYSTem:CAPability:POINts:MAXimum?", lambda: limits.points[1])
            self.add("SYSTem:CAPability:POINts:MINimum?", lambda: limits.points[0])
            self.add(
                "SYSTem:CAPability:IFBW:CATalog?",
                lambda: self.reals(np.array(limits.bandwidth_choices)),
            )
            self.add("SYSTem:CAPability:HARDware:PORTs:COUNt?", lambda: 2)
        self.add_switch(
            "MMEMory:STORe:TRACe:FORMat:SNP", "snp_format", choice("MA", "DB", "RI", "AUTO")
        )
        self.add_switch("DISPlay:ENABle", "display")
        self.add_property("DISPlay:WINDow#[:STATe]", lambda: True, lambda _: None, boolean)
        self.add(
            "DISPlay:WINDow#:CATalog?", lambda: _quoted(sorted(self.panel["window"]) or ["EMPTY"])
        )
        self.add("DISPlay:WINDow#:TRACe@:FEED", self._feed, string)
        self.add("DISPlay:WINDow#:TRACe@:Y[:SCALe]:AUTO", lambda _: None)

    def _preset_empty(self) -> None:
        self.preset()
        self._delete_all()

    def _feed(self, trace: int, name: str) -> None:
        if trace in self.panel["window"] or not 1 <= trace <= _MOST_MEASUREMENTS:
            raise ScpiError(-221, "the trace number is in use")
        self.panel["window"][trace] = self._number_of(name)

    # Measurements

    def _add_catalogue_commands(self) -> None:
        def catalogue(_listing: str = "") -> str:
            rows = self.panel["measurements"].values()
            return _quoted([f"{row['name']},{row['parameter']}" for row in rows] or ["NO CATALOG"])

        self.add(
            "SYSTem:MEASurement:CATalog?",
            lambda _channel=1: _quoted(self.panel["measurements"]),
            whole_number(1, 1),
            optional=1,
        )
        self.add("SYSTem:MEASurement@:NAME?", lambda m: _quoted([self._measurement(m)["name"]]))
        parameter = "CALCulate#:PARameter"
        listings = choice("NORMal", "DISPlay", "DEFine")
        self.add(f"{parameter}:CATalog[:EXTended]?", catalogue, listings, optional=1)
        self.add(f"{parameter}[:DEFine][:EXTended]", self._define, string, _parameter)
        self.add(
            f"{parameter}:DELete[:NAME]", lambda name: self._delete(self._number_of(name)), string
        )
        self.add(f"{parameter}:DELete:ALL", self._delete_all)
        fast = choice("FAST")
        self.add(
            f"{parameter}:MNUMber[:SELect]", self._select, whole_number(1, 9999), fast, optional=1
        )
        self.add(f"{parameter}:MNUMber[:SELect]?", self._selected)

    def _add_numbered_commands(self) -> None:
        measure = "CALCulate#:MEASure@"
        self.add(
            f"{measure}:DEFine",
            lambda m, name: self._define(f"CH1_{name}_{m}", name, m),
            _parameter,
        )
        self.add(f"{measure}:DELete", self._delete)
        self.add_property(
            f"{measure}:PARameter",
            lambda m: _quoted([self._measurement(m)["parameter"]]),
            lambda m, name: self._measurement(m).update(parameter=name),
            _parameter,
        )
        self.add_property(
            f"{measure}:FORMat",
            lambda m: self._measurement(m)["format"],
            lambda m, name: self._measurement(m).update(format=name),
            choice(*DISPLAY_FORMATS),
        )
        self.add(f"{measure}:X[:VALues]?", lambda m: self._measurement(m) and self.axis())
        self.add(f"{measure}:DATA:SDATA?", lambda m: self._data(m, "SDATA"))
        self.add(f"{measure}:DATA:FDATA?", lambda m: self._data(m, "FDATA"))
        self.add(
            f"{measure}:DATA:RAW?",
            lambda m, name: self._measurement(m) and self.trace(self._held(name, raw=True)),
            _parameter,
        )
        self.add(f"{measure}:DATA:SNP:PORTs?", lambda _, ports: self._snp(ports), string)
        self.add(
            f"{measure}:CORRection:INDicator?", lambda m: self._measurement(m) and self._indicator()
        )

    def _add_selected_commands(self) -> None:
        def selected() -> dict[str, str]:
            return self._measurement(self._selected())

        self.add(
            "CALCulate#:PARameter:SELect",
            lambda name, _fast="": self._select(self._number_of(name)),
            string,
            choice("FAST"),
            optional=1,
        )
        self.add("CALCulate#:PARameter:SELect?", self._selected_name)
        self.add(
            "CALCulate#:PARameter:MODify[:EXTended]",
            lambda name: selected().update(parameter=name),
            _parameter,
        )
        self.add_property(
            "CALCulate#:FORMat",
            lambda: selected()["format"],
            lambda name: selected().update(format=name),
            choice(*DISPLAY_FORMATS),
        )
        self.add("CALCulate#:X[:VALues]?", lambda: selected() and self.axis())
        kinds = choice("SDATA", "FDATA", "RDATA")
        self.add("CALCulate#:DATA?", lambda kind: self._data(self._selected(), kind), kinds)
        self.add("CALCulate#:DATA:SNP:PORTs?", self._snp, string)
        self.add("CALCulate#:CORRection:INDicator?", lambda: selected() and self._indicator())

    def _measurement(self, number: int) -> dict[str, str]:
        if number not in self.panel["measurements"]:
            raise ScpiError(-114, "no such measurement")
        return self.panel["measurements"][number]

    def _number_of(self, name: str) -> int:
        for key, measurement in self.panel["measurements"].items():
            if measurement["name"] == name:
                return key
        raise ScpiError(-224, "no such measurement")

    def _selected(self) -> int:
        if self.panel["selected"] is None:
            raise ScpiError(-221, "no measurement is selected")
        return self.panel["selected"]

    def _selected_name(self) -> str:
        selected = self.panel["measurements"].get(self.panel["selected"])
        return _quoted([selected["name"]] if selected else [])

    def _select(self, number: int, _fast: str = "") -> None:
        self._measurement(number)
        self.panel["selected"] = number

    def _define(self, name: str, parameter: str, number: int | None = None) -> None:
        measurements = self.panel["measurements"]
        if number is None:
            number = min(set(range(1, len(measurements) + 2)) - set(measurements))
        taken = number in measurements or any(row["name"] == name for row in measurements.values())
        if taken or len(measurements) >= _MOST_MEASUREMENTS:
            raise ScpiError(-221, "duplicate measurement, or too many")
        measurements[number] = {"name": name, "parameter": parameter, "format": "MLOG"}

    def _delete(self, number: int) -> None:
        self._measurement(number)
        panel = self.panel
        del panel["measurements"][number]
        panel["window"] = {trace: m for trace, m in panel["window"].items() if m != number}
        if panel["selected"] == number:
            panel["selected"] = None

    def _delete_all(self) -> None:
        self.panel.update(measurements={}, window={}, selected=None)

    # Data

    def _held(self, parameter: str, *, raw: bool = False) -> ComplexArray:
        """The analyser keeps its traces in single precision."""
        values = parameter_values(parameter, self.channel.values(raw=raw))
        return values.astype(np.complex64).astype(np.complex128)

    def _data(self, number: int, kind: str) -> bytes:
        measurement = self._measurement(number)
        values = self._held(measurement["parameter"], raw=kind == "RDATA")
        if kind != "FDATA":
            return self.trace(values)
        shown = displayed(measurement["format"], values)
        return self.trace(shown if measurement["format"] in ("SMIT", "POL") else shown.real)

    def _snp(self, ports: str) -> bytes:
        """All frequencies, then each column of the Touchstone file in turn."""
        numbers = ports.replace(",", " ").split()
        if not numbers or len(numbers) > 2 or not set(numbers) <= {"1", "2"}:
            raise ScpiError(-224)
        formats = {"RI": ("REAL", "IMAG"), "MA": ("MLIN", "PHAS")}.get(
            self.panel["snp_format"], ("MLOG", "PHAS")
        )
        columns = [
            displayed(name, self._held(f"S{receiver}{driver}")).real
            for driver in numbers
            for receiver in numbers
            for name in formats
        ]
        return self.trace(np.concatenate([self.channel.settings.frequency(), *columns]))
