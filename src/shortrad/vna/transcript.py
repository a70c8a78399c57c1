"""A record of the traffic with an analyser, short enough to attach to a bug report."""

import time
from collections import deque

_SHOWN_BYTES = 120
# A trace that arrives line by line would bury the commands.
_REPLIES_IN_A_ROW = 6
_KEPT_AT_EACH_END = 2000


class Transcript:
    """A listener for `connect`."""

    def __init__(self) -> None:
        self._began = time.monotonic()
        self._first: list[str] = []
        self._last: deque[str] = deque(maxlen=_KEPT_AT_EACH_END)
        self._count = 0
        self._replies = 0

    def __call__(self, event: str, content: bytes) -> None:
        self._replies = self._replies + 1 if event == "<" else 0
        if self._replies > _REPLIES_IN_A_ROW + 1:
            return
        text = content[:_SHOWN_BYTES].decode("latin-1").encode("unicode_escape").decode()
        if len(content) > _SHOWN_BYTES:
            text += f" ... ({len(content)} bytes)"
        if self._replies > _REPLIES_IN_A_ROW:
            text = "..."
        lines = self._first if self._count < _KEPT_AT_EACH_END else self._last
        lines.append(f"{time.monotonic() - self._began:8.3f} {event} {text}")
        self._count += 1

    def lines(self) -> list[str]:
        missing = self._count - len(self._first) - len(self._last)
        return [*self._first, *([f"({missing} lines left out)"] if missing else []), *self._last]
