"""Tables: the CSV exports of analysers and programs, and those that users make themselves."""

from shortrad.formats.table.traces import table_traces

__all__ = ["table_traces"]
