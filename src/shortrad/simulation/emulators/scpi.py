"""What the SCPI families share: common commands, the error queue, the stimulus, number formats."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, ClassVar

import numpy as np

from shortrad.arrays import ComplexArray, FloatArray
from shortrad.errors import InputError
from shortrad.simulation.emulators import scpi_syntax as syntax
from shortrad.simulation.emulators.channel import Channel
from shortrad.simulation.emulators.instrument import Instrument, Reply
from shortrad.simulation.emulators.limits import Limits, Range
from shortrad.simulation.emulators.scpi_syntax import CommandTree, Parser, ScpiError
from shortrad.simulation.emulators.settings import AWKWARD, Habits, Settings, Setup

NOT_A_NUMBER = 9.91e37
_QUEUE_DEPTH = 100


class NeverFinishesError(Exception):
    """The client waits for a sweep that no trigger will start."""


class ScpiInstrument(Instrument):
    transports: ClassVar[tuple[str, ...]] = ("socket", "hislip")
    signs_integers: ClassVar[bool] = True
    exponent_digits: ClassVar[int] = 3
    no_error: ClassVar[str] = '+0,"No error"'
    reply_separator: ClassVar[bytes] = b";"

    def __init__(
        self,
        setup: Setup,
        identity: str,
        limits: Limits,
        habits: Habits,
        awkward: Settings = AWKWARD,
    ) -> None:
        super().__init__(
            setup, Channel(setup, limits, habits, awkward if setup.awkward else Settings())
        )
        self.channel.on_failure = lambda error: self.report(ScpiError(-300, str(error)))
        self.commands = CommandTree()
        self.add = self.commands.add
        self.errors: list[ScpiError] = []
        self._event_status = 0
        self._masks = {"*ESE": 0, "*SRE": 0}
        self._completion_asked = False
        self.sent_trace = False
        self._add_common_commands(identity)
        self.add_commands()
        self.panel = self.preset_panel()
        if setup.awkward:
            self.panel |= self.awkward_panel()
            self.report(ScpiError(-113))
        self._missing = {self._pattern_of(header) for header in setup.missing}
        self.update_triggering()

    # What a family defines

    def add_commands(self) -> None:
        raise NotImplementedError

    def preset_panel(self) -> dict[str, Any]:
        raise NotImplementedError

    def awkward_panel(self) -> dict[str, Any]:
        raise NotImplementedError

    def update_triggering(self) -> None:
        """Bring the channel in line with the trigger settings. Called after every command."""
        raise NotImplementedError

    def wait(self) -> None:
        self.channel.wait()

    # Messages

    def respond(self, message: bytes) -> Reply:
        answers: list[bytes] = []
        self.sent_trace = False
        for command, header, arguments in self.split(message.decode("latin-1")):
            self.hear(command)
            try:
                handler, suffixes = self.find(header)
                answer = handler(suffixes, arguments)
            except ScpiError as error:
                self.reject(command)
                self.report(self.worded(error, header))
                continue
            except NeverFinishesError:
                return Reply()
            self.update_triggering()
            if header.endswith("?") and answer is not None:
                answers.append(answer if isinstance(answer, bytes) else self._encoded(answer))
        if not answers:
            return Reply()
        return Reply(self.reply_separator.join(answers) + b"\n", self.sent_trace, ending=1)

    def split(self, message: str) -> Iterator[tuple[str, str, list[str]]]:
        return syntax.commands_in(message)

    def headers(self) -> list[str]:
        """Every command that this unit has."""
        known = (p for p in self.commands.patterns() if p.removesuffix("?") not in self._missing)
        return sorted(pattern.replace("#", "").replace("@", "") for pattern in known)

    def find(self, header: str) -> tuple[syntax.Handler, list[str]]:
        handler, suffixes = self.commands.find(header)
        if handler.pattern.removesuffix("?") in self._missing:
            raise ScpiError(-113)
        return handler, suffixes

    def _pattern_of(self, header: str) -> str:
        for form in ("", "?"):
            try:
                return self.commands.find(header.strip(":?") + form)[0].pattern.removesuffix("?")
            except ScpiError:
                continue
        raise InputError(f"The emulator has no command {header!r} to leave out. Check its name.")

    def _encoded(self, answer: str | float) -> bytes:
        return self.text_of(answer).encode("latin-1", errors="replace")

    def text_of(self, value: str | float) -> str:
        if isinstance(value, str):
            return value
        if isinstance(value, bool):
            return str(int(value))
        if isinstance(value, int):
            return f"{value:+d}" if self.signs_integers else str(value)
        return self.reals(np.array([value]))

    def reals(self, values: FloatArray) -> str:
        """Twelve significant digits, as Keysight's instruments write them."""
        text = ",".join(["%+.11E"] * values.size) % tuple(values.tolist())
        padding = "0" * (self.exponent_digits - 2)
        return text.replace("E+", f"E+{padding}").replace("E-", f"E-{padding}")

    def block(self, payload: bytes) -> bytes:
        count = str(len(payload))
        return f"#{len(count)}{count}".encode() + payload

    def array(self, values: FloatArray) -> bytes:
        """Numbers in the chosen format: the panel's `bits` are 0 for ASCII, 32 or 64."""
        if not self.panel.get("bits"):
            return self.reals(values).encode()
        order = ">" if self.panel.get("byte_order") == "NORM" else "<"
        return self.block(values.astype(f"{order}f{self.panel['bits'] // 8}").tobytes())

    def trace(self, values: ComplexArray | FloatArray) -> bytes:
        """Measured values, with real and imaginary parts in turn if they are complex."""
        self.sent_trace = True
        numbers = np.ascontiguousarray(values).view(np.float64)
        return self.array(np.nan_to_num(numbers, nan=NOT_A_NUMBER, posinf=9.9e37, neginf=-9.9e37))

    def axis(self) -> bytes:
        return self.array(self.channel.settings.frequency())

    # Errors and status

    def worded(self, error: ScpiError, header: str) -> ScpiError:
        return error

    def report(self, error: ScpiError) -> None:
        self._event_status |= {1: 32, 2: 16}.get(-error.code // 100, 8)
        if len(self.errors) < _QUEUE_DEPTH:
            self.errors.append(error)
        else:
            self.errors[-1] = ScpiError(-350)

    def next_error(self) -> str:
        if not self.errors:
            return self.no_error
        error = self.errors.pop(0)
        return f'{error.code},"{error.text.replace(chr(34), chr(39))}"'

    def _clear_status(self) -> None:
        self.errors.clear()
        self._event_status, self._completion_asked = 0, False

    def _events(self) -> int:
        if self._completion_asked and self.channel.busy:
            self.channel.poll_busy()
        if self._completion_asked and not self.channel.busy:
            self._event_status |= 1
            self._completion_asked = False
        return self._event_status

    def _read_events(self) -> int:
        events, self._event_status = self._events(), 0
        return events

    def status_byte(self) -> int:
        status = 4 * bool(self.errors) + 32 * bool(self._events() & self._masks["*ESE"])
        return status + 64 * bool(status & self._masks["*SRE"])

    def _confirm_completion(self) -> int | str:
        self.wait()
        return self.text_of(1)

    def preset(self) -> None:
        self.channel.preset(Settings())
        self.panel = self.preset_panel()

    def _add_common_commands(self, identity: str) -> None:
        self.add("*IDN?", lambda: self.identity(identity))
        self.add("*RST", self.preset)
        self.add("*CLS", self._clear_status)
        self.add("*ESR?", self._read_events)
        self.add("*STB?", self.status_byte)
        self.add("*OPC", lambda: setattr(self, "_completion_asked", True))
        self.add("*OPC?", self._confirm_completion)
        self.add("*WAI", self.wait)
        for mask in self._masks:
            self.add(mask, partial(self._masks.__setitem__, mask), syntax.whole_number(0, 255))
            self.add(f"{mask}?", partial(self._masks.__getitem__, mask))

    # Building blocks for the families' command sets

    def add_property(
        self, pattern: str, read: Callable[..., Any], write: Callable[..., Any], parser: Parser
    ) -> None:
        self.add(pattern, write, parser)
        self.add(f"{pattern}?", read)

    def add_switch(self, pattern: str, key: str, parser: Parser = syntax.boolean) -> None:
        """A setting that is kept on the panel."""
        self.add_property(
            pattern, lambda: self.panel[key], lambda value: self.panel.update({key: value}), parser
        )

    def add_option(self, pattern: str, setting: str, parser: Parser) -> None:
        """A setting of the channel that is not a number."""
        self.add_property(
            pattern,
            lambda: getattr(self.channel.settings, setting),
            partial(self.channel.set, setting),
            parser,
        )

    def add_number(self, pattern: str, setting: str) -> None:
        """A numeric setting of the channel. Both forms take MIN and MAX."""
        low, high = self.channel.limits.range_of(setting)
        kind = int if setting in ("points", "averages") else float
        units = None if kind is int else syntax.DBM if setting == "power" else syntax.HERTZ

        def write(value: float) -> None:
            if not low <= value <= high and self.faults.strikes("refuse"):
                raise ScpiError(-222)
            self.channel.set(setting, value)

        def read(extreme: str = "") -> float:
            present = getattr(self.channel.settings, setting)
            return kind({"MIN": low, "MAX": high}.get(extreme, present))

        self.add(pattern, write, syntax.number(units, (low, high)))
        self.add(f"{pattern}?", read, syntax.choice("MINimum", "MAXimum"), optional=1)

    def add_extremes(self, node: str, extremes: Range) -> None:
        self.add(f"{node}:MINimum?", lambda: extremes[0])
        self.add(f"{node}:MAXimum?", lambda: extremes[1])

    def add_stimulus(self, sense: str) -> None:
        """The commands that every bench instrument spells alike below its `sense` node."""
        channel, hertz = self.channel, syntax.number(syntax.HERTZ)
        self.add_number(f"{sense}:FREQuency:STARt", "start")
        self.add_number(f"{sense}:FREQuency:STOP", "stop")
        self.add_property(
            f"{sense}:FREQuency:CENTer", lambda: channel.settings.centre, channel.set_centre, hertz
        )
        self.add_property(
            f"{sense}:FREQuency:SPAN", lambda: channel.settings.span, channel.set_span, hertz
        )
        self.add_number(f"{sense}:SWEep:POINts", "points")
        self.add_number(f"{sense}:BANDwidth|BWIDth[:RESolution]", "if_bandwidth")
        self.add_number(f"{sense}:AVERage:COUNt", "averages")
        self.add(f"{sense}:AVERage:CLEar", channel.clear_average)
        self.add("SYSTem:ERRor[:NEXT]?", self.next_error)
        self.add("SYSTem:PRESet", self.preset)

    def add_sweep_time(self, sense: str) -> None:
        """A sweep time may be asked for, but the sweep stays as quick as it can be."""
        seconds = syntax.number(syntax.SECONDS, (0, 0))
        self.add_property(
            f"{sense}:SWEep:TIME", lambda: self.channel.sweep_time, lambda _: None, seconds
        )
        self.add_property(f"{sense}:SWEep:TIME:AUTO", lambda: True, lambda _: None, syntax.boolean)

    def add_sweep_options(self, sense: str) -> None:
        self.add_sweep_time(sense)
        self.add_option(f"{sense}:SWEep:TYPE", "spacing", syntax.choice("LINear", "LOGarithmic"))
        self.add_option(f"{sense}:AVERage[:STATe]", "averaging", syntax.boolean)

    def add_correction(self, pattern: str) -> None:
        def write(on: bool) -> None:
            if on and not self.channel.can_correct():
                raise ScpiError(-221, "no calibration covers this sweep")
            self.channel.correction = on

        self.add_property(pattern, lambda: self.channel.correction, write, syntax.boolean)

    def add_format_with_length(self) -> None:
        """FORMat ASCii or REAL,<bits>, where a bare REAL has 32."""

        def write(kind: str, bits: int | None = None) -> None:
            if bits not in ((None, 0) if kind == "ASC" else (None, 32, 64)):
                raise ScpiError(-224)
            self.panel["bits"] = 0 if kind == "ASC" else bits or 32

        def read() -> str:
            bits = self.panel["bits"]
            return f"{'REAL' if bits else 'ASC'},{self.text_of(bits)}"

        kinds = syntax.choice("ASCii", "REAL")
        self.add("FORMat[:DATA]", write, kinds, syntax.whole_number(0, 64), optional=1)
        self.add("FORMat[:DATA]?", read)

    def add_byte_order(self) -> None:
        self.add_switch("FORMat:BORDer", "byte_order", syntax.choice("NORMal", "SWAPped"))
