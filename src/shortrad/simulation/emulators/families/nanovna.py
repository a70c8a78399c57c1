"""The NanoVNA's text shell, after the firmwares of ttrftech (the original) and of DiSlord."""

import re
import struct
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from shortrad.arrays import ComplexArray
from shortrad.simulation.emulators.channel import Channel
from shortrad.simulation.emulators.instrument import SERIAL_NUMBER, Instrument, Reply
from shortrad.simulation.emulators.limits import Limits
from shortrad.simulation.emulators.settings import WHOLE_HERTZ, Habits, Settings, Setup
from shortrad.simulation.emulators.traces import parameter_values


@dataclass(frozen=True)
class _Firmware:
    board: str
    most_points: int
    dislord: bool = True
    decimal_mark: str = "."


_FIRMWARES = {
    "dislord": _Firmware("NanoVNA-H 4", 401),
    "dislord-h": _Firmware("NanoVNA", 101),
    "dislord-comma": _Firmware("NanoVNA-H 4", 401, decimal_mark=","),
    "original": _Firmware("NanoVNA", 101, dislord=False),
}
_PROMPT = b"ch> "
_ORIGINAL_BANDWIDTHS = ("1000", "300", "100", "30", "10")
_FREQUENCY, _S11, _S21, _RAW, _NO_DELAY, _BINARY = 0x01, 0x02, 0x04, 0x08, 0x10, 0x80
_RADIXES = {"0x": (16, "[0-9a-fA-F]*"), "0o": (8, "[0-7]*"), "0b": (2, "[01]*")}


class _UsageError(Exception):
    """The shell has no error queue: it prints this text."""


def _integer(text: str) -> int:
    """Read as the firmware does, up to the first character that is no digit: "1e6" is 1."""
    sign, text = (-1 if text.startswith("-") else 1), text.lstrip("+-")
    radix, digits = _RADIXES.get(text[:2], (10, "[0-9]*"))
    found = re.findall(digits, text if radix == 10 else text[2:])[0]
    return sign * int(found or "0", radix) % 2**32


class NanoVna(Instrument):
    variants = tuple(_FIRMWARES)
    transports = ("terminal", "socket")
    single_client = True
    greeting = b"\r\nNanoVNA Shell\r\n" + _PROMPT

    def __init__(self, setup: Setup) -> None:
        self._firmware = firmware = _FIRMWARES[setup.variant]
        frequency = (600 if firmware.dislord else 50e3, 2.7e9)
        limits = Limits(frequency, (21, firmware.most_points), (4, 4000), (0, 0), (1, 1))
        settings = Settings(points=101, spacing=WHOLE_HERTZ)
        super().__init__(setup, Channel(setup, limits, Habits(), settings))
        # The screen's sweep, which `resume` goes back to after a scan.
        self._screen = self.channel.settings
        self.panel = {
            "paused": False,
            "delay": 120.0 if setup.awkward else 0.0,  # ps
            "drive": 255 if firmware.dislord else -1,
        }
        self.channel.run_freely(True)
        self._line = bytearray()
        self._delay_in_trace = self.panel["delay"]
        self._sent_trace = False
        commands: dict[str, Callable[[list[str]], list[str] | bytes]] = {
            "scan": self._scan,
            "data": self._data,
            "frequencies": self._frequencies,
            "sweep": self._sweep,
            "power": self._power,
            "bandwidth": self._bandwidth if firmware.dislord else self._original_bandwidth,
            "pause": lambda _: self._run(paused=True),
            "resume": lambda _: self._run(paused=False),
            "cal": self._cal,
            "edelay": self._edelay,
            "vbat": lambda _: ["4100 mV"],
            "version": lambda _: [self._version()],
            "info": self._info,
            "help": lambda _: [" ".join(["Commands:", *self._commands])],
        }
        if firmware.dislord:
            commands["scan_bin"] = lambda arguments: self._scan(arguments, forced=_BINARY)
        self._commands = {name: run for name, run in commands.items() if name not in setup.missing}

    def state(self) -> dict[str, Any]:
        screen = self._screen
        return super().state() | {
            "start": screen.start,
            "stop": screen.stop,
            "points": screen.points,
        }

    # The shell

    def take_message(self, inbox: bytearray) -> bytes | None:
        """Characters are echoed as they come, so even part of a line is a message."""
        message = bytes(inbox[: inbox.find(b"\r") + 1 or len(inbox)])
        del inbox[: len(message)]
        return message or None

    def respond(self, message: bytes) -> Reply:
        echo = bytearray()
        for byte in message:
            if byte in b"\x08\x7f" and self._line:
                self._line.pop()
                echo += b"\x08 \x08"
            elif (
                byte >= 32
                and byte != 127
                and len(self._line) < (63 if self._firmware.dislord else 47)
            ):
                self._line.append(byte)
                echo.append(byte)
        if not message.endswith(b"\r"):
            return Reply(bytes(echo))
        line, self._line, self._sent_trace = self._line.decode("latin-1"), bytearray(), False
        output = self._execute(line) if line.split() else []
        if isinstance(output, list):
            output = "".join(f"{row}\r\n" for row in output).encode("latin-1")
        return Reply(bytes(echo) + b"\r\n" + output + _PROMPT, self._sent_trace, len(_PROMPT))

    def _execute(self, line: str) -> list[str] | bytes:
        self.hear(line)
        name, *arguments = line.split()
        try:
            if len(arguments) > 4:
                raise _UsageError("too many arguments, max 4")
            if name not in self._commands:
                raise _UsageError(f"{name}?")
            return self._commands[name](arguments)
        except _UsageError as error:
            self.reject(line)
            return [str(error)]

    def _decimal(self, value: float) -> str:
        return f"{value:.9f}".replace(".", self._firmware.decimal_mark)

    # Identity

    def _version(self) -> str:
        return "1.2.52" if self._firmware.dislord else "0.8.0"

    def _info(self, _arguments: list[str]) -> list[str]:
        firmware, serial = self._firmware, f"Serial: {SERIAL_NUMBER}"
        if self.faults.strikes("identity"):
            return ["Board: XQ-1", "Version: 1.0", serial]
        if not firmware.dislord:
            return [firmware.board, "Licensed under GPL.", f"Version: {self._version()}", serial]
        build = f"[p:{firmware.most_points}, IF:12k, ADC:192k, Lcd:480x320]"
        return [
            f"Board: {firmware.board}",
            "Licensed under GPL.",
            f"Version: {self._version()} {build}",
            serial,
        ]

    # Settings

    def _run(self, *, paused: bool) -> list[str]:
        if not paused:
            self._show(self._screen)
        self.panel["paused"] = paused
        self.channel.run_freely(not paused)
        return []

    def _show(self, sweep: Settings) -> None:
        self.channel.apply(replace(sweep, if_bandwidth=self.channel.settings.if_bandwidth))

    def _sweep(self, arguments: list[str]) -> list[str]:
        channel, values = self.channel, [_integer(text) for text in arguments]
        if not arguments:
            return [f"{self._screen.start:.0f} {self._screen.stop:.0f} {self._screen.points}"]
        moves: dict[str, Callable[[float], None]] = {
            "start": lambda value: channel.set("start", value),
            "stop": lambda value: channel.set("stop", value),
            "center": channel.set_centre,
            "span": channel.set_span,
        }
        by_name = len(values) == 2 and values[0] == 0
        if len(values) > 3 or (by_name and arguments[0] not in moves):
            raise _UsageError("usage: sweep {start(Hz)} [stop(Hz)] [points]")
        self._show(self._screen)
        if by_name:
            moves[arguments[0]](values[1])
        else:
            settings = ("start", "stop", "points") if self._firmware.dislord else ("start", "stop")
            for setting, value in zip(settings, values, strict=False):
                if value:
                    channel.set(setting, value)
        self._screen = channel.settings
        return []

    def _set_bandwidth(self, hertz: float) -> None:
        if "clamp" in self.faults:
            hertz = max(hertz, 1000.0)
        self.channel.apply(replace(self.channel.settings, if_bandwidth=hertz))

    def _bandwidth(self, arguments: list[str]) -> list[str]:
        """One argument is a count of extra samples. With two, the first is in Hz."""
        if len(arguments) == 1:
            self._set_bandwidth(4000 / (_integer(arguments[0]) % 512 + 1))
        elif len(arguments) == 2:
            self._set_bandwidth(4000 / min(max(4000 // max(_integer(arguments[0]), 1), 1), 512))
        samples = round(4000 / self.channel.settings.if_bandwidth)
        return [f"bandwidth {samples - 1} ({4000 // samples}Hz)"]

    def _original_bandwidth(self, arguments: list[str]) -> list[str]:
        usage = "usage: bandwidth {" + "|".join(_ORIGINAL_BANDWIDTHS) + "}"
        if not arguments:
            return [usage]
        if len(arguments) > 1 or arguments[0] not in _ORIGINAL_BANDWIDTHS:
            raise _UsageError(usage)
        self._set_bandwidth(float(arguments[0]))
        return []

    def _power(self, arguments: list[str]) -> list[str]:
        automatic = 255 if self._firmware.dislord else -1
        if len(arguments) == 1:
            drive = _integer(arguments[0])
            self.panel["drive"] = drive if drive <= 3 else automatic
            return []
        if self._firmware.dislord:
            return ["usage: power {0-3}|{255 - auto}", f"power: {self.panel['drive']}"]
        return ["usage: power {0-3|-1}"]

    def _edelay(self, arguments: list[str]) -> list[str]:
        if not arguments or arguments == ["s11"]:
            return [self._decimal(self.panel["delay"])]
        text = arguments[0].replace(self._firmware.decimal_mark, ".")
        leading_number = re.match(r"[-+]?[0-9]+\.?[0-9]*", text)
        self.panel["delay"] = float(leading_number[0]) if leading_number else 0.0
        return []

    def _cal(self, arguments: list[str]) -> list[str]:
        channel = self.channel
        if not arguments:
            flags = ["load", "Es", "Er"] * channel.calibrated + ["cal'ed"] * channel.correction
            return ["".join(f"{flag} " for flag in flags)]
        if arguments[0] not in ("on", "off", "reset"):  # a source cannot be calibrated afresh
            raise _UsageError("usage: cal [on|off|reset]")
        channel.correction = arguments[0] == "on"  # even with no calibration stored
        channel.calibrated &= arguments[0] != "reset"
        return []

    # Data

    def _scan(self, arguments: list[str], forced: int = 0) -> list[str] | bytes:
        firmware, channel = self._firmware, self.channel
        if not 2 <= len(arguments) <= 4:
            raise _UsageError("usage: scan {start(Hz)} {stop(Hz)} [points] [outmask]")
        start, stop, *rest = map(_integer, arguments)
        if not 0 < start <= stop:
            raise _UsageError("frequency range is invalid")
        points = rest[0] if rest else self._screen.points
        if not 0 < points <= firmware.most_points:
            raise _UsageError(f"sweep points exceeds range {firmware.most_points}")
        mask = (rest[1] | forced) & (0xFFFF if firmware.dislord else 7) if len(rest) == 2 else 0
        sweep = replace(self._screen, start=start, stop=stop, points=points)
        if "clamp" in self.faults:
            narrow = channel.limits.narrowed().nearest
            sweep = replace(sweep, start=narrow("start", start), stop=narrow("stop", stop))
            sweep = replace(sweep, points=min(points, int(narrow("points", points))))
        if firmware.dislord:
            self._screen = replace(self._screen, points=sweep.points)
        self._show(sweep)
        self._run(paused=True)
        self._delay_in_trace = 0.0 if mask & _NO_DELAY else self.panel["delay"]
        channel.trigger(raw=bool(mask & _RAW))
        channel.wait()
        return self._scan_output(mask) if mask else []

    def _scan_output(self, mask: int) -> list[str] | bytes:
        self._sent_trace = True
        frequency = self.channel.settings.frequency()
        s11 = self._values(raw=bool(mask & _RAW))
        columns: list[Any] = [frequency.astype("<u4")] if mask & _FREQUENCY else []
        for bit, parameter in ((_S11, "S11"), (_S21, "S21")):
            values = parameter_values(parameter, s11).astype("<c8")
            columns += [values.real, values.imag] if mask & bit else []
        if mask & _BINARY:
            records = np.rec.fromarrays(columns).tobytes() if columns else b""
            return struct.pack("<HH", mask, frequency.size) + records
        texts = [
            [f"{x} " if isinstance(x, int) else f"{self._decimal(x)} " for x in column.tolist()]
            for column in columns
        ]
        return ["".join(column[point] for column in texts) for point in range(frequency.size)]

    def _values(self, *, raw: bool = False) -> ComplexArray:
        delay = self._delay_in_trace if self.panel["paused"] else self.panel["delay"]
        turn = np.exp(2j * np.pi * self.channel.settings.frequency() * delay * 1e-12)
        return self.channel.values(raw=raw) * turn

    def _data(self, arguments: list[str]) -> list[str]:
        if arguments not in ([], ["0"], ["1"]):
            raise _UsageError("usage: data [array]")
        if not self._firmware.dislord and not self.panel["paused"]:  # only the original waits
            self.channel.trigger()
            self.channel.wait()
        self._sent_trace = True
        values = parameter_values("S21" if arguments == ["1"] else "S11", self._values())
        rows = np.resize(values, self._screen.points).astype(np.complex64).tolist()
        return [f"{self._decimal(row.real)} {self._decimal(row.imag)}" for row in rows]

    def _frequencies(self, _arguments: list[str]) -> list[str]:
        return [f"{hertz:.0f}" for hertz in self.channel.settings.frequency()]
