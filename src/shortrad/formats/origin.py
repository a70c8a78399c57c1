"""A sweep's Origin as Touchstone comments, such as "! shortrad simulated: yes"."""

import re
from collections.abc import Iterable
from dataclasses import asdict

from shortrad.errors import InputError
from shortrad.sweep import Origin

_FORMAT = 1
_KEYS = "|".join(["format", *asdict(Origin())])
ORIGIN_COMMENT = re.compile(rf"\s*shortrad\s+({_KEYS}):(.*)", re.IGNORECASE)


def origin_comments(origin: Origin) -> list[str]:
    stored = {"format": _FORMAT, **asdict(origin), "simulated": "yes" if origin.simulated else ""}
    return [f"shortrad {key}: {value}" for key, value in stored.items() if value]


def origin_in(comments: Iterable[str]) -> Origin | None:
    """The origin that shortrad wrote into `comments`, or None for another program's file."""
    matches = filter(None, map(ORIGIN_COMMENT.match, comments))
    stored = {match[1].lower(): match[2].strip() for match in matches}
    if not stored:
        return None
    version = stored.get("format", str(_FORMAT)).rstrip(",;")
    if version != str(_FORMAT):
        raise InputError(
            f"its 'shortrad format' is {version:.20}, newer than the {_FORMAT} that this version"
            " reads. Upgrade shortrad."
        )
    return Origin(
        simulated=stored.get("simulated", "").lower().startswith("yes"),
        instrument=stored.get("instrument", ""),
        instrument_correction=stored.get("instrument_correction", "").lower(),
        corrected_with=stored.get("corrected_with", ""),
    )
