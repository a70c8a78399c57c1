"""Creating, locking and filling a run folder."""

import hashlib
import itertools
import re
import shutil
import unicodedata
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

from filelock import FileLock, Timeout

from shortrad.errors import InputError, ShortradError
from shortrad.files import PathLike, read_bytes, write_atomically
from shortrad.formats import read_sweep, write_touchstone
from shortrad.runs.record import Record, StepRecord, SweepRecord, utc_now
from shortrad.sweep import Sweep

_RECORD = "run.json"
_LOCK = ".lock"
_PARTIAL, _STAGED = ".*.partial", ".*.staged"
_SWEEP_SIZE_LIMIT = 1_000_000_000


def file_stem(name: str) -> str:
    """Any text as a part of a file name that is safe on every system."""
    plain = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode().lower()
    words = re.findall(r"[a-z0-9]+(?:(?<=\d)\.\d+[a-z0-9]*)?", plain)
    return "-".join(words)[:60].strip("-.") or "unnamed"


@dataclass(frozen=True)
class RunFolder:
    """A run folder that this process alone may write."""

    path: Path
    record: Record

    @classmethod
    @contextmanager
    def create(
        cls,
        out: PathLike | None,
        record: Record,
        *,
        inputs: Mapping[str, Callable[[Path], None]] | None = None,
        keep_on_failure: bool = True,
    ) -> Iterator[Self]:
        """Start a run in `out`, which must be new or empty, or else in a new folder in results/.

        `inputs` writes, by name, the files that the run cannot do without. They are staged before
        run.json, so that a kill leaves either a run that has them or a folder that counts as empty.
        """
        existed = out is not None and Path(out).exists()
        path, discard = new_folder(out, record.name), False
        try:
            with _locked(path):
                cls.check_unused(path)  # another process may have come and gone meanwhile
                folder, discard = cls(path, record), not keep_on_failure
                for leftover in path.glob(_STAGED):
                    leftover.unlink()
                for name, write in (inputs or {}).items():
                    write(path / _STAGED.replace("*", name))
                folder.save()
                _unstage(path)
                yield folder
                discard = False
        finally:
            if discard:
                _empty(path, remove=not existed)

    @classmethod
    @contextmanager
    def open(cls, path: PathLike) -> Iterator[Self]:
        path = Path(path)
        if path.is_file() and (path.parent / _RECORD).is_file():
            path = path.parent
        if not (path / _RECORD).is_file():
            raise InputError(f"{path} holds no {_RECORD}. Give the folder that 'run' made.")
        with _locked(path):
            _unstage(path)
            yield cls(path, Record.read(path / _RECORD))

    @staticmethod
    def check_unused(out: PathLike | None) -> None:
        if out is None or not (path := Path(out)).exists():
            return
        if not path.is_dir():
            raise InputError(f"{path} is a file. Give a new folder for --out.")
        if (path / _RECORD).exists():
            raise InputError(
                f"{path} already holds a run, and a run is never overwritten. Give a new folder "
                "for --out, or go on with 'shortrad resume'."
            )
        if not all(any(map(e.match, (_LOCK, _PARTIAL, _STAGED))) for e in path.iterdir()):
            raise InputError(f"{path} is not empty. Give a new or empty folder for --out.")

    def save(self) -> None:
        self.record.updated = utc_now()
        write_atomically(self.path / _RECORD, self.record.to_json())

    def add_sweep(self, step: StepRecord, sweep: Sweep, details: dict[str, Any]) -> None:
        """Put the step's next sweep on disk, and only then enter it in the record."""
        path = self._next_file(step)
        write_touchstone(path, sweep, comments=[f"Step: {step.name}"])
        self._enter(step, path, details)

    def recover_sweep(self, step: StepRecord) -> None:
        """Enter a sweep that reached the disk just before the process died."""
        path = self._next_file(step)
        if path.is_file():
            self._enter(step, path, {"recovered": True})

    def read_sweeps(self, step: StepRecord) -> list[Sweep]:
        paths = [self.path / "raw" / entry.file for entry in step.sweeps]
        return [read_sweep(path) for path in paths]

    def changed_files(self) -> list[str]:
        """The raw sweeps in use that are no longer as they were measured."""
        return [
            f"raw/{entry.file}"
            for step in self.record.steps
            for entry in step.sweeps
            if _digest(self.path / "raw" / entry.file) != entry.sha256
        ]

    def _next_file(self, step: StepRecord) -> Path:
        number = next(n for n, other in enumerate(self.record.steps, 1) if other is step)
        take = f"-take{step.take}" if step.take > 1 else ""
        name = f"{number:02}-{file_stem(step.name)}{take}-{len(step.sweeps) + 1}.s1p"
        return self.path / "raw" / name

    def _enter(self, step: StepRecord, path: Path, details: dict[str, Any]) -> None:
        entry = SweepRecord(file=path.name, sha256=_digest(path), time=utc_now(), details=details)
        step.sweeps.append(entry)
        self.save()


def sweeps_in_use(path: Path) -> dict[str, list[Path]] | None:
    """A run's raw files by finished step, without those set aside. None for any other folder."""
    if not (path / _RECORD).is_file():
        return None
    done = [step for step in Record.read(path / _RECORD).steps if step.state == "done"]
    return {step.name: [path / "raw" / entry.file for entry in step.sweeps] for step in done}


def _unstage(path: Path) -> None:
    for staged in path.glob(_STAGED):
        staged.replace(path / staged.stem.removeprefix("."))


def _digest(path: Path) -> str:
    # Line ends are left out: git and some copying tools change them.
    return hashlib.sha256(read_bytes(path, _SWEEP_SIZE_LIMIT).replace(b"\r", b"")).hexdigest()


def new_folder(out: PathLike | None, name: str) -> Path:
    """Make `out`, which must be new or empty; or for None a folder in results/, dated in UTC."""
    RunFolder.check_unused(out)
    stem = f"{utc_now():%Y%m%d-%H%M%S}-{file_stem(name)}"
    path = Path("results", stem) if out is None else Path(out)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        for number in itertools.count(2):
            try:
                path.mkdir(exist_ok=out is not None)
                break
            except FileExistsError:
                if out is not None:
                    raise
                path = path.with_name(f"{stem}-{number}")
    except OSError as error:
        raise ShortradError(
            f"Cannot make the folder {path}: {error.strerror}. Choose another with --out."
        ) from None
    return path


def _empty(path: Path, *, remove: bool) -> None:
    """Only for a folder that was empty when this process locked it."""
    with suppress(OSError):
        for entry in path.iterdir():
            shutil.rmtree(entry) if entry.is_dir() else entry.unlink()
        if remove:
            path.rmdir()


@contextmanager
def _locked(path: Path) -> Iterator[None]:
    """The operating system drops the lock when its process dies, so it is never stale."""
    lock = FileLock(path / _LOCK, timeout=0)
    try:
        lock.acquire()
    except Timeout:
        raise ShortradError(
            f"Another shortrad process is writing {path}. Wait for it, or stop it."
        ) from None
    except OSError as error:
        raise ShortradError(
            f"Cannot write in {path}: {error.strerror}. Copy the folder to where you may write."
        ) from None
    try:
        for leftover in [*path.glob(_PARTIAL), *path.glob(f"*/{_PARTIAL}")]:
            leftover.unlink()
        yield
    finally:
        lock.release()
