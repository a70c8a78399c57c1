"""What a family must provide. Segments, retries and checks are the Analyser's."""

from abc import ABC, abstractmethod

from shortrad.arrays import ComplexArray
from shortrad.vna.link import Link
from shortrad.vna.measurement import Settings
from shortrad.vna.models import Model
from shortrad.vna.traces import Trace


class Driver(ABC):
    """No driver presets the analyser: that would discard the user's calibration."""

    # True where a sweep that leaves the calibrated range switches the correction off.
    GUARDS_CALIBRATED_RANGE = False

    def __init__(self, link: Link, model: Model, identity: str) -> None:
        self.link = link
        self.model = model
        self.identity = identity
        # The start and stop that it was found with, once they have been changed.
        self.found_range: tuple[float, float] | None = None
        # For replies that may never come.
        self.brief_wait = link.timeout / 6

    @classmethod
    @abstractmethod
    def identify(cls, link: Link) -> str:
        """The analyser's identity, asked on a connection that has just been opened."""

    @abstractmethod
    def configure(self, request: Settings) -> Settings:
        """Set up S11 and return the settings as read back.

        Their `averages` is the number of sweeps that one `trigger` averages.
        """

    def held_values(self) -> ComplexArray | None:
        """The S11 that it holds from before, or None if only a sweep gives a trace."""
        return None

    def trigger(self, settings: Settings, allow: float) -> None:  # noqa: B027
        """Clear the average, sweep, and wait up to `allow` seconds. Some sweep only in `read`."""

    @abstractmethod
    def read(self, settings: Settings, allow: float) -> Trace:
        """The trace, with the analyser's own frequencies."""

    @abstractmethod
    def correction(self) -> str:
        """One of "on", "interpolated" and "off", or "" if the analyser does not say."""

    def resynchronise(self) -> None:  # noqa: B027
        """Get past late replies, on a transport where they outlive the connection."""

    @abstractmethod
    def hand_back(self) -> None:
        """Undo every change, and give the front panel back."""


def printable(text: str) -> str:
    """An analyser's words, made safe for a terminal and for a comment line."""
    return " ".join("".join(c if " " <= c <= "~" else " " for c in text[:200]).split())
