"""run.json: what was asked for, on what bench, and how far the run has come."""

import json
import platform
from datetime import UTC, datetime
from importlib import metadata
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import AwareDatetime, ConfigDict, Field

from shortrad.datafile import Table
from shortrad.errors import InputError
from shortrad.files import read_bytes
from shortrad.version import __version__

FORMAT_VERSION = 1
_SIZE_LIMIT = 200_000_000
_LIBRARIES = ("numpy", "scipy", "scikit-rf", "pyvisa", "pyvisa-py")


def utc_now() -> datetime:
    return datetime.now(UTC).replace(microsecond=0)


def _software_versions() -> dict[str, str]:
    versions = {"shortrad": __version__, "python": platform.python_version()}
    return versions | {name: metadata.version(name) for name in _LIBRARIES}


class _Entry(Table):
    model_config = ConfigDict(frozen=False)


class SweepRecord(_Entry):
    # A name inside raw/. The pattern keeps a run.json from elsewhere out of other folders.
    file: Annotated[str, Field(pattern=r"^[0-9a-z][0-9a-z.-]*\.s1p$")]
    sha256: str
    time: AwareDatetime
    # Settings as read back and correction state, or the name of the file that it came from.
    details: dict[str, Any] = Field(default_factory=dict)


class StepRecord(_Entry):
    name: str
    state: Literal["pending", "done", "skipped"] = "pending"
    # Counts up each time that the step is redone.
    take: int = 1
    sweeps: list[SweepRecord] = Field(default_factory=list)
    # Sweeps of earlier takes. They stay in raw/, and are not analysed.
    set_aside: list[SweepRecord] = Field(default_factory=list)


class Gap(_Entry):
    """A break in the run, before or within `step`."""

    step: str
    stopped: AwareDatetime
    resumed: AwareDatetime
    reason: str


class Record(_Entry):
    format_version: int = FORMAT_VERSION
    name: str
    software: dict[str, str] = Field(default_factory=_software_versions)
    started: AwareDatetime = Field(default_factory=utc_now)
    updated: AwareDatetime = Field(default_factory=utc_now)
    finished: AwareDatetime | None = None
    # Why the run last stopped, where the process lived to say so.
    stopped_by: str | None = None
    simulated: bool = False
    seed: int | None = None
    instrument: str | None = None
    driver: str | None = None
    notes: list[str] = Field(default_factory=list)
    # The procedure with its antenna, every part sized, and the bench with its kit.
    procedure: dict[str, Any] = Field(default_factory=dict)
    setup: dict[str, Any] = Field(default_factory=dict)
    steps: list[StepRecord] = Field(default_factory=list)
    gaps: list[Gap] = Field(default_factory=list)

    @classmethod
    def read(cls, path: Path) -> Self:
        try:
            table = json.loads(read_bytes(path, _SIZE_LIMIT))
            version = table["format_version"]
            newer = version > FORMAT_VERSION
        except (ValueError, KeyError, TypeError, RecursionError):
            raise InputError(f"{path} is damaged, or not from shortrad. Restore a copy.") from None
        if newer:
            raise InputError(
                f"{path} has format version {version}, and this shortrad reads up to "
                f"{FORMAT_VERSION}. Upgrade shortrad."
            )
        return cls.from_table(table, str(path))

    @property
    def pending(self) -> list[StepRecord]:
        return [step for step in self.steps if step.state == "pending"]

    @property
    def sweep_warnings(self) -> list[str]:
        """Of the sweeps in use, each once."""
        sweeps = [sweep for step in self.steps for sweep in step.sweeps]
        return list(dict.fromkeys(text for s in sweeps for text in s.details.get("warnings", ())))

    def to_json(self) -> str:
        return json.dumps(self.to_table(), indent=1) + "\n"
