"""What the analysers with line-by-line text commands share: ask, set, check, and undo."""

import math
import re
import time
from abc import abstractmethod
from collections.abc import Callable
from typing import ClassVar

from shortrad.errors import InputError, InstrumentError
from shortrad.vna.drivers.base import Driver, printable
from shortrad.vna.faults import Fault, Silence, TooManyPoints
from shortrad.vna.link import Link
from shortrad.vna.measurement import Settings
from shortrad.vna.models import Model

_USUAL_POINT_LIMITS = (32001, 20001, 16001, 10001, 1601, 401, 201, 101)
_LONGEST_ERROR_QUEUE = 200
_QUERY_INTERRUPTED = "-410"
_SWITCH = {"ON": "1", "TRUE": "1", "OFF": "0", "FALSE": "0"}


class Refusal(InstrumentError):
    """A command that the analyser answered with an error."""


class Dialogue(Driver):
    """A setting is read before its first change, and put back in the reverse order."""

    END = "\n"
    IDENTIFY = "*IDN?"
    CLEAR_ERRORS: ClassVar[str | None] = "*CLS"
    NEXT_ERROR: ClassVar[str | None] = "SYST:ERR?"
    START = "SENS1:FREQ:STAR"
    STOP = "SENS1:FREQ:STOP"
    FREQUENCY_UNIT = ""
    POINTS = "SENS1:SWE:POIN"
    IF_BANDWIDTH = "SENS1:BWID"
    POWER = "SOUR1:POW"
    # Switches the analyser's correction on again, if a change of stimulus has dropped it.
    CORRECTION_ON: ClassVar[str | None] = None

    def __init__(self, link: Link, model: Model, identity: str) -> None:
        super().__init__(link, model, identity)
        self._undo: dict[str, list[str]] = {}
        self._first_found: dict[str, str | None] = {}
        self._unknown_queries: set[str] = set()
        self._has_error_queue: bool | None = None if self.NEXT_ERROR else False
        self._found_corrected: bool | None = None

    @classmethod
    def identify(cls, link: Link) -> str:
        link.send(f"{cls.IDENTIFY}{cls.END}".encode())
        return printable(link.read_line())

    @abstractmethod
    def _prepare(self) -> None:
        """Take over the trigger, and select S11 and the number format."""

    @abstractmethod
    def _average(self, count: int) -> int:
        """Ask for `count` averages. Return how many one trigger will give."""

    def _enter_mode(self) -> None:
        """Become a network analyser, if the instrument is other things too."""

    def _go_to_local(self) -> None:
        self.link.go_to_local()

    def configure(self, request: Settings) -> Settings:
        if self.CLEAR_ERRORS:
            self._write(self.CLEAR_ERRORS)
        self._errors()
        self._enter_mode()
        if self._found_corrected is None:
            self._found_corrected = bool(self.CORRECTION_ON) and self._is_corrected()
        self._prepare()
        self._set_range(request.start, request.stop)
        if not self._try_set(self.POINTS, request.points):
            raise TooManyPoints(next((n for n in _USUAL_POINT_LIMITS if n < request.points), 0))
        if_bandwidth = self._adjust(self.IF_BANDWIDTH, self._nearest(request.if_bandwidth))
        power = self._adjust(self.POWER, request.power)
        averages = self._average(request.averages)
        start, stop, points = map(self._number, (self.START, self.STOP, self.POINTS))
        try:
            return Settings(start, stop, round(points), if_bandwidth, power, averages)
        except InputError:
            raise InstrumentError(
                f"Asked for {request}, the analyser set {points:g} points from {start:g} to "
                f"{stop:g} Hz. Choose a sweep within its range."
            ) from None

    def hand_back(self) -> None:
        if self._found_corrected is None and not self._undo:
            self._go_to_local()
            return
        # Nothing is asked until all is sent: an analyser still busy with a sweep obeys later.
        for commands in reversed(self._undo.values()):
            for command in commands:
                self._write(command)
        self._ask(self.IDENTIFY)
        if self._found_corrected and self.CORRECTION_ON and not self._is_corrected():
            self._write(self.CORRECTION_ON)
        self._errors()
        self._undo.clear()
        self._first_found.clear()
        self.found_range = self._found_corrected = None
        self._go_to_local()

    def _is_corrected(self) -> bool:
        return self.correction() in ("on", "interpolated")

    def _write(self, command: str, allow: float = 0.0) -> None:
        self.link.send(f"{command}{self.END}".encode("latin-1"), allow)

    def _ask(self, query: str, allow: float = 0.0) -> str:
        self._write(query, allow)
        return self.link.read_line()

    def _number(self, header: str) -> float:
        reply = self._ask(f"{header}?")
        if (number := number_in(reply)) is None:
            raise self.link.nonsense(reply)
        return number

    def _answers(self, query: str) -> bool:
        """Send a query that not every firmware knows. If it is known, its reply is next to read.

        An unknown query gets no reply at all, and only a second query tells that from a slow one.
        """
        if query in self._unknown_queries:
            return False
        self._write(query)
        if self.link.replies_within(self.brief_wait):
            return True
        if printable(self._ask(self.IDENTIFY)) != self.identity:
            self.link.open()
        elif not any(error.startswith(_QUERY_INTERRUPTED) for error in self._errors()):
            self._unknown_queries.add(query)
            return False
        self._write(query)
        return True

    def _ask_for_held_trace(self, query: str) -> None:
        """With no sweep behind it there may be no reply, which is not worth a long wait."""
        self._write(query)
        if not self.link.replies_within(self.brief_wait):
            raise Silence("The analyser holds no trace.")

    def _ask_if_known(self, query: str) -> str | None:
        return self.link.read_line() if self._answers(query) else None

    def _switch_state(self, query: str) -> str:
        """Either "on" or "off", or "" if the analyser does not say."""
        return {1.0: "on", 0.0: "off", None: ""}.get(number_in(self._ask_if_known(query)), "")

    def _errors(self) -> list[str]:
        """Empty the error queue."""
        if self._has_error_queue is None:
            self._has_error_queue = False
            try:
                known = self._ask_if_known(str(self.NEXT_ERROR)) is not None
            except BaseException:
                self._has_error_queue = None
                raise
            self._has_error_queue = known
        errors: list[str] = []
        while self._has_error_queue and (error := self._next_error()):
            errors.append(error)
            if len(errors) > _LONGEST_ERROR_QUEUE:
                raise Fault(f"The analyser keeps on reporting {error}. Restart it.")
        # Some announce here that the correction has dropped out. That is asked for separately.
        return [e for e in errors if e.startswith("-1") or "correction" not in e.lower()]

    def _next_error(self) -> str | None:
        reply = self._ask(str(self.NEXT_ERROR))
        if number_in(reply.partition(",")[0]) == 0 or reply.strip('"').lower() == "no error":
            return None
        return printable(reply)

    def _command(self, command: str) -> None:
        self._write(command)
        if errors := self._errors():
            raise Refusal(
                f"The analyser refused '{command}' with {errors[0]}. "
                "Check that the sweep is within its limits, and that the driver fits."
            )

    def _check_sweep(self) -> None:
        if errors := self._errors():
            raise Fault(
                f"The analyser reported {errors[0]} during the sweep. Look at its screen, "
                "and run 'shortrad check'."
            )

    def _set(self, header: str, value: str | float, *, usual: str | None = None) -> None:
        """Change a setting. `usual` is put back if the analyser does not tell what it was."""
        text = value if isinstance(value, str) else _digits(value)
        found = self._ask_if_known(f"{header}?")
        first_found = self._first_found.setdefault(header, usual if found is None else found)
        if found is not None and _same(found, text):
            return
        self._remember(header, first_found)
        self._command(f"{header} {text}")

    def _remember(self, header: str, found: str | None) -> None:
        undo = [f"{header} {self._as_argument(found)}"] if found and unquoted(found) else []
        self._undo.setdefault(header, undo)

    def _try_set(self, header: str, value: str | float) -> bool:
        try:
            self._set(header, value)
        except Refusal:
            return False
        return True

    def _as_argument(self, reply: str) -> str:
        if ";" in reply or not reply.isprintable():
            raise self.link.nonsense(reply)
        return re.sub(r"(^|,)\s*\+", r"\1", reply)

    def _adjust(self, header: str, value: float | None) -> float | None:
        """Set a level if one is given, and read it back. A refusal shows in what is read."""
        if value is not None:
            self._try_set(header, value)
        return number_in(self._ask_if_known(f"{header}?"))

    def _nearest(self, if_bandwidth: float | None) -> float | None:
        if if_bandwidth is None or not self.model.if_bandwidths:
            return if_bandwidth
        return min(self.model.if_bandwidths, key=lambda each: abs(math.log(each / if_bandwidth)))

    def _set_range(self, start: float, stop: float) -> None:
        now = self._number(self.START), self._number(self.STOP)
        if now == (start, stop):
            return
        self.found_range = self.found_range or now
        undo = self._range_commands(*self.found_range, stop_now=stop)
        # The analyser may never get as far as `stop`, so the end that goes first goes again.
        self._undo[self.START] = [*undo, undo[0]]
        for command in self._range_commands(start, stop, stop_now=now[1]):
            self._command(command)

    def _range_commands(self, start: float, stop: float, stop_now: float) -> list[str]:
        """A start above the stop would drag the stop along, perhaps out of the calibrated span."""
        commands = [
            f"{header} {_digits(frequency)}{self.FREQUENCY_UNIT}"
            for header, frequency in ((self.START, start), (self.STOP, stop))
        ]
        return commands if start < stop_now else commands[::-1]

    def _complete(self, command: str, allow: float) -> None:
        """Send a command that ends in a query for completion, and wait for the answer."""
        reply = self._ask(command, allow)
        if number_in(reply) != 1:
            raise self.link.nonsense(reply)

    def _poll(self, finished: Callable[[], bool], allow: float) -> None:
        began = time.monotonic()
        while not finished():
            waited = time.monotonic() - began
            if waited > allow:
                raise Silence(
                    f"The analyser did not finish its sweep within {allow:.1f} s. "
                    "Check its trigger and sweep time, or raise the timeout."
                )
            time.sleep(min(0.002 + waited / 10, 0.1))


def number_in(reply: str | None) -> float | None:
    """The finite number or switch position that a reply consists of."""
    try:
        number = float(_SWITCH.get((reply or "").upper(), reply or ""))
    except ValueError:
        return None
    return number if abs(number) < 1e30 else None


def unquoted(reply: str) -> list[str]:
    """The items of a quoted, comma-separated list."""
    return [item for part in reply.split(",") if (item := part.strip("\"' "))]


def _digits(number: float) -> str:
    """Every digit, and no exponent for a whole number."""
    return str(int(number)) if float(number).is_integer() else repr(float(number))


def _same(reply: str, value: str) -> bool:
    if (number := number_in(reply)) is not None:
        return number == number_in(value)
    return unquoted(reply.replace("+", "").upper()) == unquoted(value.upper())
