"""What an analyser can be set to, and how it bends a request to fit."""

from dataclasses import dataclass, replace

Range = tuple[float, float]


def steps(lowest: float, highest: float, mantissas: tuple[float, ...]) -> tuple[float, ...]:
    """The values in a range that have these mantissas, such as 1, 2, 5, 10, 20, 50."""
    values = (float(mantissa * 10**exponent) for exponent in range(8) for mantissa in mantissas)
    return tuple(value for value in values if lowest <= value <= highest)


@dataclass(frozen=True)
class Limits:
    frequency: Range
    points: Range
    if_bandwidth: Range
    power: Range
    averages: Range
    # Where only listed values exist, a request rounds up to the next of them.
    bandwidth_choices: tuple[float, ...] = ()
    point_choices: tuple[int, ...] = ()

    def range_of(self, setting: str) -> Range:
        return getattr(self, "frequency" if setting in ("start", "stop") else setting)

    def nearest(self, setting: str, value: float) -> float:
        low, high = self.range_of(setting)
        value = min(max(value, low), high)
        if setting in ("points", "averages"):
            value = round(value)
        choices = {"if_bandwidth": self.bandwidth_choices, "points": self.point_choices}
        return next((choice for choice in choices.get(setting, ()) if choice >= value), value)

    def narrowed(self) -> "Limits":
        """The limits under the "clamp" fault."""
        return replace(
            self,
            frequency=(100e6, 400e6),
            points=(self.points[0], 51),
            if_bandwidth=(min(1000.0, self.if_bandwidth[1]), self.if_bandwidth[1]),
            averages=(1, min(2, self.averages[1])),
        )
