"""The run folder: one per run, never overwritten, and enough by itself to analyse again."""

from shortrad.runs.folder import RunFolder, file_stem, new_folder, sweeps_in_use
from shortrad.runs.record import Gap, Record, StepRecord, SweepRecord, utc_now

__all__ = [
    "Gap",
    "Record",
    "RunFolder",
    "StepRecord",
    "SweepRecord",
    "file_stem",
    "new_folder",
    "sweeps_in_use",
    "utc_now",
]
