"""Arrays of numbers from SCPI analysers, as text or in IEEE 488.2 blocks."""

import numpy as np

from shortrad.arrays import ComplexArray, FloatArray
from shortrad.vna.drivers.dialogue import Dialogue, unquoted
from shortrad.vna.faults import OtherSweepType, Unfinished
from shortrad.vna.measurement import Settings
from shortrad.vna.traces import Trace, follows

_BYTES_PER_NUMBER = 40


class Scpi(Dialogue):
    """Binary arrays are little-endian float64: with float32 a frequency would lose digits."""

    # The first of these queries that the analyser knows gives the frequencies.
    _axis_queries: tuple[str, ...] = ("SENS1:FREQ:DATA?",)
    _data_query = "CALC1:DATA:SDAT?"
    _binary = True
    # Set once a trace has shown another sweep type, or a block that is not the text expected.
    # Families whose commands for these are less well sourced send them only then.
    _saw_other_sweep_type = False
    _saw_binary = False

    def held_values(self) -> ComplexArray:
        self._ask_for_held_trace(self._data_query)
        pairs = self._numbers(2 * self.model.max_points)
        self._errors()
        return pairs[: len(pairs) // 2 * 2].view(complex)

    def read(self, settings: Settings, allow: float) -> Trace:
        if not any(map(self._answers, self._axis_queries[:-1])):
            self._write(self._axis_queries[-1])
        frequency = self._numbers(settings.points)
        self._write(self._data_query)
        pairs = self._numbers(2 * settings.points)
        self._check_sweep()
        if len(pairs) % 2:
            raise Unfinished("The analyser's trace ends in half a point. Run 'shortrad check'.")
        if not self._saw_other_sweep_type and not follows(frequency, settings):
            self._saw_other_sweep_type = True
            raise OtherSweepType(
                "The analyser's frequencies are not those set. Choose a linear sweep."
            )
        return Trace(frequency, pairs.view(complex))

    def _mend_what_was_seen(self) -> None:
        if self._saw_other_sweep_type:
            self._try_set("SENS1:SWE:TYPE", "LIN")
        if self._saw_binary:
            self._try_set("FORM:DATA", "ASC")

    def _numbers(self, expected: int) -> FloatArray:
        limit = expected * _BYTES_PER_NUMBER
        if self.link.peek(1) != b"#":
            return self._from_text(self.link.read_until(b"\n", limit))
        header = self.link.read(2)
        if header[1:] not in b"123456789":
            raise self.link.nonsense(header)
        count = self.link.read(int(header[1:]))
        if not count.strip().isdigit():
            raise self.link.nonsense(header + count)
        body = self.link.read_block(int(count), limit)
        if not self._binary:
            self._saw_binary |= not body.isascii()
            return self._from_text(body)
        if len(body) % 8:
            raise self.link.nonsense(header + count)
        return np.frombuffer(body, "<f8").astype(float)

    def _from_text(self, text: bytes) -> FloatArray:
        try:
            return np.array([float(word) for word in text.replace(b",", b" ").split()])
        except ValueError:
            raise self.link.nonsense(text) from None

    def _count_averages(self, switch: str, count: int) -> int:
        """Switch sweep averaging on for `count` sweeps, or else off. Return the count in effect."""
        if count > 1 and self._try_set("SENS1:AVER:COUN", count):
            self._set(switch, "ON")
            return max(round(self._number("SENS1:AVER:COUN")), 1)
        self._set(switch, "OFF")
        return 1

    def _catalogue(self, query: str) -> dict[str, str]:
        """The parameter of each trace, by the trace's name."""
        items = unquoted(self._as_argument(self._ask(query)))
        return dict(zip(items[::2], items[1::2], strict=False))


def name_of_s11(catalogue: dict[str, str]) -> str | None:
    return next((n for n, p in catalogue.items() if p.upper() in ("S11", "S1_1", "S0101")), None)
