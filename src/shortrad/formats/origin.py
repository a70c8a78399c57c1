"""A sweep's Origin as one Touchstone comment."""

import json
from collections.abc import Iterable
from dataclasses import asdict

from shortrad.errors import InputError
from shortrad.sweep import Origin

ORIGIN_KEYWORD = "shortrad-origin"
_FORMAT = 1


def origin_comment(origin: Origin) -> str:
    return f"{ORIGIN_KEYWORD} {json.dumps({'format': _FORMAT, **asdict(origin)})}"


def origin_in(comments: Iterable[str]) -> Origin:
    """The origin that `origin_comment` wrote into one of `comments`, or else an unknown one."""
    comment = next((c for c in comments if c.lower().startswith(ORIGIN_KEYWORD)), None)
    if comment is None:
        return Origin()
    damaged = InputError(f"the '{ORIGIN_KEYWORD}' comment is damaged. Restore or delete that line.")
    try:
        stored = json.loads(comment[len(ORIGIN_KEYWORD) :])
    except (ValueError, RecursionError):
        raise damaged from None
    if not isinstance(stored, dict) or not isinstance(stored.get("format"), int):
        raise damaged
    if stored["format"] > _FORMAT:
        raise InputError(
            f"a newer shortrad wrote it (format {stored['format']}, and this one reads"
            f" {_FORMAT}). Upgrade shortrad."
        )
    defaults = asdict(Origin())
    values = {key: stored.get(key, default) for key, default in defaults.items()}
    if any(type(values[key]) is not type(default) for key, default in defaults.items()):
        raise damaged
    return Origin(**values)
