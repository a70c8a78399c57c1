"""What is asked of an analyser, and what comes back."""

import math
from dataclasses import asdict, dataclass
from datetime import UTC, datetime
from numbers import Integral
from typing import Any

from shortrad.errors import InputError
from shortrad.sweep import Sweep
from shortrad.units import format_si
from shortrad.version import __version__

MAX_POINTS = 1_000_001
MAX_AVERAGES = 10_000
_MAX_FREQUENCY = 2e12
_UNCHANGED = (
    "The analyser's trace has no noise at all. Unless this is a simulation, it is not a "
    "measurement: run 'shortrad check'."
)


@dataclass(frozen=True)
class Settings:
    """A linear sweep. Frequencies are in Hz and power in dBm.

    In a request, None leaves the analyser's own setting. As read back, None means that the
    analyser does not report it.
    """

    start: float
    stop: float
    points: int
    if_bandwidth: float | None = None
    power: float | None = None
    averages: int = 1

    def __post_init__(self) -> None:
        if not 0 < self.start < self.stop <= _MAX_FREQUENCY:
            raise InputError(
                f"A sweep cannot run from {format_si(self.start, 'Hz')} to "
                f"{format_si(self.stop, 'Hz')}. Give a start above 0 Hz and a higher stop, "
                "below 2 THz."
            )
        for name, least, most in (("points", 2, MAX_POINTS), ("averages", 1, MAX_AVERAGES)):
            count = getattr(self, name)
            if not isinstance(count, Integral) or not least <= int(count) <= most:
                raise InputError(f"A sweep cannot have {count} {name}. Give {least} to {most:,}.")
            object.__setattr__(self, name, int(count))
        if self.stop - self.start < self.points - 1:
            raise InputError("The points are less than 1 Hz apart. Widen the span or use fewer.")
        if self.if_bandwidth is not None and not 0 < self.if_bandwidth < math.inf:
            raise InputError('The IF bandwidth must be above 0 Hz. Give one like "1 kHz".')
        if self.power is not None and not -150 <= self.power <= 40:
            raise InputError(f"No analyser delivers {self.power:g} dBm. Give a power like -10.")

    def __str__(self) -> str:
        parts = [f"{_exact(self.start)} to {_exact(self.stop)}", f"{self.points} points"]
        if self.if_bandwidth is not None:
            parts.append(f"IF bandwidth {_exact(self.if_bandwidth)}")
        if self.power is not None:
            parts.append(f"{self.power:g} dBm")
        if self.averages > 1:
            parts.append(f"{self.averages} averages")
        return ", ".join(parts)


@dataclass(frozen=True, eq=False)
class Measurement:
    """One fresh sweep, with the settings as the analyser read them back."""

    sweep: Sweep
    settings: Settings
    requested: Settings
    driver_name: str
    segments: int = 1
    # Faults that were overcome by measuring again.
    retries: tuple[str, ...] = ()
    # True if the trace repeats bit for bit, although it is flat or follows a change of range.
    unchanged: bool = False
    # Where it was found sweeping, if it would stretch its calibration without a word.
    found_range: tuple[float, float] | None = None

    @property
    def correction(self) -> str:
        """The analyser's own correction: "on", "interpolated", "off", or "" if it does not say."""
        return self.sweep.origin.instrument_correction

    @property
    def warnings(self) -> list[str]:
        """One line for each setting that was clamped, rounded or ignored, and for each doubt."""
        asked, got = self.requested, self.settings
        # A step of whole hertz moves the stop by up to 1 Hz a point.
        slack = asked.points + 1e-9 * asked.stop
        changes = [
            (name, _exact(used), _exact(wanted))
            for name, wanted, used in (
                ("a start of", asked.start, got.start),
                ("a stop of", asked.stop, got.stop),
            )
            if abs(wanted - used) > slack
        ]
        if got.points != asked.points:
            changes.append(("a point count of", str(got.points), str(asked.points)))
        doubts = [_UNCHANGED] * self.unchanged
        for article, name, wanted_level, level, show in (
            ("an", "IF bandwidth", asked.if_bandwidth, got.if_bandwidth, _exact),
            ("a", "power", asked.power, got.power, "{:g} dBm".format),
        ):
            if wanted_level is None:
                continue
            if level is None:
                doubts.append(f"The analyser does not confirm the {name} of {show(wanted_level)}.")
            elif not math.isclose(level, wanted_level, rel_tol=1e-3, abs_tol=0.05):
                changes.append((f"{article} {name} of", show(level), show(wanted_level)))
        return [f"The analyser used {n} {used}, not {want}." for n, used, want in changes] + doubts

    @property
    def correction_warnings(self) -> list[str]:
        """For a sweep that is to be used as it is, with no calibration on the host."""
        if self.correction == "off":
            return [
                "The analyser's own correction is off, so this sweep is raw. Calibrate it over "
                "this range, or measure an open, a short and a load and use 'shortrad correct'."
            ]
        if not self.correction:
            return ["The analyser does not say whether its correction is on. Look at its screen."]
        if self.sweep.origin.simulated:
            return []
        if self.found_range:
            low, high = self.found_range
            if self.settings.start < low - 1 or self.settings.stop > high + 1:
                return [
                    f"The analyser was found sweeping {_exact(low)} to {_exact(high)}. If it was "
                    "calibrated over no more than that, the points outside are wrong."
                ]
        if self.correction == "interpolated":
            return [
                "The analyser interpolates its correction, which is less accurate. Calibrate it "
                "with this start, stop and point count."
            ]
        return []

    def comments(self) -> list[str]:
        """For a Touchstone file, beside the identity and correction in the sweep's origin."""
        now = datetime.now(UTC).isoformat(timespec="seconds")
        lines = [
            f"Measured by shortrad {__version__} with the driver {self.driver_name}, {now}",
            f"Settings as read back: {self.settings}",
        ]
        if self.segments > 1:
            lines.append(f"Taken in {self.segments} segments")
        lines += [f"Measured again after: {fault}" for fault in self.retries]
        return lines + [f"Warning: {each}" for each in self.warnings + self.correction_warnings]

    def to_table(self) -> dict[str, Any]:
        """Everything but the trace, as plain data for JSON."""
        return {
            "identity": self.sweep.origin.instrument,
            "driver": self.driver_name,
            "simulated": self.sweep.origin.simulated,
            "settings": asdict(self.settings),
            "requested": asdict(self.requested),
            "correction": self.correction or "unknown",
            "segments": self.segments,
            "retries": list(self.retries),
            "warnings": self.warnings,
        }


def _exact(frequency: float) -> str:
    return format_si(frequency, "Hz", digits=12)
