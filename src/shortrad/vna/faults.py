"""Failures that another attempt may cure. A plain InstrumentError is final."""

from shortrad.errors import InstrumentError


class Fault(InstrumentError):
    """A broken connection or a reply that makes no sense. The link must be opened again."""


class Silence(Fault):
    """A reply that does not come, or does not end, in time. Waiting for it twice is enough."""


class Unfinished(Fault):
    """A trace that is old or incomplete, and may yet be finished."""


class OtherSweepType(Fault):
    """The trace showed a sweep that is not linear. The next attempt sets that right."""


class TooManyPoints(InstrumentError):
    """The analyser refused a point count. `limit` is the next one worth trying."""

    def __init__(self, limit: int) -> None:
        super().__init__(f"The analyser takes at most {limit} points in one sweep.")
        self.limit = limit
